"""Figures with their 95% confidence intervals."""

import numpy as np
from scipy import stats

from benchmarks.harness import print_table


def resampled(statistic, columns, groups=None, count=1000):
    """`statistic` of paired columns, for each of many resamplings of their rows.

    Rows of one group, such as an artist's, are drawn together.
    """
    groups = np.arange(len(columns[0])) if groups is None else np.asarray(groups)
    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    chosen = np.random.default_rng(0).integers(len(members), size=(count, len(members)))
    draws = (np.concatenate([members[group] for group in draw]) for draw in chosen)
    return np.array([statistic(*(column[draw] for column in columns)) for draw in draws])


def bootstrapped(statistic, *columns, digits=2, groups=None):
    """`statistic` of paired columns, with a percentile interval from resampling their rows."""
    columns = [np.asarray(column) for column in columns]
    low, high = np.nanpercentile(resampled(statistic, columns, groups), [2.5, 97.5])
    return f"{statistic(*columns):.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def mean(values):
    return bootstrapped(np.mean, np.asarray(values, float))


def share(hits):
    """Wilson's interval, which stays honest when all or none are hits."""
    test = stats.binomtest(int(np.sum(hits)), len(hits))
    low, high = test.proportion_ci(method="wilson")
    return f"{test.statistic:.2f} ({low:.2f} to {high:.2f})"


def correlation(x, y):
    return float(np.corrcoef(x, y)[0, 1])


def pearson(x, y):
    return bootstrapped(correlation, x, y)


def spearman(x, y):
    return bootstrapped(lambda a, b: correlation(stats.rankdata(a), stats.rankdata(b)), x, y)


def print_correlations(title, columns, truth):
    """Each column against the truth, on the rows where it could be measured."""
    rows = []
    for name, values in columns.items():
        values = np.array(values, float)
        pair = values[np.isfinite(values)], np.asarray(truth)[np.isfinite(values)]
        rows.append([name, len(pair[0]), pearson(*pair), spearman(*pair)])
    print_table(title, ["", "n", "Pearson", "Spearman"], rows)
