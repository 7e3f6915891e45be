"""Fits what released recordings of each kind reach on each measure, and prints norms.json."""

import json

import numpy as np
from scipy.special import logit

from benchmarks import sets, takes
from benchmarks.harness import in_parallel, measured, options
from collection.ability.kind import STYLE_GROUPS, TRAITS, kind_of
from collection.ability.measures import Measures
from collection.ability.norms import Norms, goodness
from collection.ability.score import PROFESSIONAL, SLOPE, is_machine_timed, not_music, score
from collection.ability.terms import PLAYING

SKEW = 0.12  # A weak measure costs more than a strong one gains, which this makes up for.
# A ridge draws a kind with few recordings towards the rest. Being in tune hardly depends on style.
PENALTIES = {"intonation": 25}


def released(chosen):
    """Professionals: released tracks, trained soloists and concert pianists."""
    data = chosen.data
    return [
        *(*sets.moods(data), *sets.genres(data), *sets.soloists(data), *takes.pianists(chosen)),
        *(case for case in sets.speech(data) if case.kind == "music"),
    ]


def measures_of(path):
    return Measures.of(measured(path))


def fit_norms(cases, measures):
    """Return, for each term, its slope on each trait of a kind and then its spread."""
    cases = [c for c in cases if not (not_music(measures[c]) or measures[c].is_solo_voice)]
    kinds = [kind_of(measures[case]) for case in cases]
    traits = np.array([kind.traits for kind in kinds])
    is_machine = np.array(
        [is_machine_timed(measures[c], k) for c, k in zip(cases, kinds, strict=True)]
    )
    # The soloists and pianists play a few pieces many times over.
    importance = np.array(
        [{"oboe": 0.4, "guitar": 0.3, "pianist": 0.6}.get(c.kind, 1) for c in cases]
    )
    rows, table = {}, np.array([goodness(measures[case]) for case in cases]).T
    for (name, term), values in zip(PLAYING.items(), table, strict=True):
        used = np.isfinite(values) & ~(is_machine & (term.part == "timing"))
        x, centre, weights = traits[used], np.median(values[used]), importance[used]
        x[:, TRAITS.index("slowness")] *= term.part == "timing"  # It excuses nothing else.
        y, robust = values[used] - centre, weights
        for _ in range(10):  # Huber's weights, so that the norm is near the median.
            slopes = np.linalg.solve(
                x.T * robust @ x + PENALTIES.get(term.part, 1) * np.eye(x.shape[1]),
                x.T * robust @ y,
            )
            misses = y - x @ slopes
            spread = np.sqrt(np.average(misses**2, weights=weights))
            robust = weights / np.maximum(1, 2 * np.abs(misses) / spread)
        slopes[: len(STYLE_GROUPS)] += centre - SKEW * spread  # The styles' shares add up to 1.
        rows[name] = np.append(slopes, spread).round(3).tolist()
    is_record = (importance == 1) & ~is_machine
    return rows | _levels(rows, [measures[case] for case in cases], traits, is_record)


def _levels(rows, measures, traits, is_used):
    """Return each style group's median score, and how its spread compares with the others'."""
    count = len(STYLE_GROUPS)
    plain = Norms.of(rows | {"medians": [0] * count, "widths": [1] * count})
    scores = np.array([score(own, norms=plain).ability or np.nan for own in measures])
    is_scored = np.isfinite(scores)
    values = (logit(scores[is_scored] / 100) - PROFESSIONAL) / SLOPE
    shares = traits[is_scored, :count].T * is_used[is_scored]
    trust = shares.sum(axis=1) / (shares.sum(axis=1) + 5)  # A rare style stays near the rest.
    middles, highs = np.array(
        [np.quantile(values, [0.5, 0.85], weights=own, method="inverted_cdf") for own in shares]
    ).T
    widths = (highs - middles) / np.average(highs - middles, weights=shares.sum(axis=1))
    return {
        "medians": (trust * middles).round(3).tolist(),
        "widths": (widths**trust).round(3).tolist(),
    }


if __name__ == "__main__":
    cases = released(options(__doc__))
    found = dict(zip(cases, in_parallel(measures_of, [case.path for case in cases]), strict=True))
    print(json.dumps(fit_norms(cases, found)).replace("], ", "],\n "))
