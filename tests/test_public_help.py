"""`help()` on a public name gives its parameters, what it returns, and an example.

The examples themselves run as doctests.
"""

import ast
import dataclasses
import inspect
import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path

import pytest

import sll_engine
from sll_engine import results, trace
from sll_engine.runtime.locations import APP_FOLDER

MANUAL = (APP_FOLDER / "docs" / "python.md").read_text("utf-8")
PUBLIC = {name: getattr(sll_engine, name) for name in dir(sll_engine)}
PARTS = [trace.Call, trace.Span, trace.SymmetryCheck, trace.Reuse, trace.Conclusion]
PARTS += [results.OptimalNetwork]


def is_in_manual(name):
    return not name.startswith("_") and re.search(rf"[`.]{name}[`(]", MANUAL)


def members(kinds):
    return {
        f"{owner.__name__}.{name}": member
        for owner in [*PUBLIC.values(), *PARTS]
        if inspect.isclass(owner)
        for name, member in vars(owner).items()
        if is_in_manual(name) and isinstance(member, kinds)
    }


FUNCTIONS = {name: found for name, found in PUBLIC.items() if inspect.isfunction(found)}
FUNCTIONS |= members(type(is_in_manual))
CLASSES = [found for found in PUBLIC.values() if inspect.isclass(found)] + PARTS


def unexplained(names, text):
    """A name is explained by an entry of its own, or in a sentence."""
    wanted = (name for name in names if name != "self" and not name.startswith("_"))
    return [name for name in wanted if not re.search(rf"^ +\**{name}:|`{name}`", text, re.M)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_its_parameters_its_result_and_an_example(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]) or "", inspect.signature(FUNCTIONS[name])
    assert not unexplained(signature.parameters, text)
    assert signature.return_annotation == "None" or re.search(r"^Returns?\b", text, re.M)
    assert ">>> " in text


@pytest.mark.parametrize("owner", CLASSES)
def test_a_class_has_its_parameters_or_fields_and_an_example(owner):
    text = inspect.cleandoc(owner.__doc__ or "")
    if dataclasses.is_dataclass(owner):
        names = [field.name for field in dataclasses.fields(owner)]
        # Of a table or a report, only the fields in the manual are public.
        if owner in (sll_engine.Dataset, sll_engine.Report):
            names = filter(is_in_manual, names)
    else:
        names = () if issubclass(owner, Exception) else inspect.signature(owner).parameters
    assert not unexplained(names, text)
    assert ">>> " in text or owner in PARTS


def test_every_property_in_the_manual_is_described():
    properties = members((property, cached_property))
    assert "Blanket.members" in properties
    assert not [name for name, member in properties.items() if not member.__doc__]


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for folder in "sll_engine", "sll_ui", "pages":
        for path in Path(APP_FOLDER, folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ClassDef):
                    places[node.name.lstrip("_")].append(str(path.relative_to(APP_FOLDER)))
    assert "SLL" in places
    assert not {name: paths for name, paths in places.items() if len(paths) > 1}
