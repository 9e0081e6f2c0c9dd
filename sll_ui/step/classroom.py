"""What a teacher takes from Step through: a hand-out and a worksheet."""

from __future__ import annotations

from sll_engine.analysis import Basis
from sll_engine.formats import Export
from sll_ui.drawing.bundle import offline_page
from sll_ui.player.handouts import handout, worksheet
from sll_ui.shell.take_away import downloads, page_download
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace
from sll_ui.step import playing
from sll_ui.step.recording import Recording


def classroom_downloads(space: Workspace, played: Recording, index: int) -> None:
    run, modes = (played.sll, played.trace, played.truth), playing.modes(space)
    subject = f"SLL on {space.title}: the Markov blanket of {', '.join(space.targets)}"
    path = playing.walk_path()
    basis: Basis = "paths" if modes["truth"] else "data"
    page_download(
        "A hand-out: this player as one offline file, at this step and in this mode",
        "handout",
        lambda: handout(*run, index, modes, path=path, dags=played.dags),
        subject,
    )
    downloads(
        f"Questions on the {'true paths' if modes['truth'] else 'data'} to print, with their key",
        "worksheet",
        {"html": "Worksheet"},
        lambda _: Export(
            offline_page(worksheet(*run, basis, modes["predict"] or 1), f"Worksheet. {subject}"),
            "html",
        ),
    )
    say(
        "Both reveal the names of columns and states, scores, and counts and averages of groups of "
        "five rows or more. They never hold the rows.",
        "quiet",
    )
