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
    """The file at that path, or else the bundled study of that name."""
    path = Path(config).expanduser()
    if path.is_file():
        return path
    bundled = bundled_configs()
    is_bare_name = not path.suffix and path.parent == Path()
    # `configs/NAME.yaml` works outside a checkout too.
    is_under_configs = path.suffix in ("", ".yaml") and path.parent == Path("configs")
    if is_bare_name or is_under_configs:
        for name, found in bundled.items():
            if name.lower() == path.stem.lower():
                return found
    if is_bare_name and not path.exists():
        fault = unknown("study", config, bundled)
        raise InputError(f"there is no file `{config}`, and it is an {fault}")
    return path  # the attempt to read it will say what is wrong
