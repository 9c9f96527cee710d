"""Reading entries by NumPy's basic indexing."""
from __future__ import annotations

import operator

import numpy as np

from ._arguments import DTYPES, address, integer
from ._library import Handle, call
from ._structs import Description

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._arguments import Array

# Past this step, the entries in between would cost more than a call for each row or column.
_LONGEST_STEP = 16


def get(a: Handle, about: Description, key: Any) -> Any:
    keys = key if isinstance(key, tuple) else (key, slice(None))
    if len(keys) != 2:
        raise IndexError(f"A matrix has two indices, not {len(keys)}.")
    i, j = keys
    entries = _entries(a, about.type, _indices(i, about.rows), _indices(j, about.columns))
    if isinstance(i, slice):
        return entries if isinstance(j, slice) else entries[:, 0]
    return entries[0] if isinstance(j, slice) else entries[0, 0]


def _indices(key: Any, size: int) -> range:
    """Along an axis of this size, with 0 for infinite."""
    if not isinstance(key, slice):
        try:
            index = operator.index(key)
        except TypeError:
            raise IndexError("Only integers and slices are indices. For others, index a section: a[:m, :n][key].") from None
        if index < -size or index >= (size or 2**62):
            raise IndexError(f"The index {index} is outside an axis of {size or 'infinite'} size.")
        index += size if index < 0 else 0
        return range(index, index + 1)
    if size:
        return range(*key.indices(size))
    end = key.stop if key.step is None or key.step > 0 else key.start
    if end is None or (key.start or 0) < 0 or (key.stop or 0) < 0:
        raise IndexError("An infinite axis has no end, so a slice of it needs a stop, and no negative index: a[:m, :n].")
    return range(*key.indices(integer(end + 1, "An index", 63)))


def _entries(a: Handle, entry_type: int, rows: range, columns: range) -> Array:
    entries = np.empty((len(rows), len(columns)), DTYPES[entry_type], "F")
    if entries.size == 0:
        return entries
    if rows.step == columns.step == 1:
        call("matrix_section", a, rows.start, columns.start, entry_type, *entries.shape, address(entries), len(entries))
    elif abs(rows.step) > _LONGEST_STEP:
        for k, i in enumerate(rows):
            entries[k:k + 1] = _entries(a, entry_type, range(i, i + 1), columns)
    elif abs(columns.step) > _LONGEST_STEP:
        for k, j in enumerate(columns):
            entries[:, k:k + 1] = _entries(a, entry_type, rows, range(j, j + 1))
    else:
        entries[:] = _entries(a, entry_type, _hull(rows), _hull(columns))[::rows.step, ::columns.step]
    return entries


def _hull(indices: range) -> range:
    return range(min(indices[0], indices[-1]), max(indices[0], indices[-1]) + 1)
