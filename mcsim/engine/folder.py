"""A run folder while a run holds it: its lock, its guards, and its state."""

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mcsim.engine.manifest import opening_manifest
from mcsim.engine.store import FOLDERS, own_files
from mcsim.errors import InputError
from mcsim.storage.files import DRAFT_PREFIX, is_foreign, move_into, refuse_foreign, write_whole
from mcsim.storage.manifest import MANIFEST, PUBLISHED, read_manifest
from mcsim.study.study import Study

# What a run writes at its end, and what other commands derive from that.
OUTPUTS = ("summary.parquet", "cells.parquet", "failures.parquet", PUBLISHED)
DERIVED = ("check.parquet", "examples.parquet", "compare.parquet", "report.html")


class RunFolder:
    def __init__(self, path: Path, study: Study, *, overwrite: bool) -> None:
        self.path, self.manifest = path, opening_manifest(study, path)
        self.earlier: dict[str, Any] = read_manifest(path) if (path / MANIFEST).exists() else {}
        self._has_begun, self._overwrite = False, overwrite
        if not self.earlier:
            _refuse_strangers(path)
        elif not overwrite:
            self._refuse_other_design()
        for draft in path.glob(f"{DRAFT_PREFIX}*"):
            draft.unlink()

    def _refuse_other_design(self) -> None:
        old, new = self.earlier, self.manifest
        changes = [f"seed {old['seed']}, not {new['seed']}"] if old["seed"] != new["seed"] else []
        for key in ("families", "schemes"):
            if not old[key].keys() & new[key].keys():
                changes.append(f"{', '.join(old[key])}, not {', '.join(new[key])}")
        if changes:
            raise InputError(
                f"{self.path} holds a run of another design ({'; '.join(changes)}). Choose another "
                "folder with --out, or pass --overwrite to delete that run"
            )

    def begin(self) -> None:
        """Mark the run as unfinished. Until now, earlier results stand untouched."""
        if self._has_begun:
            return
        # Should this be cut short, the next run must still know which files are its own.
        self._write_manifest(files=self.earlier.get("files", {}))
        self._has_begun, aside = True, self.path / "superseded"
        for name in (*OUTPUTS, *DERIVED):
            # A damaged file has lost its mark, but the earlier manifest vouches for it.
            is_own = name in self.earlier.get("files", ()) or not is_foreign(self.path / name)
            if is_own and (self.path / name).exists():
                move_into(aside, self.path / name)
        self._write_manifest()
        if self._overwrite:
            doomed = [path for name in FOLDERS for path in own_files(self.path / name)]
            for path in (*doomed, *(aside / name for name in (*OUTPUTS, *DERIVED))):
                path.unlink(missing_ok=True)

    def finish(
        self, files: dict[str, bytes], details: dict[str, Any], arrange: Callable[[], None]
    ) -> None:
        """`arrange` puts the blocks in place. A run that changes nothing rewrites nothing."""
        checksums = {name: zlib.crc32(data) for name, data in files.items()}
        final = {**self.manifest, **details, "files": checksums, "complete": True}
        paths = {self.path / name: data for name, data in files.items()}
        is_same = all(path.is_file() and path.read_bytes() == data for path, data in paths.items())
        if is_same and not self._has_begun and json.loads(json.dumps(final)) == self.earlier:
            arrange()
            return
        self.begin()
        arrange()
        for path, data in paths.items():
            refuse_foreign(path)
            write_whole(path, data)
        self._write_manifest(**final)

    def _write_manifest(self, **more: Any) -> None:
        write_whole(self.path / MANIFEST, json.dumps(self.manifest | more, indent=1) + "\n")


def _refuse_strangers(path: Path) -> None:
    for name in OUTPUTS:
        refuse_foreign(path / name)
    for folder in (path / name for name in FOLDERS):
        own = {*own_files(folder), *(folder / name for name in (*OUTPUTS, *DERIVED))}
        others = [p for p in folder.glob("*") if p not in own and not p.name.startswith(".")]
        if others or folder.is_file():
            raise InputError(f"{folder} was not written by mcsim; choose another folder with --out")


@contextmanager
def hold(path: Path, study: Study, *, overwrite: bool) -> Iterator[RunFolder]:
    """The system releases the lock when its holder dies, so a dead run never blocks."""
    lock = FileLock(path / ".mcsim.lock", blocking=False)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another run is using {path}; wait for it, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(f"cannot use {path} as the run folder: {error.strerror}") from None
    try:
        yield RunFolder(path, study, overwrite=overwrite)
    finally:
        lock.release()
