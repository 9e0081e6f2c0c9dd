import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# So that tests run machine code, and start no compiler of their own.
os.environ.setdefault("SLL_COMPILE_FIRST", "1")

# The same examples on every run, and no test that depends on the clock.
settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

SLOWEST = ("runtime/test_plain_njit", "browser/", "runtime/test_cluster", "runtime/", "app/")


def pytest_collection_modifyitems(items):
    """The slowest files first, so that no worker is left with a long one at the end."""

    def rank(item):
        is_in = [item.nodeid.startswith(f"tests/{start}") for start in SLOWEST]
        return is_in.index(True) if any(is_in) else len(SLOWEST)

    items.sort(key=rank)


@pytest.fixture(scope="session", autouse=True)
def _keep_work_out_of_the_users_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLL_EXPLORER_KEEP", str(tmp_path_factory.mktemp("kept")))
        yield


@pytest.fixture(scope="session")
def shared_data():
    """Public benchmark files and reference answers, which are kept beside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public benchmark data is not at ../shared/data")
    return folder
