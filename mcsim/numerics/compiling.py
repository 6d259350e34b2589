"""The decorators for compiled code, and a cache that cannot serve a stale kernel.

numba's own cache watches only the kernel's file, and its shared index can be mixed up by two
processes that compile at once. Here each compiled signature is one file, named by a digest of
all the source that went into it.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from mcsim.numerics.sources import source_digest

Compiled = Callable[..., Any]

# Kernels allocate nothing, so they can do without numba's reference counting.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_CHECKSUM_BYTES = 32
_this_thread = threading.local()


def kernel(function: Compiled) -> Compiled:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _KernelCache(function)
    prepare = dispatcher._compile_for_args

    def timed(*args: Any) -> Any:
        before = time.thread_time()
        try:
            return prepare(*args)
        finally:
            _this_thread.compiling = compiling_seconds() + time.thread_time() - before

    dispatcher._compile_for_args = timed
    return dispatcher


def compiling_seconds() -> float:
    """The time that this thread has spent on compiling and loading kernels."""
    return getattr(_this_thread, "compiling", 0.0)


def inline(function: Compiled) -> Compiled:
    """Compile a function that only kernels call, and merge it into them."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def subroutine(function: Compiled) -> Compiled:
    """Like `inline`, for a function too large to copy into each caller."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def cache_folder() -> Path:
    """Where compiled kernels are kept. It is never inside the install, which may be read-only."""
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            return Path(os.environ[variable]) / "mcsim"
    return Path.home() / ".cache" / "mcsim"


class _KernelCache(NullCache):
    """Any fault of the cache (no home, a full disk, a damaged file) only costs a compilation."""

    def __init__(self, function: Compiled) -> None:
        self._name = function.__name__
        # Read now: the files may be replaced while this process still runs the old code.
        self._sources = source_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except (OSError, RuntimeError):
            return None
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return
        payload = dumps(result._reduce())
        with contextlib.suppress(OSError, RuntimeError):
            path = self._path(signature, result.codegen)
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(uuid.uuid4().hex)
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        # An argument's class can bring compiled methods of its own, as a law does.
        classes = [arg.instance_class for arg in signature if hasattr(arg, "instance_class")]
        key = (
            self._sources,
            [source_digest(cls.__module__) for cls in classes],
            [str(arg) for arg in signature],
            codegen.magic_tuple(),
            (sys.version, numba.__version__, numba.config.OPT, numba.config.BOUNDSCHECK),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cache_folder() / f"{self._name.strip('_')}-{digest}.kernel"
