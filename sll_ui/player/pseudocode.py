"""The algorithms in plain words, under the paper's line numbers: (number, depth, text)."""

from typing import Any

_LISTINGS: dict[int | str, tuple[str, list[tuple[int, int, str]]]] = {
    0: (
        "The Markov blanket of t",
        [
            (1, 0, "H*(t) ← the neighbors of t (Algorithm 2)"),
            (2, 0, "S*(t) ← the spouses of t (Algorithm 4)"),
            (3, 0, "the blanket is H*(t) together with S*(t)"),
        ],
    ),
    1: (
        "Algorithm 1 · potential neighbors of t",
        [
            (1, 0, "O ← all variables but t;  H(t) ← nothing"),
            (2, 0, "while O has members:"),
            (3, 1, "pick a candidate v from O"),
            (4, 1, "take v out of O"),
            (5, 1, "Z ← t, v and H(t)"),
            (6, 1, "A ← OptimalNetwork(Z), the best DAG"),
            (7, 1, "H(t) ← whatever has an edge to t in A"),
            (9, 0, "the answer is H(t)"),
        ],
    ),
    2: (
        "Algorithm 2 · neighbors of t",
        [
            (1, 0, "H*(t) ← Algorithm 1 for t"),
            (2, 0, "for each v in H*(t):"),
            (3, 1, "H(v) ← Algorithm 1 for v"),
            (4, 1, "if t is missing from H(v):"),
            (5, 2, "take v out of H*(t)"),
            (8, 0, "the answer is H*(t)"),
        ],
    ),
    3: (
        "Algorithm 3 · potential spouses of t",
        [
            (1, 0, "find the neighbors of t's neighbors"),
            (2, 0, "O ← those, less t and H*(t);  S(t) ← nothing"),
            (3, 0, "while O has members:"),
            (4, 1, "pick a candidate v from O"),
            (5, 1, "take v out of O"),
            (6, 1, "Z ← t, v, H*(t) and S(t)"),
            (7, 1, "A ← OptimalNetwork(Z), the best DAG"),
            (8, 1, "S(t) ← the spouses of t in A"),
            (10, 0, "the answer is S(t)"),
        ],
    ),
    4: (
        "Algorithm 4 · spouses of t",
        [
            (1, 0, "S*(t) ← Algorithm 3 for t"),
            (2, 0, "for each v two steps from t:"),
            (3, 1, "S(v) ← Algorithm 3 for v"),
            (4, 1, "if t is in S(v):"),
            (5, 2, "add v to S*(t)"),
            (8, 0, "the answer is S*(t)"),
        ],
    ),
    "sll+c": (
        "Algorithm 5 · SLL+C",
        [
            (2, 0, "H(v) ← Algorithm 1, for every v"),
            (4, 0, "link u and v if each lists the other (AND)"),
            (7, 0, "S(v) ← Algorithm 3, for every v"),
            (12, 0, "for spouses v, u and their shared child w:"),
            (13, 1, "if that fits the arrows so far:"),
            (15, 2, "direct v → w ← u"),
            (20, 0, "direct the rest, with no cycle and, if possible, no new v-structure"),
            (21, 0, "the answer is the DAG"),
        ],
    ),
    "sll+g": (
        "Algorithm 6 · SLL+G",
        [
            (2, 0, "H(v) ← Algorithm 1, for every v"),
            (4, 0, "allow u — v if either lists the other (OR)"),
            (
                5,
                0,
                "add, remove or reverse the allowed arc that gives the best score, never going "
                "back "
                "to one of the last 100 DAGs; stop after 15 moves with no new best",
            ),
            (6, 0, "the answer is the best DAG met"),
        ],
    ),
    "sll+r": (
        "SLL+R · refined",
        [
            (2, 0, "propose edges: a forward selection for each v, and what improves a first DAG"),
            (4, 0, "keep each edge that is more likely than not, averaging over DAGs and priors"),
            (5, 0, "direct them as in the best-scoring DAG"),
            (6, 0, "the answer is that DAG"),
        ],
    ),
    "search": (
        "Greedy search",
        [
            (4, 0, "choose which edges are allowed"),
            (5, 0, "add, remove or reverse arcs to raise the score"),
            (6, 0, "the answer is the best DAG met"),
        ],
    ),
}

_NOTES: dict[int | str, str] = {
    4: "The paper's line 2 takes every v outside H*(t). The result is the same: Algorithm 3 for v "
    "tries t only if they are two steps apart."
}

PSEUDOCODE: dict[str, dict[str, Any]] = {
    str(key): {"title": title, "lines": lines, "note": _NOTES.get(key)}
    for key, (title, lines) in _LISTINGS.items()
}

_CONFIRMED_LINE = (
    "S(t) ← the spouses of t in A whose shared child is in H*(t) and has them in its own H*"
)


def pseudocode(spouse_rule: str) -> dict[str, dict[str, Any]]:
    """The listings as they run: the "confirmed" rule has another line 8 in Algorithm 3."""
    if spouse_rule != "confirmed":
        return PSEUDOCODE
    lines = [(n, depth, _CONFIRMED_LINE if n == 8 else text) for n, depth, text in _LISTINGS[3][1]]
    return PSEUDOCODE | {
        "3": {"title": "Algorithm 3, repaired · potential spouses", "lines": lines}
    }
