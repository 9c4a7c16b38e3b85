"""The decorators that compile a function for the types it is annotated with, once for each machine.

Numba is imported when the first kernel is called. With NUMBA_DISABLE_JIT=1 the kernels run as plain Python,
slowly, for a debugger.

Checking the types of a call takes longer than most kernels run, so it is done only under RACKFRAME_DEBUG=1
and in the tests. Every array must be contiguous and of the annotated type: convert any that comes from
outside `fem`.
"""

import hashlib
import importlib
import logging
import os
import pickle
import pkgutil
import re
import stat
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numpy as np

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_LOG = logging.getLogger("fem")
_SOURCE = Path(__file__).parent
_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"
check_types = bool(os.environ.get("RACKFRAME_DEBUG"))
# While a second process compiles the longest module, with all that it calls, the first starts on these.
_LONGEST, _INDEPENDENT = "path", ("faults", "touching", "meshing", "ordering", "loading", "members")
# Few analyses need these, so each is compiled when one of its kernels is first called.
_WHEN_USED = ("dynamics",)


def kernel(function: FunctionT) -> FunctionT:
    """Compile a function that Python or another kernel calls."""
    return _decorate(function, _Kernel(function))


def reduction(function: FunctionT) -> FunctionT:
    """Compile a kernel whose sums may be taken in any order, so that they use vector instructions."""
    return _decorate(function, _Kernel(function, fastmath={"contract", "reassoc"}))


def subroutine(function: FunctionT) -> FunctionT:
    """Compile a function that only kernels call."""
    return _decorate(function, _Kernel(function, no_cpython_wrapper=True))


def inline(function: FunctionT) -> FunctionT:
    """Compile a formula that only kernels call, into the body of each loop that uses it."""
    return _decorate(function, _Kernel(function, no_cpython_wrapper=True, forceinline=True))


def callback(function: FunctionT) -> FunctionT:
    """Let kernels call a Python function that takes and returns integers, and raises nothing."""
    return _decorate(function, _Callback(function))


def _decorate(function: FunctionT, compiled: object) -> FunctionT:
    return function if _INTERPRETED else cast(FunctionT, compiled)


class _Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._function, self._options, self.__doc__ = function, options, function.__doc__
        self.callable_from_python = "no_cpython_wrapper" not in options

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)

    @cached_property
    def _entry(self) -> Any:
        if not self.callable_from_python:
            raise TypeError(f"only a kernel can call {self._function.__name__}")
        compile_kernels()
        if (module := self._function.__module__.rpartition(".")[2]) in _WHEN_USED:
            with _once(f"Compiling the solver for {module}, which takes half a minute", module) as needed:
                if needed:
                    _compile(module)
        (compiled,) = self.dispatcher.overloads.values()
        return self.dispatcher if check_types else compiled.entry_point

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        function = self._function
        # Without reference counts the kernels compile and run faster; so they cannot allocate.
        options = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
        dispatcher = numba.njit(**options | self._options)(function)
        module = function.__module__.rpartition(".")[2]
        dispatcher._cache = _MachineCode(cache_folder() / f"{module}-{_digest(module)}" / function.__name__)
        hints = [hint for name, hint in function.__annotations__.items() if name != "return"]
        dispatcher.compile(tuple(map(_numba_type, hints)))
        dispatcher.disable_compile()
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


class _Callback:
    def __init__(self, function: Callable[..., int]) -> None:
        self._function, self._symbol = function, f"rackframe_{function.__name__}"
        _CALLBACKS.append(self)

    @cached_property
    def pointer(self) -> Any:
        """Cached kernels find the function by name, since its address differs in each process."""
        import ctypes

        from llvmlite.binding import add_symbol

        integers = [ctypes.c_int64] * (1 + self._function.__code__.co_argcount)
        pointer = ctypes.CFUNCTYPE(*integers)(self._function)
        add_symbol(self._symbol, ctypes.cast(pointer, ctypes.c_void_p).value)
        return pointer

    @property
    def _numba_type_(self) -> Any:
        from numba import types

        integers = [types.int64] * self._function.__code__.co_argcount
        return types.ExternalFunction(self._symbol, types.int64(*integers))


_CALLBACKS: list[_Callback] = []


@cache
def _numba_type(hint: Any) -> Any:
    from numba import from_dtype, types

    if get_origin(hint) is Annotated:
        _, dtype, dimensions = get_args(hint)
        return types.Array(from_dtype(dtype), dimensions, "C") if dimensions else from_dtype(dtype)
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in get_args(hint)])
    if hasattr(hint, "_fields"):
        return types.BaseTuple.from_types(list(map(_numba_type, hint.__annotations__.values())), hint)
    return from_dtype(np.dtype(hint))


class _MachineCode:
    """One kernel's file. Numba's own cache would not notice a change in a module that the kernel calls."""

    def __init__(self, path: Path) -> None:
        self.cache_path = path

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        try:
            saved = pickle.loads(self.cache_path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(context, *saved)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        partial = self.cache_path.with_suffix(f".{os.getpid()}")
        try:
            partial.parent.mkdir(exist_ok=True)
            partial.write_bytes(dumps(compiled._reduce()))
            partial.replace(self.cache_path)
        except OSError as error:
            _LOG.debug("a compiled kernel could not be saved: %s", error)


@cache
def compile_kernels() -> None:
    """Compile the kernels that every user needs, unless that has been done."""
    if _INTERPRETED:
        return
    modules = [found.name for found in pkgutil.iter_modules([str(_SOURCE)]) if found.name not in _WHEN_USED]
    for module in modules:
        importlib.import_module(f"{__package__}.{module}")
    _link_callbacks()
    with _once("Compiling the solver, which takes up to a minute", *modules) as needed:
        if needed:
            second = _second_compiler()
            for module in (*_INDEPENDENT, *(name for name in modules if name != _LONGEST)):
                _compile(module)
            if second:
                second.wait()
            _compile(_LONGEST)


@contextmanager
def _once(notice: str, *modules: str) -> Iterator[bool]:
    """Whether these modules are yet to be compiled; if so, other processes wait until the block ends."""
    done = cache_folder() / f"complete-{_digest(*modules)}"
    if not done.exists():
        from filelock import FileLock

        with FileLock(done.with_suffix(".lock")):
            if not done.exists():
                _LOG.warning("%s and is done only once.", notice)
                start = time.perf_counter()
                yield True
                done.touch()
                _LOG.info("compiled in %.0f s, into %s", time.perf_counter() - start, done.parent)
                return
    yield False


def _compile(module: str) -> None:
    for compiled in list(vars(importlib.import_module(f"{__package__}.{module}")).values()):
        if isinstance(compiled, _Kernel) and compiled.callable_from_python:
            assert compiled.dispatcher


def _link_callbacks() -> None:
    for each in _CALLBACKS:
        assert each.pointer


def _second_compiler() -> "subprocess.Popen[bytes] | None":
    """Another process, which fills the cache with the longest module. If it fails, this one does its
    share."""
    if (os.cpu_count() or 1) < 2:
        return None
    code = f"import fem, {__name__} as own; own._link_callbacks(); own._compile({_LONGEST!r})"
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "RACKFRAME_CACHE": str(cache_folder()),
    }
    try:
        quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        return subprocess.Popen([sys.executable, "-P", "-c", code], env=environment, **quiet)
    except OSError:
        return None


@cache
def cache_folder() -> Path:
    """RACKFRAME_CACHE, or the user's cache folder, or else a private one among the temporary files."""
    from platformdirs import user_cache_path

    for folder in (os.environ.get("RACKFRAME_CACHE"), user_cache_path("rackframe", appauthor=False)):
        if folder and _writable(Path(folder)):
            return Path(folder)
    if hasattr(os, "getuid") and _writable(shared := Path(tempfile.gettempdir(), f"rackframe-{os.getuid()}")):
        # The files are run as code, so nobody else may have been able to write them.
        status = shared.lstat()
        if status.st_uid == os.getuid() and stat.S_ISDIR(status.st_mode) and not status.st_mode & 0o077:
            return shared
    return Path(tempfile.mkdtemp(prefix="rackframe-"))


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _digest(*modules: str) -> str:
    """Changes with these modules, the kernels that they import, the compiler and the processor."""
    import numba
    from llvmlite import binding

    digest = hashlib.sha256(_machine(numba, binding))
    for module in modules:
        source = (_SOURCE / f"{module}.py").read_bytes()
        digest.update(source)
        for imported in re.findall(rb"^from fem\.kernels\.(\w+) import", source, re.MULTILINE):
            digest.update(_digest(imported.decode()).encode())
    return digest.hexdigest()[:16]


@cache
def _machine(numba: Any, binding: Any) -> bytes:
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    chosen = numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.BOUNDSCHECK
    versions = sys.version, sys.platform, np.__version__, numba.__version__
    return repr((versions, binding.get_host_cpu_name(), features, chosen)).encode()
