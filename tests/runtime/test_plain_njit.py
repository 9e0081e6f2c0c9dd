"""The engine with a private name of Numba taken away, and every index checked.

One process serves both, since either needs the kernels compiled afresh.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from naive import random_table

from sll_engine import SLL, Knowledge
from sll_engine.search.dynamic_program import FEWEST_BOUNDED

SCRIPT = """
import json, numba.core.caching as caching, numpy as np
renamed = vars(caching).pop("NullCache")
from sll_engine.runtime.compiler import INTERNALS
caching.NullCache = renamed  # Numba itself would know the new name
from sll_engine.search.parent_sets import permuted_mask
from test_plain_njit import searches

assert INTERNALS is None
try:
    permuted_mask(0b100, np.arange(2))
except IndexError:
    print(json.dumps(searches()))
"""


def searches():
    """Each call's arcs and score: pruned searches, GES, and the mixed score's widest block."""
    data = random_table(3, FEWEST_BOUNDED + 3, rows=300, density=0.7)
    known = Knowledge(required=[("x0", "x1")], forbidden=[("x2", "x3")])
    calls = [SLL(data, ess=20).optimal_network(data.names[:size]) for size in (FEWEST_BOUNDED, 12)]
    calls += SLL(data, ess=20, max_parents=3, knowledge=known).trace("x0").calls
    calls += SLL(data, ess=20, max_exact=4).trace("x0").calls

    rng = np.random.default_rng(0)
    states = rng.integers(90, size=3000)
    frame = pd.DataFrame(rng.normal(size=(3000, 3)).cumsum(axis=1) + states[:, None] % 5)
    frame["many"] = [f"s{state}" for state in states]
    frame.iloc[::9, 1] = np.nan
    calls += SLL(frame, score="mixed").trace("many").calls
    return [[list(map(list, call.arcs)), call.score] for call in calls]


def test_the_searches_agree_and_stay_within_their_arrays():
    here = Path(__file__).parent
    paths = os.pathsep.join(map(str, [here, *here.parents[:2]]))
    env = {**os.environ, "PYTHONPATH": paths, "NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for (arcs, score), expected in zip(json.loads(done.stdout), searches(), strict=True):
        assert [arcs, pytest.approx(score, rel=1e-12)] == expected
