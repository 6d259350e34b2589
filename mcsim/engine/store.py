"""The finished blocks of a run folder.

`blocks/` has a receipt for every block ever finished. `replications/` has the Parquet files of
exactly the blocks behind the current results, and `superseded/` those of the others.
"""

import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.engine.block import Block, block_name
from mcsim.errors import RunError
from mcsim.storage.files import DRAFT_PREFIX, make_folder, move_into, write_whole
from mcsim.storage.receipt import read_receipt

BLOCK_FILE = re.compile(r"([0-9a-f]{16})-(\d{11})-(\d{11})\.(json|parquet)")
FOLDERS = ("blocks", "replications", "superseded")


class Span(NamedTuple):
    start: int
    stop: int


class Store:
    def __init__(self, folder: Path, *, needs_replications: bool) -> None:
        self._receipts, self._current, self._superseded = (folder / name for name in FOLDERS)
        self._needs_replications = needs_replications
        self._spans: dict[str, set[Span]] = defaultdict(set)

    def survey(
        self, keys: Collection[str], expected: Collection[str], report: Callable[[str], None]
    ) -> None:
        """Find the sound blocks of the jobs `keys`. `expected` are those of the last whole run."""
        names = set(expected)
        for folder in (self._receipts, self._current, self._superseded):
            names |= {path.stem for path in own_files(folder)}
        for draft in self._receipts.glob(f"{DRAFT_PREFIX}*"):
            draft.unlink()
        for name in sorted(names):
            key, start, stop = name.split("-")
            if key not in keys:
                continue
            receipt, path = self._read(name), self._receipts / f"{name}.json"
            if receipt and self._needs_replications:
                if receipt["parquet"] is None:
                    continue
                path = self.parquet_path(name)
                receipt = (
                    receipt
                    if path.exists() and zlib.crc32(path.read_bytes()) == receipt["parquet"]
                    else None
                )
            if receipt:
                self._spans[key].add(Span(int(start), int(stop)))
                continue
            if path.exists() or name in expected:
                state = "damaged" if path.exists() else "missing"
                report(f"{path} is {state}, so its replications are computed again")
            self._discard(name)

    def _read(self, name: str) -> dict[str, Any] | None:
        return read_receipt(self._receipts / f"{name}.json")

    def receipt(self, name: str) -> dict[str, Any]:
        if receipt := self._read(name):
            return receipt
        raise RunError(f"the block {name} changed during the run; the same command mends it")

    def _discard(self, name: str) -> None:
        (self._receipts / f"{name}.json").unlink(missing_ok=True)
        for folder in (self._current, self._superseded):
            (folder / f"{name}.parquet").unlink(missing_ok=True)

    def parquet_path(self, name: str) -> Path:
        aside, current = (
            folder / f"{name}.parquet" for folder in (self._superseded, self._current)
        )
        return aside if aside.exists() and not current.exists() else current

    def add(self, block: Block) -> None:
        """The receipt comes last, so a block counts only once it is whole."""
        make_folder(self._receipts)
        if block.parquet is not None:
            make_folder(self._current)
            path = self._current / f"{block.name}.parquet"
            write_whole(path, block.parquet, durable=False, drafts=self._receipts)
        write_whole(self._receipts / f"{block.name}.json", block.receipt(), durable=False)
        self._spans[block.key].add(Span(block.tally.start, block.tally.stop))

    def has_any(self, key: str) -> bool:
        return bool(self._spans[key])

    def _walk(self, key: str, wanted: Span) -> Iterator[tuple[Span, bool]]:
        """Cover `wanted` with blocks that do not overlap, and with the gaps between them."""
        position = wanted.start
        for span in sorted(self._spans[key], key=lambda span: (span.start, -span.stop)):
            if span.start >= position and span.stop <= wanted.stop:
                if span.start > position:
                    yield Span(position, span.start), False
                yield span, True
                position = span.stop
        if position < wanted.stop:
            yield Span(position, wanted.stop), False

    def gaps(self, key: str, wanted: Span) -> list[Span]:
        return [span for span, is_done in self._walk(key, wanted) if not is_done]

    def names(self, key: str, wanted: Span) -> list[str]:
        return [block_name(key, *span) for span, is_done in self._walk(key, wanted) if is_done]

    def show_only(self, keep: Callable[[str], bool]) -> None:
        """Move files so that `replications/` holds just the blocks whose names pass `keep`."""
        moves = [
            (path, self._superseded) for path in own_files(self._current) if not keep(path.stem)
        ]
        moves += [(path, self._current) for path in own_files(self._superseded) if keep(path.stem)]
        for path, folder in moves:
            move_into(folder, path)
        if self._current.is_dir() and not any(self._current.iterdir()):
            self._current.rmdir()


def own_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*") if BLOCK_FILE.fullmatch(path.name)]
