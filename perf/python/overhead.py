"""What the Python package adds to the C library: to a call, and to starting up. Run it where the package is installed."""
import subprocess
import sys
import timeit
from collections.abc import Callable
from ctypes import byref, c_double, c_void_p

import numpy as np

import qtfast as qt
from qtfast._context_handles import handle_of
from qtfast._library import functions
from qtfast._structs import Report

CALL_TARGET_US, START_TARGET_MS = 20, 30

FIRST_SOLVE = """
import time, numpy
start = time.perf_counter()
import qtfast as qt
a = qt.toeplitz([200.5, -100])
qt.sylvester(a, a, qt.identity()).x[:3, :3]
print(time.perf_counter() - start)
"""


def in_c(name: str, *arguments: object) -> Callable[[], object]:
    """A call that makes a matrix, with its arguments ready, and the call that frees it. ctypes adds about 1 µs to these."""
    function, free, result = functions[name], functions["matrix_free"], c_void_p()
    ready = *arguments, byref(result)
    return lambda: function(*ready) or free(result)


def solve_in_c(name: str, *arguments: object) -> Callable[[], object]:
    """The same for a solve, with the report and the bound on its condition number that Python always asks for."""
    function, bound, free, result = functions[name], functions["condition_bound"], functions["matrix_free"], c_void_p()
    ready, condition = (*arguments, byref(result), byref(Report())), byref(c_double())
    return lambda: function(*ready) or bound(result, condition) or free(result)


def least_times(*calls: Callable[[], object]) -> list[float]:
    """In µs, with the calls taking turns."""
    rounds = [[timeit.timeit(call, number=20) / 20e-6 for call in calls] for _ in range(100)]
    return list(np.min(rounds, axis=0))


def main() -> None:
    column, x, y = np.array([2.5, -1]), np.ones(64), np.empty((64, 8))
    a, one, finite = qt.toeplitz(column), qt.identity(), qt.toeplitz(column, shape=64)
    pc, px, py = column.ctypes.data, x.ctypes.data, y.ctypes.data
    section, apply, dense = functions["matrix_section"], functions["operator_apply"], functions["solve_dense"]
    cases: dict[str, tuple[Callable[[], object], Callable[[], object]]] = {
        "toeplitz": (lambda: qt.toeplitz(column, column), in_c("matrix_toeplitz", handle_of(None), 0, pc, 2, pc, 2)),
        "a + b": (lambda: a + one, in_c("add", a._handle, one._handle)),
        "a @ b": (lambda: a @ a, in_c("multiply", a._handle, a._handle)),
        "a[:8, :8]": (lambda: a[:8, :8], lambda: section(a._handle, 0, 0, 0, 8, 8, py, 8)),
        "finite @ x": (lambda: finite @ x, lambda: apply(finite._operator, 0, 0, 1, None, px, 64, 64, None, py, 64, 64)),
        "solve(finite, x)": (lambda: qt.solve(finite, x), lambda: dense(finite._handle, 0, 64, 1, px, 64, py, 64, None, None)),
        "inv": (lambda: qt.inv(a), solve_in_c("inverse", a._handle)),
        "sylvester": (lambda: qt.sylvester(a, a, one), solve_in_c("sylvester", a._handle, a._handle, one._handle, None)),
    }
    print(f"{qt.vector_bits()}-bit vectors; the least time in µs, against a target of {CALL_TARGET_US} more")
    print(f"{'':20}{'Python':>9}{'C':>9}{'more':>9}")
    for name, calls in cases.items():
        python, c = least_times(*calls)
        print(f"{name:20}{python:9.1f}{c:9.1f}{python - c:9.1f}")

    starts = sorted(1e3 * float(subprocess.check_output([sys.executable, "-c", FIRST_SOLVE])) for _ in range(15))
    print(f"import and first solve, after NumPy: least {starts[0]:.1f} ms, median {starts[7]:.1f} ms; target {START_TARGET_MS}")


if __name__ == "__main__":
    main()
