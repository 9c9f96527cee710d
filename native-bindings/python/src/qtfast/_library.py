"""Loading the C library and calling it. ctypes releases the GIL for the length of each call."""
from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from ctypes import CDLL, byref, c_char_p, c_double, c_int32, c_int64, c_void_p

from . import _errors
from ._plan import Step, sentence, steps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, ClassVar, NoReturn, Self

_FOLDER = os.path.dirname(__file__)
_SIGINT = 2
_CANCELLED = 10

# By qtfast_status. Any other is a fault in QTFast.
_EXCEPTIONS: dict[int, type[Exception]] = {
    2: ValueError, 3: _errors.NoUniqueSolutionError, 4: _errors.NotConvergedError, 5: _errors.LimitExceededError,
    6: OverflowError, 7: _errors.FileError, 8: _errors.BackendUnavailableError, 9: MemoryError,
}
_NUMBERS = {"double": c_double, "int64_t": c_int64, "int32_t": c_int32}


class _Functions(dict[str, "Any"]):
    """The functions by name, less "qtfast_". Each gets its types from the header when it is first used."""

    library: CDLL | None = None
    header = ""
    is_forked = False
    is_interruptible = False

    def __missing__(self, name: str) -> Any:
        if self.is_forked:
            raise _errors.ForkError(
                "QTFast cannot run in a fork of a process that had already used it. "
                "Use multiprocessing.get_context('spawn') or 'forkserver', or threads.")
        if self.library is None:
            with open(os.path.join(_FOLDER, "qtfast.h"), encoding="utf-8") as header:
                self.header = header.read()
            self.library = _load_widest()
        function = self.library[f"qtfast_{name}"]
        function.restype, function.argtypes = self._signature(f"qtfast_{name}(")
        self[name] = function
        return function

    def _signature(self, opening: str) -> tuple[type, list[type]]:
        for result in ("qtfast_status ", "const char *", "int32_t ", "int64_t "):
            start = self.header.find(f"\n{result}{opening}")
            if start >= 0:
                parameters = self.header[start + len(result) + len(opening) + 1:self.header.index(")", start)]
                types = [self._type(parameter) for parameter in parameters.split(",") if parameter != "void"]
                return c_char_p if "*" in result else self._type(result), types
        raise AttributeError(f"qtfast.h does not declare {opening})")

    def _type(self, declaration: str) -> type:
        word = declaration.split()[0]
        if "*" in declaration:
            return c_void_p
        return _NUMBERS.get(word) or (c_int32 if f"typedef int32_t {word};" in self.header else c_void_p)

    def forget(self) -> None:
        """A child has none of the runtime's threads, and one of them may have held a lock."""
        self.is_forked = self.library is not None
        self.clear()


def _load_widest() -> CDLL:
    folder = os.path.join(_FOLDER, "lib")
    builds = sorted(os.listdir(folder), reverse=True)
    for build in builds:
        library = CDLL(os.path.join(folder, build, "libqtfast.so"))
        if library.qtfast_check_cpu() == 0:
            return library
    raise _errors.BackendUnavailableError(f"This processor can run none of the builds in the package: {', '.join(builds)}.")


functions = _Functions()
os.register_at_fork(after_in_child=functions.forget)


def call(name: str, *arguments: object, callback: Callback | None = None) -> None:
    """Calls a function that returns a status, and raises what that stands for."""
    if not functions.is_interruptible and threading.current_thread() is threading.main_thread():
        functions.is_interruptible = functions["cancel_on_signal"](_SIGINT) == 0

    # After Ctrl-C, Python raises KeyboardInterrupt at the next turn. A handler that raises nothing wants the work to go on.
    while (status := functions[name](*arguments)) == _CANCELLED and callback is None:
        pass
    if callback is not None and (status == _CANCELLED or callback.error is not None):
        raise callback.error or KeyboardInterrupt()
    if status != 0:
        raise _exception(status)


def _exception(status: int) -> Exception:
    error = _EXCEPTIONS.get(status, _errors.QtError)(sentence(functions["last_error"]()))
    if isinstance(error, (_errors.NoUniqueSolutionError, _errors.NotConvergedError, _errors.LimitExceededError)):
        error._plan = plan_text()
    return error


def plan_text() -> bytes:
    return bytes(functions["last_plan"]())


def last_plan() -> list[Step]:
    """The plan of this thread's last solve, factorisation, determinant or function. It serves where the result is an array."""
    return steps(plan_text())


def pass_on_warning(category: type[Warning] = _errors.LostDigitsWarning) -> None:
    """Passes on the library's warning about this thread's last solve."""
    if text := functions["last_warning"]():
        _errors.warn(sentence(text), category)


def real(name: str, *arguments: object) -> float:
    """Calls a function whose last parameter takes a double."""
    result = c_double()
    call(name, *arguments, byref(result))
    return result.value


def whole(name: str, *arguments: object) -> int:
    result = c_int64()
    call(name, *arguments, byref(result))
    return result.value


def version() -> str:
    return str(functions["version"]().decode())


def vector_bits() -> int:
    """The width of the vectors in the build that was chosen for this processor: 128, 256 or 512."""
    return int(functions["vector_bits"]())


class Handle(c_void_p):
    """Owns what the library writes into it, so that nothing leaks even if Ctrl-C comes between a call and its caller."""

    free: ClassVar[str]

    @classmethod
    def of(cls, name: str, *arguments: object, callback: Callback | None = None) -> Self:
        """Calls a function whose last parameter takes a handle."""
        handle = cls()
        call(name, *arguments, byref(handle), callback=callback)
        return handle

    # Module globals may be gone when the interpreter shuts down.
    def __del__(self, functions: _Functions = functions, is_finalizing: Callable[[], bool] = sys.is_finalizing) -> None:
        if self.value and not functions.is_forked and not is_finalizing():
            functions[self.free](self)

    def __reduce__(self) -> NoReturn:
        raise TypeError("This result lives in the C library, and cannot be pickled or copied. Keep its figures instead.")


class Callback:
    """A Python function for the library to call. An exception from it cancels the call, and is raised from that."""

    def __init__(self, prototype: Any, function: Callable[..., object]) -> None:
        errors: list[BaseException] = []

        def guarded(user: object, *arguments: object) -> int:
            try:
                function(*arguments)
                return 0
            except BaseException as error:
                errors.append(error)
                return 1

        self._errors = errors
        self.pointer = prototype(guarded)

    @property
    def error(self) -> BaseException | None:
        return self._errors[0] if self._errors else None


if TYPE_CHECKING:
    from functools import cached_property
    lazy = cached_property
else:
    class lazy:
        """As functools.cached_property, but without the lock that a fork could leave held."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self._compute.__name__] = self._compute(instance)
            return value
