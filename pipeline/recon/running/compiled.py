"""How the kernels are compiled: once for each version of their sources, and free of the interpreter lock."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial, update_wrapper
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from recon.arrays import Array
from recon.running.kernel_cache import cache_folder

# No fast-math flag that changes rounding: with those, freshly compiled and cached kernels give different results.
_EXACT = {"nnan", "ninf", "nsz"}
_OPTIONS = {"nogil": True, "fastmath": _EXACT, "error_model": "numpy", "no_cfunc_wrapper": True}
_PATIENCE_SECONDS = 120  # with another process that is compiling the same kernel, and may have been suspended
_MAKING = threading.Lock()


class Kernel:
    """A function that Numba compiles. Numba itself is loaded when the first one is called.

    Most kernels are called only by others. For those callers a kernel is compiled without the code that unpacks
    Python's values, which would take longer to compile than the kernel does.
    """

    def __init__(self, function: Callable[..., Any], **options: object) -> None:
        update_wrapper(self, function)
        self.py_func, self._options = function, _OPTIONS | options
        self._dispatchers: dict[bool, Any] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher()(*arguments, **named)

    def __reduce__(self) -> str:
        return self.py_func.__name__

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this for where another kernel names it."""
        return self.dispatcher(inner=True)._numba_type_

    def dispatcher(self, inner: bool = False) -> Any:
        if inner not in self._dispatchers:
            with _MAKING:
                if inner not in self._dispatchers:
                    self._dispatchers[inner] = self._make_dispatcher(inner)
        return self._dispatchers[inner]

    def lock(self, inner: bool = False) -> FileLock | None:
        """Held by the process that compiles this kernel."""
        folder = self._folder(inner)
        return FileLock(folder / f"{self.py_func.__name__}.lock", is_singleton=True) if folder else None

    def _folder(self, inner: bool) -> Path | None:
        folder = cache_folder(Path(self.py_func.__code__.co_filename))
        return folder / "in" if folder and inner else folder

    def _make_dispatcher(self, inner: bool) -> Any:
        numba, folder = _load_numba(), self._folder(inner)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            dispatcher = numba.njit(cache=bool(folder), no_cpython_wrapper=inner, **self._options)(self.py_func)
        finally:
            numba.config.CACHE_DIR = before
        dispatcher.compile = partial(self._compile_alone, inner, dispatcher.compile)
        if inner:
            dispatcher.get_call_template = partial(_with_one_kind_of_integer, dispatcher.get_call_template)
        return dispatcher

    def _compile_alone(self, inner: bool, load_or_compile: Callable[[Any], Any], signature: Any) -> Any:
        """Two processes that store a kernel at once may mix up its files. Now the second waits, and loads it."""
        with ExitStack() as held:
            with suppress(Timeout, OSError, NotImplementedError):  # some network drives have no locks
                if lock := self.lock(inner):
                    held.enter_context(lock.acquire(_PATIENCE_SECONDS, poll_interval=0.005))
            return load_or_compile(signature)


def _with_one_kind_of_integer(template_for: Callable[..., Any], arguments: tuple[Any, ...], named: Any) -> Any:
    """Numba would compile a kernel anew for each constant that it is given, and for a seam's 32-bit numbers."""
    types = _load_numba().types
    return template_for([types.int64 if one == types.int32 else one for one in map(types.unliteral, arguments)], named)


@cache
def _load_numba() -> Any:
    import numba
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                self.said = True
                logging.getLogger("recon").info("Compiling for this computer. It takes about a minute, and only once.")

        def on_end(self, _: object) -> None:
            """Numba needs both."""

    event.register("numba:compile", Announcer())
    return numba


kernel = Kernel
# Without reference counting, which would cost more than these small functions do. They may not allocate.
leaf = partial(Kernel, _nrt=False)


@leaf
def ranked(values: Array, rank: int) -> float:
    """The value that has `rank` smaller ones. Arrays here are short, and NumPy's sorts take seconds to compile."""
    for value in values:
        smaller = equal = 0
        for other in values:
            smaller += other < value
            equal += other == value
        if smaller <= rank < smaller + equal:
            return value
    return values[0]
