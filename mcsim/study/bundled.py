"""The studies that come with mcsim."""

from pathlib import Path

from mcsim.errors import InputError, unknown

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def bundled_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted((ROOT / "configs").glob("*.yaml"))}


def papers() -> list[str]:
    """The bundled studies that regenerate a paper's tables."""
    return [
        name for name in bundled_configs() if (ROOT / "studies" / name / "published.csv").is_file()
    ]


def find_config(config: str | Path) -> Path:
    """A path as it is, or else the bundled study of that name."""
    path, bundled = Path(config).expanduser(), bundled_configs()
    if path.is_file():
        return path
    # `configs/NAME.yaml` works outside a checkout too.
    if str(path.parent) in (".", "configs") and path.suffix in ("", ".yaml"):
        for name, found in bundled.items():
            if name.lower() == path.stem.lower() and (not path.suffix or path.parent.name):
                return found
    if path.suffix or path.exists() or len(path.parts) > 1:
        return path  # reading it words the fault
    raise InputError(
        f"there is no file `{config}`, and it is an {unknown('study', config, bundled)}"
    )
