"""With an empty kernel cache. Each run is a process of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
AS_THE_COMMAND = "from sll_engine.runtime import claim_process; claim_process()\n"
NO_OTHER_PROCESS = AS_THE_COMMAND + "import sys; sys.frozen = True\n"
LEARN = """
import json, numpy as np, pandas as pd
from naive import random_table
from sll_engine import SLL
from sll_engine.runtime import interpreter

interpreter._Allowance.seconds = 600  # however busy this machine is
amounts = np.random.default_rng(1).normal(size=(120, 4)).cumsum(axis=1)
amounts[::7, 2] = np.nan
tables = {"bdeu": random_table(5, 5, rows=120, density=0.6), "mixed": pd.DataFrame(amounts)}
results = []
for score, table in tables.items():
    sll = SLL(table, score=score, max_exact=3, ess=3)
    target, other = sll.data.names[:2]
    results += [(call.arcs, call.score.hex()) for call in sll.trace(target).calls]
    results += [sorted(sll.network(method).dag.edges) for method in ("sll+r", "mmhc")]
    results.append(sll.explain(target, other, method="sll+r").margin)
print(json.dumps(results))
"""


def python(script, cache=None):
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, [TESTS, TESTS.parent]))}
    env |= {"SLL_COMPILE_FIRST": "1"}
    if cache is not None:
        env |= {"NUMBA_CACHE_DIR": str(cache), "SLL_COMPILE_FIRST": "0"}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_a_small_job_compiles_nothing_and_gets_the_same_bits(tmp_path):
    assert python(NO_OTHER_PROCESS + LEARN, tmp_path) == python(LEARN)
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.code")] == ["_probe"]


def test_a_call_that_lasts_is_undone_and_compiled(tmp_path):
    script = """
import numpy as np
from sll_engine.runtime import interpreter
from sll_engine.runtime.kernels import kernel

def count_up(cells):
    for _ in range(100_000):
        for k in range(len(cells)):
            cells[k] += 1

count_up.__module__ = "sll_engine.runtime.kernels"
interpreter._Allowance.seconds = 0.2
cells = np.zeros(1000, np.int64)
kernel(count_up)(cells)
print([int(cells.min()), int(cells.max()), int(interpreter._Allowance.seconds <= 0)])
"""
    assert python(NO_OTHER_PROCESS + script, tmp_path) == [100_000, 100_000, 1]
    assert list(tmp_path.rglob("count_up*.code"))


def test_the_interpreter_hides_no_error_and_divides_as_machine_code_does(tmp_path):
    script = """
import json, math, numpy as np
from sll_engine.runtime.kernels import kernel

def past_the_end(cells):
    return cells[len(cells)]

def limits(x):
    return math.log(x), math.sqrt(x - 1), math.exp(x + 1000), 1 / x, 1 / math.sqrt(x)

past_the_end.__module__ = limits.__module__ = "sll_engine.runtime.kernels"
try:
    kernel(past_the_end)(np.zeros(3))
except IndexError:
    print(json.dumps(list(map(str, kernel(limits)(0.0)))))
"""
    assert python(NO_OTHER_PROCESS + script, tmp_path) == ["-inf", "nan", "inf", "inf", "inf"]
    assert not list(tmp_path.rglob("limits*.code"))


def test_a_library_call_starts_no_process(tmp_path):
    script = """
import sys
started = []
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and started.append(event))
from sll_engine.scores.interface import subset_masks

subset_masks(2, 2)
print([len(started), len(subset_masks.signatures)])
"""
    assert python(script, tmp_path) == [0, 1]


def test_another_process_fills_the_cache_after_the_first_has_ended(tmp_path):
    script = """
from sll_engine.runtime.first_run import start_compiler
from sll_engine.scores.interface import subset_masks

assert subset_masks(2, 2).tolist() == [3, 1, 2, 0]
assert not subset_masks.signatures and start_compiler.cache_info().currsize
print(start_compiler().pid)
"""
    compiler = python(AS_THE_COMMAND + script, tmp_path)
    try:
        made = len(list(tmp_path.rglob("*.code")))
        for _ in range(3000):
            if len(list(tmp_path.rglob("*.code"))) > made:
                break
            time.sleep(0.1)
        else:
            pytest.fail("nothing was compiled")
        probe = "from sll_engine.runtime.first_run import *\nwith only_compiler() as x: print(+x)"
        assert python(probe, tmp_path) == 0
    finally:
        os.kill(compiler, signal.SIGTERM)
