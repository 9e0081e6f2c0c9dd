"""Do the paper's results hold?"""

from functools import partial

from sll_engine.analysis import Measurement, run_experiment, verdicts
from sll_engine.formats import spreadsheet_csv
from sll_engine.runtime import Workers
from sll_engine.warmup import compile_kernels
from sll_ui.experiments.figures import FIGURES, show_results
from sll_ui.experiments.plan_form import PlanRequest, plan_form
from sll_ui.shell.background import outcome
from sll_ui.shell.controls import switch
from sll_ui.shell.jobs import Job
from sll_ui.shell.links import write_link
from sll_ui.shell.screen import open_screen
from sll_ui.shell.take_away import download
from sll_ui.shell.text import say


def measure(request: PlanRequest, job: Job) -> list[Measurement]:
    compile_kernels(job.progress)
    # One sample at a time, so that no method is timed while another runs.
    for so_far in run_experiment(request.plan(), Workers(1), job.progress):
        job.partial = so_far
    return so_far


def show(measurements: list[Measurement], figure: str, is_complete: bool = False) -> None:
    show_results(measurements, figure)
    if not is_complete:
        say("The paper's claims are judged once every sample is in.", "quiet")
    elif lines := verdicts(measurements):
        say("\n".join(lines), "info")
    download(
        "Download every measurement",
        "experiment.csv",
        spreadsheet_csv(Measurement._fields, measurements),
    )


space = open_screen("experiments")
write_link(space, with_data=False)
say("Do the paper's results hold?", "heading")
request = plan_form()

if request is None:
    say(
        "An experiment draws samples from networks whose true graphs are known, shuffles their "
        "columns, and counts each method's errors. These choices take a few seconds.\n\n"
        "SLL and HITON learn blankets: SLL by scoring small networks, HITON by tests of "
        "independence. The others learn a whole network. SLL+C joins SLL's local results by "
        "rules, and SLL+G by a greedy search. MMHC, tabu search and GES are the paper's rivals. "
        "Our refinement, SLL+R, can be added under Methods.",
        "info",
    )
else:
    figure = switch(
        "Figure", "experiment.figure", {name: tab for name, (tab, _) in FIGURES.items()}
    )
    shown = partial(show, figure=figure)
    if results := outcome(
        space.other_jobs, "Experiment", request, partial(measure, request), shown
    ):
        shown(results, is_complete=True)
