"""As a library, the engine leaves its host's process as it found it."""

import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, read_table
from sll_engine.runtime import threads


@pytest.mark.parametrize("n_jobs", [1, 3])
@pytest.mark.parametrize("source", ["csv", "frame"])
def test_reading_keeps_to_n_jobs(monkeypatch, n_jobs, source):
    sizes, pool = set(), threads.ThreadPoolExecutor
    monkeypatch.setattr(
        threads, "ThreadPoolExecutor", lambda size, **more: sizes.add(size) or pool(size, **more)
    )
    frame = pd.DataFrame(np.random.default_rng(0).integers(3, size=(60_000, 4)), columns=[*"abcd"])
    if source == "csv":
        read_table(frame.to_csv(index=False).encode(), n_jobs=n_jobs)
    else:
        SLL(frame, n_jobs=n_jobs)
    assert sizes == {n_jobs}
