"""The cache of machine code, as a user meets it: each run is a process of its own."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from sll_engine.runtime import cache_files, compiler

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


@pytest.fixture
def tried_project(project):
    """Its cache has the kernel that tries Numba's internals, which saves compiling that."""
    assert compiler.INTERNALS
    (kernels := project.parent / "cache" / "kernels").mkdir(parents=True)
    for path in cache_files.cache_folder().glob("_probe-*.code"):
        shutil.copy(path, kernels)
    return project


def run(project, before="", cache="cache"):
    """The kernel's answer, and whether it came from the cache."""
    env = {
        **os.environ,
        "NUMBA_CACHE_DIR": str(project.parent / cache),
        "PYTHONPATH": os.pathsep.join(sys.path),
        "SLL_COMPILE_FIRST": "1",
    }
    command = [sys.executable, "-B", "-c", before + SCRIPT]
    done = subprocess.run(command, cwd=project, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    answer, hits = map(int, done.stdout.split())
    return answer, bool(hits)


def test_code_is_reused_until_something_that_it_reaches_changes(tried_project):
    project = tried_project
    assert run(project) == (21, False)
    moved = shutil.copytree(project, project.with_name("elsewhere"))
    (moved / "inner.py").write_text(f"# A remark.\n{INNER}\nUNUSED = 1\n", encoding="utf-8")
    assert run(moved) == (21, True)
    (moved / "inner.py").write_text(INNER.replace("= 2", "= 3"), encoding="utf-8")
    assert run(moved) == (31, False)


def test_damaged_files_are_made_again(tried_project):
    project = tried_project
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


def test_a_folder_that_cannot_be_entered_only_costs_the_cache(project):
    """Too long a name fails as a forbidden folder does, but for the superuser too."""
    command = "from sll_engine.runtime import claim_process, first_run; claim_process(); "
    first_run = "import os; del os.environ['SLL_COMPILE_FIRST']; assert first_run.is_first_run(); "
    assert run(project, before=command + first_run, cache="x" * 300) == (21, False)


@pytest.mark.parametrize(
    "damage",
    [
        "import numba.core.compiler as c; del c.CompileResult._rebuild; ",
        "import llvmlite.ir as ir; ir.IRBuilder.cttz = lambda self, x, _: x; ",
    ],
    ids=["fails on loading", "computes wrongly"],
)
def test_a_kernel_works_when_a_private_part_of_numba_does_not(project, damage):
    """test_plain_njit.py takes away a name that is imported."""
    check = "from sll_engine.runtime.compiler import INTERNALS; assert INTERNALS is None; "
    assert run(project, before=damage + check) == (21, False)


def test_only_our_own_unused_files_are_pruned(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    folder, digest = cache_files.cache_folder(), "0123456789abcdef01234567"
    names = [f"unused-{digest}.code", f"all-{digest}", f"used-{digest}.code", "notes.txt"]
    for name in names:
        cache_files.write_whole(folder / name, b"")
    cache_files.write_whole(folder / f"njit-{digest}" / "index", b"")
    long_ago = time.time() - (cache_files.MOST_UNUSED_DAYS + 1) * cache_files.DAY
    for path in folder.iterdir():
        os.utime(path, (long_ago, long_ago))
    cache_files.read_whole(folder / names[2])
    cache_files.prune()
    assert {path.name for path in folder.iterdir()} == set(names[2:])


def test_an_empty_setting_does_not_put_the_cache_in_the_working_folder(monkeypatch):
    for name in "XDG_CACHE_HOME", "NUMBA_CACHE_DIR":
        monkeypatch.setenv(name, "")
    assert cache_files.cache_folder().is_absolute()
