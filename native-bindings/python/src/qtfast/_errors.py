"""The exceptions and warnings. Wrong input is a plain ValueError or TypeError."""
from __future__ import annotations

import sys
import warnings

import numpy as np

from ._plan import Planned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class QtError(Planned, Exception):
    """The base of QTFast's own exceptions. The `plan` is empty unless a method has been tried."""


class NoUniqueSolutionError(QtError, np.linalg.LinAlgError):
    """The problem is singular to within rounding, or a system is unstable."""


class NotConvergedError(QtError, np.linalg.LinAlgError):
    """The tolerance was not reached. For an equation, `best` is the Solution that came nearest, if there was one."""

    # The class Solution is built on this module, so it cannot be named here.
    best: Any = None


class LimitExceededError(QtError):
    """The result would pass one of the limits of the Context."""


class FileError(QtError, OSError, ValueError):
    """A file cannot be read or written, or what it holds is wrong."""


class BackendUnavailableError(QtError, RuntimeError):
    """MKL or OpenBLAS was asked for, and is missing or unfit."""


class ForkError(QtError, RuntimeError):
    """This process is a fork of one that had already used QTFast."""


class LostDigitsWarning(RuntimeWarning):
    """The problem is so ill conditioned that its solution may have fewer than six correct digits."""


class SpectrumWarning(RuntimeWarning):
    """Eigenvalues may be missing further from the curve than usual, or a point is in the spectrum but has no eigenvector."""


def warn(message: str, category: type[Warning]) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
