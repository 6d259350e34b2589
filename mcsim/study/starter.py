"""Copies a bundled study, with the files that it names, for a user to edit."""

import re
from pathlib import Path

from mcsim.errors import InputError
from mcsim.settings import match_name
from mcsim.study.bundled import ROOT, bundled_configs

_STUDY_FOLDER = re.compile(r"\.\./studies/(\w+)/")


def copy_study(name: str | None, folder: Path) -> list[Path]:
    """Returns the files written, the config first."""
    configs = bundled_configs()
    source = configs[
        match_name("study", name.removesuffix(".yaml"), configs) if name else "starter"
    ]
    text = source.read_text(encoding="utf-8")
    files = {
        folder / (source.name if name else "study.yaml"): _STUDY_FOLDER.sub(r"\1/", text).encode()
    }
    for study in dict.fromkeys(_STUDY_FOLDER.findall(text)):
        own = sorted(path for path in (ROOT / "studies" / study).iterdir() if path.is_file())
        files |= {folder / study / path.name: path.read_bytes() for path in own}
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already, and is left as it is; move it away first")
    for path, data in files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
    return list(files)
