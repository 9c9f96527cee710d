import gc
import subprocess
import sys

import numpy as np
import pytest

from qtfast._library import functions


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(params=[float, complex])
def draw(request, rng):
    """Random arrays of each type in turn."""
    def of_shape(*shape):
        real = rng.standard_normal(shape)
        return real if request.param is float else real + 1j * rng.standard_normal(shape)
    return of_shape


@pytest.fixture
def run(tmp_path):
    """Runs a script in a process of its own, and returns what it prints."""
    def script(source):
        (tmp_path / "script.py").write_text(source)
        done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout
    return script


@pytest.fixture
def live_handles():
    def count():
        gc.collect()
        return functions["live_handles"]()
    return count
