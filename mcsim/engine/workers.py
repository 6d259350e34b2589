"""Runs tasks on this machine, through joblib.

Kernels release the GIL, so threads serve a short study with no start-up cost. Processes scale
better, and are the only way to run users' Python in parallel.
"""

import contextlib
import os
import pickle
import shutil
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Protocol

from mcsim.engine.block import Block, Task, run_task

# The work, in seconds on one core, from which each kind of worker repays its start-up.
_THREADS_FROM = 0.5
_PROCESSES_FROM = 20.0
_PROCESSES_FOR_PYTHON_FROM = 3.0


Blocks = Generator[Block, None, None]


class WorkerLost(Exception):
    """The tasks that were not returned must be run again."""


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def run(self, tasks: Iterable[Task], seconds: float, python_seconds: float) -> Blocks:
        """Blocks in any order. `seconds` is the work expected, of which users' code has a part."""

    def close(self) -> None: ...


def _run_to_file(task: Task, spool: str) -> Path | Block:
    """joblib waits for ever on a worker killed halfway through sending a result. A path is short
    enough to be sent whole or not at all."""
    block = run_task(task)
    path = Path(spool, block.name)
    try:
        path.write_bytes(pickle.dumps(block))
    except OSError:  # the temporary folder is full, though the run's may not be
        return block
    return path


def _collected(result: Path | Block) -> Block:
    if isinstance(result, Block):
        return result
    block = pickle.loads(result.read_bytes())
    result.unlink()
    return block


def _start_worker(parent: int, spool: str) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        shutil.rmtree(spool, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """A worker started inside inherits this, so Ctrl-C cannot catch it while it imports."""
    mask = getattr(signal, "pthread_sigmask", lambda *_: None)
    earlier = mask(getattr(signal, "SIG_BLOCK", 0), {signal.SIGINT})
    try:
        yield
    finally:
        mask(getattr(signal, "SIG_SETMASK", 0), earlier)


class LocalWorkers:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs
        self._spool: str | None = None  # exists once processes have started

    @property
    def count(self) -> int:
        if self._jobs is None or self._jobs < 0:
            from joblib import effective_n_jobs

            self._jobs = effective_n_jobs(self._jobs or -1)
        return self._jobs

    def run(self, tasks: Iterable[Task], seconds: float, python_seconds: float) -> Blocks:
        if seconds < _THREADS_FROM or self.count == 1:
            yield from map(run_task, tasks)
        elif (
            self._spool or seconds > _PROCESSES_FROM or python_seconds > _PROCESSES_FOR_PYTHON_FROM
        ):
            yield from self._in_processes(tasks)
        else:
            tasks = list(tasks)
            yield from self._in_threads(task for task in tasks if not task.job.runs_users_code)
            yield from (run_task(task) for task in tasks if task.job.runs_users_code)

    def _in_threads(self, tasks: Iterable[Task]) -> Iterator[Block]:
        from joblib import Parallel, delayed

        cancelled = threading.Event()
        parallel = Parallel(self.count, backend="threading", return_as="generator_unordered")
        try:
            blocks = parallel(delayed(run_task)(task, cancelled) for task in tasks)
            with _quietly_closed(blocks):
                for block in blocks:  # noqa: UP028 (yield from would close it before the filter)
                    yield block
        finally:
            cancelled.set()

    def _in_processes(self, tasks: Iterable[Task]) -> Iterator[Block]:
        from concurrent.futures import BrokenExecutor

        from joblib import Parallel, delayed

        spool = self._spool = self._spool or tempfile.mkdtemp(prefix="mcsim-blocks-")
        parallel = Parallel(
            self.count,
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_start_worker,
            initargs=(os.getpid(), spool),
        )
        try:
            with _interrupts_deferred():
                results = parallel(delayed(_run_to_file)(task, spool) for task in tasks)
            with _quietly_closed(results):
                yield from map(_collected, results)
        except BrokenExecutor as error:
            raise WorkerLost(str(error).splitlines()[0]) from None

    def close(self) -> None:
        if self._spool:
            from joblib.externals.loky import get_reusable_executor

            get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
            shutil.rmtree(self._spool, ignore_errors=True)
            self._spool = None


@contextlib.contextmanager
def _quietly_closed(results: Generator[object, None, None]) -> Iterator[None]:
    """joblib warns when a run stops before its tasks do, which here is meant."""
    try:
        yield
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results.close()
