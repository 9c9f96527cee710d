"""What the solvers share: their options and their results."""
from __future__ import annotations

from collections.abc import Callable
from ctypes import byref, sizeof

from . import _structs
from ._arguments import address, as_array, as_vector, text
from ._context_handles import handle_of
from ._errors import NotConvergedError
from ._library import Callback, Handle, call, pass_on_warning, plan_text
from ._matrix import Matrix
from ._parts import MatrixHandle
from ._plan import Planned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from numpy.typing import ArrayLike

    from ._context import Context

    Progress = Callable[[int, float], object]


class Solution(Planned):
    """A computed matrix, with its relative residual and how it was found."""

    def __init__(self, x: Matrix, residual: float, iterations: int, method: str) -> None:
        self.x = x
        self.residual = x.residual = residual
        self.iterations = iterations
        self.method = method
        self._plan = x._plan

    def __repr__(self) -> str:
        return f"<qtfast.{type(self).__name__}: {self.method}, {self.iterations} iterations, residual {self.residual:.1e}>"

    def estimate_error(self) -> float:
        """The relative error in x, by one more solve. It is for Sylvester, Lyapunov and Stein equations."""
        return self.x.estimate_error()


class Options:
    """A qtfast_options2, with all that it points to."""

    def __init__(self, method: str = "auto", poles: ArrayLike | None = None, progress: Progress | None = None,
                 context: Context | None = None, allow_singular: bool = False) -> None:
        if not isinstance(method, str):
            raise ValueError(f"method must be the name of a method, not {method!r}.")
        fields = _structs.Options2(_structs.OPTIONS2, 1, method_name=text(method), allow_singular=bool(allow_singular))
        fields.size = sizeof(fields)
        self.pointer = byref(fields)
        self.callback = None if progress is None else Callback(_structs.Progress, progress)
        if self.callback is not None:
            fields.progress = self.callback.pointer
        if poles is not None:
            self._poles = as_vector(as_array(poles, "poles", is_complex=True), "poles")
            fields.poles, fields.pole_count = address(self._poles), len(self._poles)
        if context is not None:
            fields.context = self._context = handle_of(context)


# Nearly all calls have the default options.
_DEFAULTS = Options(), Options(allow_singular=True)


def options_of(method: str, poles: ArrayLike | None = None, progress: Progress | None = None, context: Context | None = None,
               allow_singular: bool = False) -> Options:
    if method == "auto" and poles is None and progress is None and context is None:
        return _DEFAULTS[bool(allow_singular)]
    return Options(method, poles, progress, context, allow_singular)


def solved(make: Callable[[Handle], Matrix], function: str, *arguments: object, callback: Callback | None = None,
           after_x: tuple[Any, ...] = (), is_linear: bool = False) -> Solution:
    """Calls a function whose last parameters take a matrix and a report."""
    x, report = MatrixHandle(), _structs.Report()
    try:
        call(function, *arguments, byref(x), *after_x, byref(report), callback=callback)
    except NotConvergedError as error:
        error.best = _solution(make(x), report) if x.value else None
        raise
    solution = _solution(make(x), report)
    if is_linear:
        pass_on_warning()
    return solution


def _solution(x: Matrix, report: _structs.Report) -> Solution:
    x._plan = plan_text()
    return Solution(x, report.residual, report.iterations, report.method.decode())
