"""Spectra of infinite matrices."""
from __future__ import annotations

from ctypes import byref, c_double, c_int64, sizeof
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import _structs
from ._arguments import address, integer
from ._errors import SpectrumWarning
from ._library import Handle, call, pass_on_warning, whole
from ._matrix import Matrix, handle

if TYPE_CHECKING:
    from ._arguments import Array


class _SpectrumHandle(Handle):
    free = "spectrum_free"


class Eigenvalue:
    """An eigenvalue, with its eigenvectors. Its `winding_number` is 0 if it is isolated, and negative if it is embedded.

    Where the winding number is positive, every point is an eigenvalue.
    """

    def __init__(self, spectrum: Handle, index: int) -> None:
        about = _structs.Eigenvalue(sizeof(_structs.Eigenvalue))
        call("spectrum_eigenvalue", spectrum, index, byref(about))
        self._spectrum, self._index = spectrum, index
        self.value = complex(about.re, about.im)
        self.residual: float = about.residual
        self.multiplicity: int = about.multiplicity
        self.geometric_multiplicity: int = about.geometric_multiplicity
        self.winding_number: int = about.winding_number

    def vector(self, length: int, index: int = 0) -> Array:
        """The first entries of one of its eigenvectors, whose largest entry near the corner is 1."""
        entries = np.empty(length, complex)
        call("spectrum_vector", self._spectrum, self._index, integer(index, "index"), address(entries), len(entries))
        return entries

    def __repr__(self) -> str:
        return f"<qtfast.Eigenvalue {self.value:.6g} of multiplicity {self.multiplicity}>"


class Spectrum(NamedTuple):
    """The eigenvalues by real part. None is missing that is further than `margin` from the curve of the symbol."""

    isolated: list[Eigenvalue]
    embedded: list[Eigenvalue]
    margin: float


def spectrum(a: Matrix, *, embedded: bool = False) -> Spectrum:
    """All isolated eigenvalues, and if asked those where the winding number is negative. A block matrix must be Hermitian."""
    found = _SpectrumHandle.of("spectrum_create", handle(a, "a"), bool(embedded))
    pass_on_warning(SpectrumWarning)
    return _read(found)


def eigvals(a: Matrix) -> Array:
    """The isolated eigenvalues as a complex array, each as often as its multiplicity."""
    return np.array([each.value for each in spectrum(a).isolated for _ in range(each.multiplicity)], complex)


def eigenvalue_near(a: Matrix, guess: complex) -> Eigenvalue | None:
    """The eigenvalue that is found from a guess. If none is, though the guess is in the spectrum, a warning says why."""
    z = complex(guess)
    found = _SpectrumHandle.of("spectrum_near", handle(a, "a"), z.real, z.imag)
    pass_on_warning(SpectrumWarning)
    return _only(found)


def kernel(a: Matrix, point: complex = 0) -> Eigenvalue | None:
    """The decaying solutions of (A − point) x = 0, as the vectors of an eigenvalue; None if there are none.

    A may be any matrix with square blocks. Where the winding number is w > 0, there are at least w solutions.
    A point on the curve of the symbol, as where a gap closes, raises NoUniqueSolutionError.
    """
    z = complex(point)
    return _only(_SpectrumHandle.of("spectrum_kernel", handle(a, "a"), z.real, z.imag))


def branches(a: Matrix, n: int = 256) -> Array:
    """The eigenvalues of the symbol at exp(2πik/n) for k = 0, …, n, with a column for each branch."""
    matrix = handle(a, "a")
    points = np.empty((n + 1, a.block_shape[0]), complex, "F")
    call("branches", matrix, n, address(points), len(points))
    return points


def winding_number(a: Matrix, point: complex = 0) -> int:
    """How often the determinant of the symbol less this point winds round zero."""
    z = complex(point)
    return whole("winding_number", handle(a, "a"), z.real, z.imag)


def _only(found: Handle) -> Eigenvalue | None:
    isolated, others, _ = _read(found)
    return next(iter(isolated + others), None)


def _read(found: Handle) -> Spectrum:
    count, margin = c_int64(), c_double()
    call("spectrum_count", found, byref(count), byref(margin))
    eigenvalues = [Eigenvalue(found, index) for index in range(count.value)]
    isolated = [each for each in eigenvalues if each.winding_number == 0]
    return Spectrum(isolated, eigenvalues[len(isolated):], margin.value)
