"""The package as a guest in a process: imports, threads, signals, forks and memory."""
import os
import platform
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from ctypes import Structure

import pytest

import qtfast as qt
from qtfast import _structs
from qtfast._library import functions

# Seconds of work, unless it is stopped.
LONG_SOLVE = """
import os, signal, threading, warnings, qtfast as qt
warnings.simplefilter("ignore", qt.LostDigitsWarning)
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
a = qt.toeplitz([2 + 1e-8, -1])
def long_solve(**options):
    threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
    return qt.sylvester(a, a, qt.identity(), **options)
"""


def test_it_needs_neither_scipy_nor_dotnet(run):
    assert run("""
import sys
sys.modules["scipy"] = None
import qtfast as qt
print(qt.solve(qt.toeplitz([2, 1], shape=2), [3, 3]).round(9), qt.identity(5).shape, "dotnet" in open("/proc/self/maps").read())
""") == "[1. 1.] (5, 5) False\n"


def test_every_public_name_is_documented():
    assert [name for name in dir(qt) if not getattr(qt, name).__doc__] == []


def test_the_structs_are_those_of_the_header():
    qt.vector_bits()
    header = re.sub(r"/\*.*?\*/", "", functions.header, flags=re.S)

    def fields(struct):
        for kind, name in re.findall(r"(\w+) (\*?\w+)(?:\[\d+\])?;", re.search(rf"struct {struct} {{(.*?)}}", header, re.S)[1]):
            if f"struct {kind} {{" in header:
                yield from fields(kind)
            else:
                is_small = name[0] != "*" and (kind == "int32_t" or f"int32_t {kind};" in header)
                yield name.lstrip("*"), 36 if (kind, name) == ("char", "method") else 4 if is_small else 8

    structs = [each for each in vars(_structs).values() if isinstance(each, type) and each.__base__ is Structure]
    assert len(structs) == 6
    for struct in structs:
        ours = [(name, getattr(struct, name).size) for name, _ in struct._fields_]
        assert ours == [*fields(f"qtfast_{struct.__name__.lower()}")]


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user on x86-64")
@pytest.mark.parametrize("cpu, level", [("Nehalem", 2), ("Haswell,-movbe", 2), ("Haswell", 3)])
def test_it_picks_the_widest_build_that_the_processor_runs(cpu, level):
    # NumPy takes long to import under emulation, and the loader does not need it.
    source = f"""
import sys, types
sys.modules["qtfast"] = package = types.ModuleType("qtfast")
package.__path__, package._errors = {qt.__path__!r}, __import__("unittest.mock").mock.Mock(BackendUnavailableError=OSError)
from qtfast._library import vector_bits
print(vector_bits())
"""
    done = subprocess.run(["qemu-x86_64", "-cpu", cpu, sys.executable, "-c", source], capture_output=True, text=True,
                          env={**os.environ, "DOTNET_GCHeapHardLimit": "10000000"})
    runnable = [k for k in range(2, level + 1) if os.path.isdir(f"{qt.__path__[0]}/lib/x86-64-v{k}")]
    if runnable:
        assert done.stdout == f"{32 << max(runnable)}\n", done.stderr
    else:
        assert "can run none of the builds" in done.stderr


@pytest.mark.filterwarnings("ignore::qtfast.LostDigitsWarning")
def test_other_threads_run_during_a_solve():
    a, done, turns = qt.toeplitz([2 + 1e-6, -1]), threading.Event(), 0
    solver = threading.Thread(target=lambda: (qt.sylvester(a, a, qt.identity()), done.set()))
    solver.start()
    while not done.wait(0.0005):
        turns += 1
    assert turns > 5


def test_threads_share_a_solver():
    solver, terms = qt.prepare_lyapunov(qt.toeplitz([2.5, -1])), [qt.corner([[k]]) for k in range(1, 65)]
    with ThreadPoolExecutor(4) as pool:
        firsts = list(pool.map(lambda c: solver.solve(c).x[0, 0], terms))
    assert firsts == pytest.approx([k * firsts[0] for k in range(1, 65)])


@pytest.mark.parametrize("options", ["", "progress=lambda *_: None"])
def test_ctrl_c_stops_a_solve_and_leaves_the_library_usable(run, options):
    assert run(LONG_SOLVE + f"""
import sys
sys.unraisablehook = lambda _: None
try:
    long_solve({options})
except KeyboardInterrupt:
    print(b"cancel" in qt._library.functions["last_error"](), qt.inv(qt.toeplitz([2]))[0, 0])
""") == "True 0.5\n"


def test_a_handler_that_raises_nothing_loses_no_answer(run):
    assert run(LONG_SOLVE + """
a = qt.toeplitz([2 + 1e-7, -1])
signal.signal(signal.SIGINT, lambda *_: print("noted"))
print(long_solve().residual < 1e-12)
""") == "noted\nTrue\n"


def test_a_fork_is_an_error_only_after_the_first_use(run):
    assert run("""
import multiprocessing, qtfast as qt

def corner(a):
    return qt.inv(qt.toeplitz([a]) if a == 4 else a)[0, 0]

def ask(method, argument):
    with multiprocessing.get_context(method).Pool(1) as pool:
        try:
            print(pool.apply(corner, [argument]))
        except qt.ForkError:
            print("refused")

if __name__ == "__main__":
    ask("fork", 4)
    for method in "fork", "spawn":
        ask(method, qt.toeplitz([2], shape=3))
    ask("fork", qt.toeplitz([2]))
""").split() == ["0.25", "refused", "0.5", "refused"]


def test_failures_leave_no_handle(live_handles):
    a, short = qt.toeplitz([2.01, -1]), qt.Context(max_iterations=1)
    before = None
    for _ in range(3):
        with pytest.raises(qt.NotConvergedError):
            qt.sylvester(a, a, qt.identity(), context=short)
        with pytest.raises(ZeroDivisionError):
            qt.funm(a, lambda z: 1 / 0)
        before = before or live_handles()
    assert live_handles() == before


def test_a_million_calls_leak_nothing(live_handles):
    def resident_bytes():
        with open("/proc/self/statm") as statm:
            return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    def make_calls(count):
        a = qt.toeplitz([2.0, 1.0])
        for _ in range(count // 50):
            qt.toeplitz((-a)[0, :2]).plus_identity(1)
            for _ in range(46):
                a.T

    make_calls(150_000)
    handles, memory = live_handles(), resident_bytes()
    make_calls(1_000_000)
    assert live_handles() == handles
    assert resident_bytes() - memory < 8e6
