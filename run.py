"""Set up SLL Explorer in .venv, if that is not done yet, and run it. Needs only Python.

python run.py app [FILE] [--port N] [--no-browser]    open the explorer
python run.py test [PYTEST ARGUMENTS]                 run the tests
python run.py lowest [PYTEST ARGUMENTS]               run them at the lowest allowed versions
python run.py lint                                    check style, types, layers and scripts
python run.py samples                                 make sample_data/ again
python run.py benchmark SCRIPT [ARGUMENTS]            run a script with the peers installed
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
IS_LOWEST = sys.argv[1:2] == ["lowest"]
VENV = ROOT / (".venv-lowest" if IS_LOWEST else ".venv")
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
# Of this Python, and not of the machine, which may be emulating it.
PLATFORM = sysconfig.get_platform() if os.name == "nt" else f"{sys.platform}-{os.uname().machine}"

BROWSER_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
BROWSER_PATHS = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)


def app(arguments: list[str]) -> int:
    install()
    return hand_over("-m", "sll_engine", "app", *arguments)


def test(arguments: list[str]) -> int:
    install("test")
    if not find_browser():
        if os.environ.get("CI"):
            sys.exit("The browser tests need Chromium or Chrome, and neither was found.")
        say("Found no Chromium or Chrome, so the browser tests will be skipped.")
    os.chdir(ROOT)
    # Python may be set not to keep bytecode, and the tests start many processes.
    python("-m", "compileall", "-q", "sll_engine", "sll_ui")
    say("Compiling the engine, so that the test workers do not each do it.")
    # Whole files go to a worker, since the tests of a file share servers and learners.
    workers = ("-n", "2", "--dist", "loadfile", "--no-loadscope-reorder")
    return python("-m", "sll_engine.warmup") or hand_over("-m", "pytest", *workers, *arguments)


def lowest(arguments: list[str]) -> int:
    """The tests, in an environment of their own: see IS_LOWEST."""
    return test(arguments)


def lint(arguments: list[str]) -> int:
    install("test", "lint")  # mypy reads the types of the optional extras too
    os.chdir(ROOT)
    checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",))
    layers = subprocess.call([str(PYTHON.with_name("lint-imports")), "--no-cache", "--no-logo"])
    scripts = python(".ci/check_scripts.py")
    return max(layers, scripts, *(python("-m", *check, *arguments) for check in checks))


def samples(arguments: list[str]) -> int:
    install("samples")
    return hand_over(str(ROOT / "sample_data" / "make.py"), *arguments)


def benchmark(arguments: list[str]) -> int:
    if not arguments:
        sys.exit("Name one of the scripts in benchmarks/.")
    install("test", "benchmark")
    return hand_over(*arguments)


def install(*groups: str) -> None:
    """The project and these dependency groups of pyproject.toml, unless nothing has changed."""
    import tomllib  # here, so that an old Python gets as far as the message in main()

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = [package for group in groups for package in project["dependency-groups"][group]]
    requirements = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    wanted = {"project": (str(ROOT), requirements, project["project"])}
    wanted |= {group: project["dependency-groups"][group] for group in groups}
    stamps = {
        VENV / f"installed-{name}.txt": hashlib.sha256(repr(value).encode()).hexdigest()
        for name, value in wanted.items()
    }
    if not PYTHON.exists():
        make_environment()
    if all(path.is_file() and path.read_text("ascii") == mark for path, mark in stamps.items()):
        return
    if lack := missing_wheels(PLATFORM, sys.version_info[:2]):
        say(lack)
    say(f"Installing packages into {VENV.name}. This takes a minute or two, and is not repeated.")
    # An older wheel is better than a newer release that would need a compiler.
    options = ("--quiet", "--disable-pip-version-check", "--prefer-binary")
    steps = [("--editable", str(ROOT), *packages)]
    if IS_LOWEST:  # afterward, since the tests' peers ask for later versions than they need
        extras = project["project"]["optional-dependencies"].values()
        steps.append(("--no-warn-conflicts", *lowest_versions(requirements.splitlines(), *extras)))
    if any(python("-m", "pip", "install", *options, *step) for step in steps):
        sys.exit("The packages could not be installed; pip's reason is above.")
    for path, mark in stamps.items():
        path.write_text(mark, "ascii")


def missing_wheels(build: str, version: tuple[int, ...]) -> str | None:
    """Why the install is likely to fail here, and the way out."""
    if build == "darwin-x86_64" and version >= (3, 14):
        return (
            "Numba has no wheel for Intel Macs from Python 3.14, so delete .venv and run this with "
            "Python 3.11, 3.12 or 3.13."
        )
    if build == "win-arm64":
        return (
            "Some packages have no wheel for Windows on ARM, so if the install fails, delete .venv "
            "and run this with the x64 build of Python, which Windows emulates."
        )
    return None


def lowest_versions(*lists: list[str]) -> list[str]:
    """`name>=1.2,<2` becomes `name==1.2,<2`."""
    lines = [line for requirements in lists for line in requirements]
    return [line.replace(">=", "==", 1) for line in lines if re.match(r"[\w.,\[\]-]+>=", line)]


def make_environment() -> None:
    say(f"Making a Python environment in {VENV.name}.")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        shutil.rmtree(VENV, ignore_errors=True)
        sys.exit("Python could not make it. On Debian and Ubuntu, install python3-venv first.")


def find_browser() -> bool:
    """Name a system browser in SLL_TEST_BROWSER, or else fetch Playwright's own."""
    if os.environ.get("SLL_TEST_BROWSER"):
        return True
    for candidate in (*BROWSER_COMMANDS, *map(os.path.expandvars, BROWSER_PATHS)):
        if path := shutil.which(candidate):
            os.environ["SLL_TEST_BROWSER"] = path
            return True
    return python("-m", "playwright", "install", "chromium") == 0


def python(*arguments: str) -> int:
    return subprocess.call([str(PYTHON), *arguments])


def hand_over(*arguments: str) -> int:
    """Run the last step so that Ctrl-C is its to handle."""
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)
    return python(*arguments)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    commands = {run.__name__: run for run in (app, test, lowest, lint, samples, benchmark)}
    if not arguments or arguments[0] not in commands:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"SLL Explorer needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    try:
        return commands[arguments[0]](arguments[1:])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
