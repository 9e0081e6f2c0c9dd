"""The cache of machine code, as a user meets it: each run is a process of its own."""

import os
import shutil
import subprocess
import sys

import pytest

OUTER = """
from inner import inner
from sll_engine.runtime.kernels import kernel

@kernel
def outer(x):
    return inner(x) + 1
"""
INNER = """
from sll_engine.runtime.kernels import kernel

FACTOR = 2

@kernel
def inner(x):
    return FACTOR * x
"""
SCRIPT = "from outer import outer; print(outer(10), len(outer.stats.cache_hits))"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "outer.py").write_text(OUTER, encoding="utf-8")
    (folder / "inner.py").write_text(INNER, encoding="utf-8")
    return folder


def run(project, before=""):
    """The kernel's answer, and whether it came from the cache."""
    env = {
        **os.environ,
        "NUMBA_CACHE_DIR": str(project.parent / "cache"),
        "PYTHONPATH": os.pathsep.join(sys.path),
        "SLL_COMPILE_FIRST": "1",
    }
    command = [sys.executable, "-B", "-c", before + SCRIPT]
    done = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    answer, hits = map(int, done.stdout.split())
    return answer, bool(hits)


def test_code_is_reused_until_something_that_it_reaches_changes(project):
    assert run(project) == (21, False)
    moved = shutil.copytree(project, project.with_name("elsewhere"))
    (moved / "inner.py").write_text(f"# A remark.\n{INNER}\nUNUSED = 1\n", encoding="utf-8")
    assert run(moved) == (21, True)
    (moved / "inner.py").write_text(INNER.replace("= 2", "= 3"), encoding="utf-8")
    assert run(moved) == (31, False)


def test_damaged_files_are_made_again(project):
    run(project)
    cut, flipped = sorted(project.parent.glob("cache/*/*er-*"))
    cut.write_bytes(cut.read_bytes()[:100])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 3] ^= 1
    flipped.write_bytes(content)
    assert run(project) == (21, False)
    assert run(project) == (21, True)


def test_a_full_disk_only_costs_the_cache(project):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    assert run(project, before=limit) == (21, False)
    assert not list(project.parent.glob("cache/*/*"))


def test_a_folder_that_cannot_be_made_only_costs_the_cache(project):
    (project.parent / "cache").write_text("a file in the way", encoding="utf-8")
    assert run(project) == (21, False)
