"""Report what a column depends on, how much and how surely. Implies --recommended."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from sll_engine.formats import Export, json_export
from sll_ui.cli.console import note, show, show_json, show_table
from sll_ui.cli.learner_flags import add_learner_flags, add_method_flag, learner_from, method_from
from sll_ui.cli.output_flags import add_output_flags, check_outputs, write_outputs
from sll_ui.cli.table_flags import add_table_flags, options_from, table_from, table_path

if TYPE_CHECKING:
    from sll_engine import Report

_PREMISES = {
    "before": "settled before the target, which gives their edges a direction",
    "after": "settled after the target, and so neither selected nor held fixed",
    "adjust": "held fixed in the selection and in every effect",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--target", "-t", required=True, metavar="COLUMN")
    add_method_flag(parser, ("sll+r", "sll"), "sll+r")
    parser.add_argument("--outcome", metavar="STATE", help="the state that effects are about")
    parser.add_argument("--arrows", action="store_true", help="show the directions that fit best")
    parser.add_argument("--details", action="store_true", help="print more on each column")
    group = parser.add_argument_group("what you know of other columns (each may be repeated)")
    for name, text in _PREMISES.items():
        group.add_argument(
            f"--{name}", nargs="+", action="extend", default=[], metavar="COLUMN", help=text
        )
    add_output_flags(parser, ("html", "json"))
    add_learner_flags(parser)
    add_table_flags(parser)
    parser.set_defaults(recommended=True)


def run(arguments: Namespace) -> None:
    check_outputs(arguments)
    premises = {name: getattr(arguments, name) for name in _PREMISES}
    data = table_from(arguments, needed=[arguments.target])

    from sll_engine import report
    from sll_ui.report import headline

    with learner_from(arguments, data, tells_design=arguments.json) as learner:
        found = report(
            learner,
            arguments.target,
            method=method_from(arguments),
            seed=arguments.seed,
            outcome=arguments.outcome,
            arrows=arguments.arrows,
            **premises,
        )
    found = found.read_from(str(table_path(arguments.file)), options_from(arguments).as_keywords())
    notes = [*headline.cautions(found), *headline.notes(found)]
    note(*(text for text in notes if text not in data.notes))
    for warning, columns in headline.leak_warnings(found):
        note(f"{warning} Try {shlex.join(['--skip', *columns])}.")

    def export(format: str) -> Export:
        if format == "json":
            return json_export("report", found.to_dict())
        return Export(found.to_html().encode(), "html")

    write_outputs(arguments, export)
    if arguments.json:
        show_json(found.to_dict())
        return
    _show_answer(found)
    if arguments.arrows:
        show("", headline.ARROWS_AGAINST_TIME)
    if arguments.details:
        _show_details(found)


def _show_answer(found: Report) -> None:
    from sll_ui.report import headline, sentences

    lines = [found.headline, headline.sufficiency(found), headline.assumption(found)]
    show(*filter(None, [*lines, found.design.note]))
    if not found.listed:
        return
    rows = []
    for name in found.listed:
        figures, remarks = "", sentences.remarks(found, name)
        if effect := found.weighing.link(name).effect:
            figures = "{} ({} to {})".format(*sentences.effect_figures(found, effect))
            remarks.insert(0, sentences.compared(found, name, effect))
        rows.append((name, figures, sentences.standing_word(found, name), "; ".join(remarks)))
    show("", f"{sentences.effect_heading(found)}, with the others held fixed:")
    show_table(("column", "effect (95% interval)", "how sure", "comparing"), rows)


def _show_details(found: Report) -> None:
    from sll_ui.report import sentences

    for name in [*found.listed, *found.weighing.outsiders]:
        link = found.weighing.link(name)
        show("", f"{name}: {sentences.pattern(found, name, link)}")
        show(sentences.standing(found, name, link))
