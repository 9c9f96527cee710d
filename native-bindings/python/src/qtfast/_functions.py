"""Functions of a matrix. Each result has its measured `residual`."""
from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ._arguments import address, as_array, as_vector, integer, type_of
from ._creation import complex_callback
from ._matrix import Matrix, handle
from ._solution import solved

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def expm(a: Matrix) -> Matrix:
    """The exponential."""
    return solved(type(a), "exp", handle(a, "a")).x


def logm(a: Matrix) -> Matrix:
    """The principal logarithm. The spectrum must keep clear of (−∞, 0]."""
    return solved(type(a), "log", handle(a, "a")).x


def sqrtm(a: Matrix) -> Matrix:
    """The principal square root."""
    return solved(type(a), "sqrt", handle(a, "a")).x


def matrix_power(a: Matrix, n: int) -> Matrix:
    """Aⁿ, for any integer n."""
    return solved(type(a), "power", handle(a, "a"), integer(n, "n", 32)).x


def polynomial(a: Matrix, coefficients: ArrayLike) -> Matrix:
    """coefficients[0] I + coefficients[1] A + …, in the order of `numpy.polynomial`."""
    matrix = handle(a, "a")
    vector = as_vector(as_array(coefficients, "coefficients", a._is_complex), "coefficients")
    return solved(type(a), "polynomial", matrix, type_of(vector), address(vector), len(vector)).x


def funm(a: Matrix, f: Callable[[complex], complex]) -> Matrix:
    """f(A), for an f that is analytic on a convex set round the spectrum. If A is real, f must be real on the real line."""
    callback = complex_callback(f, ())
    return solved(type(a), "analytic_function", handle(a, "a"), callback.pointer, None, callback=callback).x
