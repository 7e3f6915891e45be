"""One figure for each recording from many listeners' ratings or choices."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from statistics import StatisticsError, correlation, fmean, pstdev


@dataclass(frozen=True)
class Verdict:
    rater: str
    item: Hashable
    value: float
    is_choice: bool = False


def by_rater(verdicts: Iterable[Verdict]) -> list[dict[Hashable, float]]:
    """Return each rater's z-scores. A rater who gave everything one rating is left out."""
    raters: dict[str, dict[Hashable, list[float]]] = defaultdict(lambda: defaultdict(list))
    for verdict in verdicts:
        if not verdict.is_choice:
            raters[verdict.rater][verdict.item].append(verdict.value)
    means = (
        {item: fmean(values) for item, values in by_item.items()} for by_item in raters.values()
    )
    return [scores for by_item in means if (scores := _standardised(by_item))]


def _standardised(values: Mapping[Hashable, float]) -> dict[Hashable, float]:
    if not values or not (spread := pstdev(values.values())):
        return {}
    mean = fmean(values.values())
    return {item: (value - mean) / spread for item, value in values.items()}


def _means(pairs: Iterable[tuple[Hashable, float]]) -> dict[Hashable, float]:
    values = defaultdict(list)
    for item, value in pairs:
        values[item].append(value)
    return {item: fmean(given) for item, given in values.items()}


def consensus(verdicts: list[Verdict]) -> dict[Hashable, float]:
    """Mean z-scores, or best-worst scores: (times best - times worst) / times heard.

    Where there are both, the best-worst scores count as one more rater's.
    """
    best_worst = _means((v.item, v.value) for v in verdicts if v.is_choice)
    raters = by_rater(verdicts)
    if not raters:
        return best_worst
    return _means(pair for rater in (*raters, _standardised(best_worst)) for pair in rater.items())


def human_agreement(verdicts: list[Verdict]) -> list[float]:
    """Each rater's correlation with the mean of the others, where they share three recordings."""
    raters, agreements = by_rater(verdicts), []
    for rater in raters:
        others = _means(pair for other in raters if other is not rater for pair in other.items())
        shared = [item for item in rater if item in others]
        if len(shared) >= 3:
            try:
                agreements.append(
                    correlation([rater[i] for i in shared], [others[i] for i in shared])
                )
            except StatisticsError:  # Constant on what they share.
                continue
    return agreements
