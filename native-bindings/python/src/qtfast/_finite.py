"""The finite matrix class. It is imported when the first one is made, since SciPy takes long to import."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

from . import _parts, _structs
from ._arguments import DTYPES
from ._library import Handle
from ._matrix import Matrix, is_number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arguments import Array


class _WithoutSciPy:
    def __init__(self, dtype: Any, shape: Any) -> None:
        self.__dict__.update(dtype=dtype, shape=shape)


if TYPE_CHECKING:
    LinearOperator = _WithoutSciPy
else:
    try:
        from scipy.sparse.linalg import LinearOperator
    except ImportError:
        LinearOperator = _WithoutSciPy


class FiniteMatrix(Matrix, LinearOperator):
    """A finite Toeplitz matrix, plus U Vᵀ in its top left corner and W Zᵀ in its bottom right one.

    Where SciPy is installed, it is a `scipy.sparse.linalg.LinearOperator`, and combines with others as they do.
    """

    def __init__(self, source: Handle | dict[str, Any]) -> None:
        Matrix.__init__(self, source)
        if isinstance(source, dict):
            LinearOperator.__init__(self, source["column"].dtype, source["size"])
        else:
            LinearOperator.__init__(self, DTYPES[self._about.type], (self._about.rows, self._about.columns))

    @property
    def w(self) -> Array:
        """The left factor of the bottom correction `w @ z.T`. Its last row belongs to the last row of the matrix."""
        return self._part("w")

    @property
    def z(self) -> Array:
        """The right factor of that correction."""
        return self._part("z")

    def with_bottom_correction(self, w: ArrayLike, z: ArrayLike | None = None) -> Self:
        """The same matrix with `w @ z.T` as its bottom right correction; or with `w` itself, if there is no `z`."""
        return type(self)(_parts.with_correction(self._handle, self._is_complex, w, z, "bottom_"))

    def toarray(self) -> Array:
        return self.__array__()

    # What SciPy asks of a LinearOperator.

    def _matmat(self, x: Array) -> Array:
        return self._apply(x, _structs.NO_TRANSPOSE)

    def _rmatmat(self, x: Array) -> Array:
        return self._apply(x, _structs.CONJUGATE_TRANSPOSE)

    _matvec, _rmatvec = _matmat, _rmatmat

    def _adjoint(self) -> Self:
        return self.H

    def _transpose(self) -> Self:
        return self.T

    if not TYPE_CHECKING and LinearOperator is not _WithoutSciPy:
        def __add__(self, other: Any) -> Any:
            return _owner(other).__add__(self, other)

        def __sub__(self, other: Any) -> Any:
            return _owner(other).__sub__(self, other)

        def __matmul__(self, other: Any) -> Any:
            return _owner(other).__matmul__(self, other)

        def __mul__(self, other: Any) -> Any:
            """SciPy's own code writes the product with an operator as `*`."""
            return (Matrix if is_number(other) else LinearOperator).__mul__(self, other)


def _owner(other: object) -> type:
    """The class that knows how to combine a finite matrix with this."""
    return LinearOperator if isinstance(other, LinearOperator) and not isinstance(other, Matrix) else Matrix
