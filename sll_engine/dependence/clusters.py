"""Sets of rows that are nearly independent of one another: groups, or blocks of time."""

from __future__ import annotations

import numpy as np

from sll_engine.tables.design import Design, Floats, Ints

NORMAL_95 = 1.959964
TIME_BLOCKS = 10  # few enough that each outlasts most autocorrelation


def time_blocks(times: Floats, count: int, weights: Floats | None = None) -> Ints:
    """Consecutive stretches of about equal weight. Rows with no time join the last."""
    ranks = np.unique(times, return_inverse=True)[1]
    sizes = np.bincount(ranks, weights)
    middles = (sizes.cumsum() - sizes / 2) / max(sizes.sum(), 1)
    return dense((middles * count).astype(np.int64).clip(max=count - 1)[ranks])


def dense(labels: Ints) -> Ints:
    """The same partition, numbered from 0 with no gaps."""
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)


def clusters_of(
    design: Design | None, blocks: int = TIME_BLOCKS, weights: Floats | None = None
) -> Ints | None:
    """Each row's group, or else its block of time. None where rows are taken as independent."""
    if design is None or not design.is_applied:
        return None
    if design.group_of is not None:
        return dense(design.group_of)
    return None if design.times is None else time_blocks(design.times, blocks, weights)


def cluster_sums(values: Floats, clusters: Ints) -> Floats:
    """From [series, row] to [series, cluster]."""
    count = int(clusters.max(initial=-1)) + 1
    return np.array([np.bincount(clusters, row, count) for row in values]).reshape(-1, count)


def error_of_mean(values: Floats, weights: Floats, clusters: Ints | None) -> float:
    """The standard error of a weighted mean: cluster-robust, if the rows come in clusters."""
    total = weights.sum()
    deviations = values - values @ weights / total
    if clusters is None:
        return float(np.sqrt(deviations**2 @ weights) / total)
    sums = np.bincount(dense(clusters), deviations * weights)
    return float(np.sqrt(sums @ sums * len(sums) / max(len(sums) - 1, 1)) / total)


def critical_value(design: Design | None) -> float:
    """The 97.5% point of the normal law, or of Student's t on one fewer than the clusters."""
    if (clusters := clusters_of(design)) is None:
        return NORMAL_95
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(max(clusters.max(), 1), 0.975))


def between_share(design: Design | None, y: Floats, weights: Floats) -> float | None:
    """The share of the variance of `y` that lies between the design's groups, if it has any."""
    if design is None or not design.is_applied or design.group_of is None:
        return None
    return intraclass_correlation(dense(design.group_of), y, weights)


def intraclass_correlation(groups: Ints, y: Floats, weights: Floats) -> float | None:
    """Of `y`, which is [row, output], by one-way analysis of variance.

    With mean squares B between and W within G groups, and n0 = (n - sum(n_g²)/n) / (G - 1), it is
    (B - W) / (B + (n0 - 1) W). Several outputs pool their sums of squares.
    """
    sizes, total = np.bincount(groups, weights), weights.sum()
    if not 1 < len(sizes) < total:
        return None
    centered = y.T - np.average(y, axis=0, weights=weights)[:, None]
    squares_between = (cluster_sums(centered * weights, groups) ** 2 / sizes).sum()
    between = squares_between / (len(sizes) - 1)
    within = ((centered**2 @ weights).sum() - squares_between) / (total - len(sizes))
    typical_size = (total - sizes @ sizes / total) / (len(sizes) - 1)
    spread = between + (typical_size - 1) * within
    return float(np.clip((between - within) / max(spread, 1e-300), 0, 1))
