"""Tables whose rows are not independent. Only columns that start with "cause" bear on y."""

import numpy as np
import pandas as pd


def visits(seed, people=45, most_visits=24):
    """Groups of uneven size, with noise and a cause both between and within them."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(most_visits // 2, most_visits + 1, people)
    who = np.repeat(np.arange(people), sizes)
    frame = pd.DataFrame({"patient": 500 + who})
    for name in ["cause_trait", *(f"trait{k}" for k in range(6))]:
        frame[name] = rng.normal(size=people).round(3)[who]
    frame["coin"] = rng.choice(["heads", "tails"], people)[who]
    frame["cause_dose"], frame["lab"] = rng.normal(size=(2, len(who))).round(3)
    error = 2 * rng.normal(size=people)[who] + rng.normal(size=len(who))
    return frame.assign(y=(2.5 * frame.cause_trait + 0.25 * frame.cause_dose + error).round(3))


def walks(seed, days=400):
    """Random walks, with a tenth of the days left out."""
    rng = np.random.default_rng(seed)
    names = ["cause", *(f"walk{k}" for k in range(5)), "y"]
    frame = pd.DataFrame(rng.normal(size=(days, 7)).cumsum(axis=0), columns=names)
    frame = frame.assign(y=frame.y + 0.5 * frame.cause).round(3)
    frame["date"] = pd.date_range("2021-03-01", periods=days).strftime("%Y-%m-%d")
    return frame[rng.random(days) < 0.9].reset_index(drop=True)


def independent(seed, rows=400):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(rows, 7)), columns=["cause", *"abcdef"]).round(3)
    return frame.assign(y=(frame.cause + rng.normal(size=rows)).round(3))


def shuffled(frame):
    rows = frame.sample(frac=1, random_state=0).reset_index(drop=True)
    return rows.sample(frac=1, axis=1, random_state=1)
