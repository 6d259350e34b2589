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

from mcsim.engine.block import Block, block_name, key_in
from mcsim.errors import RunError
from mcsim.storage.files import DRAFT_PREFIX, make_folder, move_into, write_whole
from mcsim.storage.receipt import read_receipt

_BLOCK_FILE = re.compile(r"[0-9a-f]{16}-\d{11}-\d{11}\.(json|parquet)")
FOLDERS = ("blocks", "replications", "superseded")


class Span(NamedTuple):
    """The replications from `start` up to, but not including, `stop`."""

    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


class Store:
    def __init__(self, folder: Path, *, needs_replications: bool) -> None:
        """If it `needs_replications`, a block that kept only its sums does not count."""
        self._receipts = folder / "blocks"
        self._current = folder / "replications"
        self._superseded = folder / "superseded"
        self._needs_replications = needs_replications
        # The sound blocks, by their job's key.
        self._spans: dict[str, set[Span]] = defaultdict(set)

    def survey(
        self, keys: Collection[str], expected: Collection[str], report: Callable[[str], None]
    ) -> None:
        """Find the sound blocks of the jobs `keys`. `expected` are those of the last whole run."""
        for draft in self._receipts.glob(f"{DRAFT_PREFIX}*"):
            draft.unlink()
        names = set(expected)
        for folder in (self._receipts, self._current, self._superseded):
            names |= {path.stem for path in block_files(folder)}
        for name in sorted(names):
            if key_in(name) not in keys:
                continue
            receipt = read_receipt(self._receipt_path(name))
            if receipt and self._needs_replications and receipt["parquet"] is None:
                continue
            faulty = self._faulty_file(name, receipt)
            if faulty is None:
                key, start, stop = name.split("-")
                self._spans[key].add(Span(int(start), int(stop)))
                continue
            # A block that a stopped run left half written is no news.
            if faulty.exists() or name in expected:
                state = "damaged" if faulty.exists() else "missing"
                report(f"{faulty} is {state}, so its replications are computed again")
            self._discard(name)

    def _faulty_file(self, name: str, receipt: dict[str, Any] | None) -> Path | None:
        """The block's file that is missing or damaged, if one is."""
        if receipt is None:
            return self._receipt_path(name)
        if not self._needs_replications:
            return None
        path = self.parquet_path(name)
        is_sound = path.exists() and zlib.crc32(path.read_bytes()) == receipt["parquet"]
        return None if is_sound else path

    def _discard(self, name: str) -> None:
        self._receipt_path(name).unlink(missing_ok=True)
        for folder in (self._current, self._superseded):
            (folder / f"{name}.parquet").unlink(missing_ok=True)

    def _receipt_path(self, name: str) -> Path:
        return self._receipts / f"{name}.json"

    def receipt(self, name: str) -> dict[str, Any]:
        receipt = read_receipt(self._receipt_path(name))
        if receipt is None:
            raise RunError(f"the block {name} changed during the run; the same command mends it")
        return receipt

    def parquet_path(self, name: str) -> Path:
        current = self._current / f"{name}.parquet"
        superseded = self._superseded / f"{name}.parquet"
        return superseded if superseded.exists() and not current.exists() else current

    def add(self, block: Block) -> None:
        """The receipt comes last, so a block counts only once it is whole."""
        make_folder(self._receipts)
        if block.parquet is not None:
            make_folder(self._current)
            path = self._current / f"{block.name}.parquet"
            write_whole(path, block.parquet, durable=False, drafts=self._receipts)
        write_whole(self._receipt_path(block.name), block.receipt(), durable=False)
        self._spans[block.key].add(Span(block.tally.start, block.tally.stop))

    def has_any(self, key: str) -> bool:
        return bool(self._spans[key])

    def gaps(self, key: str, wanted: Span) -> list[Span]:
        """The parts of `wanted` that the blocks of `names` leave uncovered."""
        gaps = []
        position = wanted.start
        for span in self._covering(key, wanted):
            gaps.append(Span(position, span.start))
            position = span.stop
        gaps.append(Span(position, wanted.stop))
        return [gap for gap in gaps if gap.size > 0]

    def names(self, key: str, wanted: Span) -> list[str]:
        """The job's blocks within `wanted`, in order and with no overlap."""
        return [block_name(key, span.start, span.stop) for span in self._covering(key, wanted)]

    def _covering(self, key: str, wanted: Span) -> Iterator[Span]:
        """Blocks from different runs may overlap. Of two that start together, take the longer."""
        position = wanted.start
        for span in sorted(self._spans[key], key=lambda span: (span.start, -span.stop)):
            if span.start >= position and span.stop <= wanted.stop:
                yield span
                position = span.stop

    def keep_current(self, is_current: Callable[[str], bool]) -> None:
        """Move files so that `replications/` holds just the blocks whose names pass the test."""
        leaving = [path for path in block_files(self._current) if not is_current(path.stem)]
        returning = [path for path in block_files(self._superseded) if is_current(path.stem)]
        for path in leaving:
            move_into(self._superseded, path)
        for path in returning:
            move_into(self._current, path)
        if self._current.is_dir() and not any(self._current.iterdir()):
            self._current.rmdir()


def block_files(folder: Path) -> list[Path]:
    return [path for path in folder.glob("*") if _BLOCK_FILE.fullmatch(path.name)]
