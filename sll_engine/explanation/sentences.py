"""Why two variables are neighbors, spouses or neither."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from sll_engine.engine import Engine
from sll_engine.errors import InputError
from sll_engine.explanation.alternatives import edge_margin, separator
from sll_engine.explanation.refined_reasons import reason_for
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.trace import Call, Trace
from sll_engine.wording import listed

# In a short table, even a column that explains much may gain less than its edge's penalty.
TOO_WEAK = (
    "An edge would not improve the score: they are too weakly related, or the rows are too few "
    "to pay for it."
)


@dataclass(frozen=True)
class Explanation:
    """`call` numbers the deciding call in `sll.trace(target)`, and `nodes` is its Z.

    `explained_by` is a minimal set that separates the two in that call's network. `margin` is the
    best score on Z with an edge between them, less the best without; None where prior knowledge
    leaves no choice. `exact` is False where GES stood in for the search.

    SLL+R makes no such calls. There `nodes` are the two and the blanket, and `margin` is what the
    other column gains beside the rest of the blanket, less its penalty.
    """

    target: str
    other: str
    relation: Literal["neighbor", "spouse", "none"]
    sentence: str
    call: int | None
    nodes: tuple[str, ...]
    explained_by: tuple[str, ...]
    margin: float | None
    exact: bool


def explain(engine: Engine, trace: Trace, other: str) -> Explanation:
    """For the first target of a trace made by this learner."""
    target, other = _checked_pair(engine, trace.targets[0], other)
    blanket = trace.blankets[target]
    relation: Literal["neighbor", "spouse", "none"]
    if other in blanket.neighbors:
        relation, call = "neighbor", _settling(_run(trace, 1, target))
        sentence = (
            f"{other} is a neighbor of {target}. Each kept the other to the end of its own "
            "search: nothing else explains their link away."
        )
    elif other in blanket.spouses:
        relation, (call, sentence) = "spouse", _spouse(trace, target, other)
    else:
        relation, (call, sentence) = "none", _outsider(trace, target, other)
    sentence = _with_knowledge(engine, target, other, sentence, relation == "spouse")
    margin = edge_margin(engine, call.nodes, target, other)
    separators = separator(call, target, other)
    return Explanation(
        target, other, relation, sentence, call.number, call.nodes, separators, margin, call.exact
    )


@one_blas_thread()
def explain_refined(engine: Engine, target: str, other: str) -> Explanation:
    target, other = _checked_pair(engine, target, other)
    context, local = engine.refined(target)
    blanket = local.blanket(context.names)
    relation: Literal["neighbor", "spouse", "none"] = (
        "neighbor"
        if other in blanket.neighbors
        else "spouse"
        if other in blanket.spouses
        else "none"
    )
    sentence, margin, separators = reason_for(context, local, engine.data.index(other))
    sentence = _with_knowledge(engine, target, other, sentence, relation == "spouse")
    nodes = tuple(sorted({target, other, *blanket.members}, key=engine.data.index))
    known, arcs = engine.settings.knowledge, [(target, other), (other, target)]
    is_settled = relation != "spouse" and (
        any(arc in known.required for arc in arcs) or all(known.why_forbidden(*arc) for arc in arcs)
    )
    return Explanation(
        target,
        other,
        relation,
        sentence,
        None,
        nodes,
        separators,
        None if is_settled else margin,
        True,
    )


def _checked_pair(engine: Engine, target: str, other: str) -> tuple[str, str]:
    [target], [other] = engine.target_names([target]), engine.target_names([other])
    if other == target:
        raise InputError(f"Choose a variable other than {target!r} itself.")
    return target, other


def _run(trace: Trace, algorithm: int, target: str) -> list[Call]:
    span = next(s for s in trace.spans if (s.algorithm, s.target) == (algorithm, target))
    return [
        s for s in trace.steps[span.start : span.stop] if isinstance(s, Call) and s.span == span.id
    ]


def _settling(calls: Sequence[Call]) -> Call:
    """The last call to change the set, whose Z therefore holds all the final members."""
    return next(call for call in reversed(calls) if call.changed)


def _dropping(calls: Iterable[Call], name: str) -> Call | None:
    return next(
        (c for c in calls if name not in c.after and (name == c.candidate or name in c.before)),
        None,
    )


def _spouse(trace: Trace, target: str, other: str) -> tuple[Call, str]:
    blanket, own = trace.blankets[target], _run(trace, 3, target)
    finder = target if other in own[-1].after else other
    call, shared = _settling(_run(trace, 3, finder)), blanket.shared_children[other]
    if not (children := shared & blanket.neighbors):
        return call, (
            f"{other} is a spouse of {target} by the paper's rule: the last network in the search "
            f"from {finder} made both parents of {listed(shared)}. But the search for neighbors "
            f"did not confirm {listed(shared)} as linked to {target}, so this spouse is doubtful, "
            "and the confirmed spouse rule would not accept it for that reason."
        )
    both = f"both are parents of {listed(children)}"
    sentence = f"{other} is a spouse of {target}: they have no edge, but {both}."
    if unconfirmed := shared - children:
        sentence += (
            f" The search for spouses also made them parents of {listed(unconfirmed)}, which the "
            "search for neighbors did not confirm, and so is not in the blanket on that account."
        )
    if finder == target:
        return call, f"{sentence} Once a shared child is known, one says something about the other."
    return (
        call,
        f"{sentence} The search from {target} missed this, and the search from {other} found it.",
    )


def _outsider(trace: Trace, target: str, other: str) -> tuple[Call, str]:
    opening = f"{other} is not in the blanket of {target}."
    call = _dropping(_run(trace, 1, target), other)
    if call is None:
        call = _dropping(_run(trace, 1, other), target)
        assert call is not None
        opening += (
            f" The search from {target} kept it, but the search from {other} dropped {target}, so "
            "the symmetry check removed it."
        )
    elif call.candidate != other:
        opening += f" It was kept at first, until {call.candidate} came in."
    if separators := separator(call, target, other):
        cause = (
            f"Given {listed(sorted(separators))}, an edge between them does not improve the score."
        )
    else:
        cause = TOO_WEAK
    if _dropping(_run(trace, 3, target), other):
        cause += " Later it was tried as a spouse, and dropped again."
    shared = trace.blankets[target].shared_children
    if spouses := {spouse for spouse, children in shared.items() if other in children}:
        cause += (
            f" A search for spouses did make it a child of {target} and {listed(spouses)}, but "
            "that search adds only spouses."
        )
    return call, f"{opening} {cause}"


def _with_knowledge(engine: Engine, target: str, other: str, sentence: str, is_spouse: bool) -> str:
    known, arcs = engine.settings.knowledge, [(target, other), (other, target)]
    for u, v in arcs:
        if (u, v) in known.required:
            return f"{other} is a neighbor of {target} because prior knowledge requires {u} → {v}."
    rules = [rule for arc in arcs if (rule := known.why_forbidden(*arc))]
    if len(rules) == 2:
        verdict = sentence if is_spouse else f"{other} is not in the blanket of {target}."
        return f"{verdict} Prior knowledge rules out an edge between them: {' and '.join(rules)}."
    return (
        f"{sentence} Prior knowledge allows one direction only: {rules[0]}." if rules else sentence
    )
