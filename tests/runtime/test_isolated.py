"""A parser in a process of its own can crash, hang or print without harm."""

import os
import sys
import time

import pytest

from sll_engine import Cancelled, Progress
from sll_engine.runtime.isolated import ParserFailed, parse_isolated


def parse(parser, *arguments, seconds=60, progress=None):
    return parse_isolated(parser, *arguments, seconds=seconds, progress=progress or Progress())


def test_what_a_parser_prints_stays_out_of_its_answer():
    assert parse(os.write, 1, b"a warning\n") == (10, ("a warning",))


def test_a_crash_and_an_error_are_failures():
    with pytest.raises(ParserFailed):
        parse(os._exit, 139)
    with pytest.raises(ParserFailed, match="invalid literal"):
        parse(int, "x")


def test_a_parser_that_hangs_is_timed_out_or_cancelled():
    with pytest.raises(TimeoutError):
        parse(time.sleep, 600, seconds=0)
    (progress := Progress()).cancel()
    with pytest.raises(Cancelled):
        parse(time.sleep, 600, progress=progress)


@pytest.mark.parametrize(
    ("name", "value"), [("executable", "host.exe"), ("executable", ""), ("frozen", True)]
)
def test_a_host_that_is_not_python_is_not_started(monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    assert parse(os.getpid).value == os.getpid()
