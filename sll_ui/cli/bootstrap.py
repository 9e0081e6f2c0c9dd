"""Count how often each blanket member, or each edge, comes back in resampled tables."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from sll_engine import analysis
from sll_engine.formats import Export, csv_export, json_export
from sll_engine.methods import BLANKET_METHODS
from sll_ui.cli.console import show_json, show_table
from sll_ui.cli.learner_flags import add_learner_flags, learner_from, method_from
from sll_ui.cli.output_flags import add_output_flags, check_outputs, write_outputs
from sll_ui.cli.table_flags import add_table_flags, table_from


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--target",
        "-t",
        action="append",
        metavar="COLUMN",
        help="resample its blanket; may be repeated",
    )
    parser.add_argument(
        "--method",
        choices=BLANKET_METHODS,
        type=str.lower,
        help="default: sll for a target's blanket, and sll+c for the network, with no target",
    )
    parser.add_argument("--repeats", type=int, default=100, metavar="N", help="default: 100")
    add_output_flags(parser, ("csv", "json"))
    add_learner_flags(parser)
    add_table_flags(parser)


def run(arguments: Namespace) -> None:
    check_outputs(arguments)
    data = table_from(arguments, needed=arguments.target or ())
    arguments.usual_method = "sll" if arguments.target else "sll+c"
    options = {
        "method": method_from(arguments),
        "repeats": arguments.repeats,
        "seed": arguments.seed,
    }
    rows: Sequence[analysis.MemberShare | analysis.EdgeShare]
    header: Sequence[str]
    with learner_from(arguments, data) as learner:
        if arguments.target:
            kind, header = "members", analysis.MemberShare._fields
            rows = analysis.bootstrap_blankets(learner, arguments.target, **options).members
        else:
            kind, header = "edges", analysis.EdgeShare._fields
            rows = analysis.bootstrap_network(learner, **options).edges
    fields = {"repeats": arguments.repeats, kind: [row._asdict() for row in rows]}

    def export(format: str) -> Export:
        return (
            csv_export(header, rows, data.names)
            if format == "csv"
            else json_export("bootstrap", fields)
        )

    write_outputs(arguments, export)
    if arguments.json:
        show_json(fields)
    else:
        show_table(header, [[*row[:2], *(f"{share:.0%}" for share in row[2:])] for row in rows])
