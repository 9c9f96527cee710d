"""Inverts T(1 - z/2), whose first row is then 1, 1/2, 1/4, ... Usage: python3 inverse.py DIR/libqtfast.so"""
import sys
from ctypes import CDLL, POINTER, byref, c_char_p, c_double, c_int32, c_int64, c_void_p
from typing import Any

lib = CDLL(sys.argv[1])
if lib.qtfast_check_cpu() != 0:
    sys.exit("This build of QTFast needs a newer processor.")
lib.qtfast_last_error.restype = c_char_p


def bind(name: str, *argtypes: type) -> Any:
    def check(status: int, *_: object) -> None:
        if status != 0:
            raise RuntimeError(lib.qtfast_last_error().decode())

    function = getattr(lib, "qtfast_" + name)
    function.argtypes, function.errcheck = argtypes, check
    return function


Handle, Result, Doubles, REAL = c_void_p, POINTER(c_void_p), POINTER(c_double), 0
create_context = bind("context_create", c_void_p, Result)
toeplitz = bind("matrix_toeplitz", Handle, c_int32, Doubles, c_int64, Doubles, c_int64, Result)
inverse = bind("inverse", Handle, Result, c_void_p)
section = bind("matrix_section", Handle, c_int64, c_int64, c_int32, c_int64, c_int64, Doubles, c_int64)
free_matrix, free_context = bind("matrix_free", Handle), bind("context_free", Handle)

context, a, x, row = Handle(), Handle(), Handle(), (c_double * 5)()
create_context(None, byref(context))
toeplitz(context, REAL, (c_double * 1)(1), 1, (c_double * 2)(1, -0.5), 2, byref(a))
inverse(a, byref(x), None)
section(x, 0, 0, REAL, 1, 5, row, 1)
free_matrix(x)
free_matrix(a)
free_context(context)

print(list(row))
assert all(abs(entry - 0.5**k) < 1e-12 for k, entry in enumerate(row))
