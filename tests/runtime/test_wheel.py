import ast
import re
import subprocess
import sys
import zipfile
from importlib.metadata import files as files_of

import pytest
from hatchling.builders.wheel import WheelBuilder

import run
from sll_engine.runtime.locations import APP_FOLDER


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    [wheel] = WheelBuilder(str(APP_FOLDER)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


def test_the_wheel_holds_the_whole_app_in_two_packages(unpacked):
    [metadata] = unpacked.glob("*.dist-info")
    assert {path.name for path in unpacked.iterdir()} == {"sll_engine", "sll_ui", metadata.name}
    assert files(unpacked / "sll_ui") == files(APP_FOLDER / "sll_ui")
    assert files(unpacked / "sll_engine") >= files(APP_FOLDER / "sll_engine")
    app = unpacked / "sll_engine" / "_app"
    assert (app / "app.py").is_file()
    for folder in "pages", ".streamlit", "sample_data":
        assert files(app / folder) == files(APP_FOLDER / folder)
    assert "sll = sll_ui.cli:run" in (metadata / "entry_points.txt").read_text("utf-8")
    assert "Requires-Dist: streamlit" in (metadata / "METADATA").read_text("utf-8")


def test_the_samples_are_found_inside_the_wheel(unpacked):
    code = (
        "from sll_engine.data.samples import SAMPLES as S; print(S['asia'].path, S['asia'].truth)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=unpacked, text=True)
    assert printed.startswith(str(unpacked.resolve() / "sll_engine" / "_app"))
    assert "8 nodes" in printed


def test_every_package_that_is_imported_is_declared(unpacked):
    [metadata] = unpacked.glob("*.dist-info/METADATA")
    declared = set(re.findall(r"Requires-Dist: ([\w-]+)", metadata.read_text("utf-8")))
    declared |= {"distributed", "cloudpickle", "llvmlite", "markupsafe"}  # Dask's, Numba's, Jinja's
    imported = set()
    for path in unpacked.rglob("*.py"):
        if "sample_data" not in path.parts:  # its script has a dependency group
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
            imported |= {
                a.name for node in nodes if isinstance(node, ast.Import) for a in node.names
            }
    tops = {name.split(".")[0] for name in imported} - {"sll_engine", "sll_ui"}
    provided = {file.parts[0].split(".")[0] for name in declared for file in files_of(name)}
    assert tops - sys.stdlib_module_names <= provided


@pytest.mark.parametrize(
    ("build", "version", "advice"),
    [
        ("darwin-x86_64", (3, 14), "Python 3.11, 3.12 or 3.13"),
        ("win-arm64", (3, 13), "x64 build"),
        ("darwin-x86_64", (3, 13), None),
        ("darwin-arm64", (3, 14), None),
        ("win-amd64", (3, 14), None),
    ],
)
def test_a_platform_without_wheels_is_told_what_to_use(build, version, advice):
    said = run.missing_wheels(build, version)
    assert advice in said if advice else said is None
