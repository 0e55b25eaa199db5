import subprocess
import sys

import pytest

# In a new process, where the solver's library has not been asked for anything yet.
SCRIPT = """
import faulthandler, gc, importlib
from foundryplanner.solver.backends.program import Program, Relaxation

program = Program()
program.variable(cost=1.0)
gc.disable()
garbage = [Relaxation(program.matrix(), "{backend}")]
garbage.append(garbage)
del garbage
lock = importlib.import_module("mip.{backend}").ffi._lock
faulthandler.dump_traceback_later(20, exit=True)
with lock:
    assert gc.collect()
"""


@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_a_model_can_be_collected_while_cffi_holds_its_lock(backend):
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(backend=backend)], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
