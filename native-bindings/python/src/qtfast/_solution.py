"""What the solvers share: their options, their results, and the warning of lost digits."""
from __future__ import annotations

import math
import sys
from collections.abc import Callable
from ctypes import byref, sizeof

from . import _structs
from ._arguments import address, as_array, as_vector, choice
from ._context_handles import context_of, handle_of
from ._errors import LostDigitsWarning, NotConvergedError, warn
from ._library import Callback, Handle, call, real
from ._matrix import Matrix
from ._parts import MatrixHandle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from numpy.typing import ArrayLike

    from ._context import Context

    Progress = Callable[[int, float], object]

# The relative error that leaves six digits; and the multiple of a loose tolerance that its user expects.
_SIX_DIGITS = 1e-6
_EXPECTED = 100


class Solution:
    """A computed matrix, with its relative residual and how it was found."""

    def __init__(self, x: Matrix, residual: float, iterations: int, method: str) -> None:
        self.x = x
        self.residual = x.residual = residual
        self.iterations = iterations
        self.method = method

    def __repr__(self) -> str:
        return f"<qtfast.{type(self).__name__}: {self.method}, {self.iterations} iterations, residual {self.residual:.1e}>"

    def estimate_error(self) -> float:
        """The relative error in x, by one more solve. It is for Sylvester, Lyapunov and Stein equations."""
        return self.x.estimate_error()


class Options:
    """A qtfast_options2, with all that it points to."""

    def __init__(self, method: str = "auto", poles: ArrayLike | None = None, progress: Progress | None = None,
                 context: Context | None = None) -> None:
        fields = _structs.Options2(choice(method, _structs.METHODS, "method") | _structs.OPTIONS2, 1)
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
_DEFAULTS = Options()


def options_of(method: str, poles: ArrayLike | None, progress: Progress | None, context: Context | None) -> Options:
    if method == "auto" and poles is None and progress is None and context is None:
        return _DEFAULTS
    return Options(method, poles, progress, context)


def solved(make: Callable[[Handle], Matrix], function: str, *arguments: object, callback: Callback | None = None,
           after_x: tuple[Any, ...] = (), is_linear: bool = False) -> Solution:
    """Calls a function whose last parameters take a matrix and a report."""
    x, report = MatrixHandle(), _structs.Report()
    try:
        call(function, *arguments, byref(x), *after_x, byref(report), callback=callback)
    except NotConvergedError as error:
        error.best = _solution(make(x), report) if x.value else None
        raise
    if is_linear:
        check_digits(x, real("condition_bound", x), report.residual)
    return _solution(make(x), report)


def check_digits(matrix: Handle, condition: float, residual: float) -> None:
    """Rounding the data does as much harm as a residual of ε."""
    error = condition * max(residual, sys.float_info.epsilon)
    if error > _SIX_DIGITS and error > _EXPECTED * (context_of(matrix).tolerance or 0):
        digits = int(-math.log10(min(error, 1)))
        left = f"only {digits} correct digit{'s' * (digits > 1)}" if digits else "no correct digit"
        warn(f"The condition number is at least {condition:.1e}, so the solution may have {left}.", LostDigitsWarning)


def _solution(x: Matrix, report: _structs.Report) -> Solution:
    return Solution(x, report.residual, report.iterations, report.method.decode())
