"""How well each track fits some wishes."""

from collections.abc import Sequence

import numpy as np

from collection.features.arrays import BoolArray, FloatArray
from collection.features.learned.vocabulary import KINDS, LIKELY_STYLE, STYLES
from collection.library.search.reading import Wish
from collection.store.tags import Qualities
from collection.tagging.qualities import QUALITIES, STEP

_STYLE_LOG_ODDS = float(np.log(LIKELY_STYLE / (100 - LIKELY_STYLE)))


def fits(qualities: Qualities, wishes: Sequence[Wish]) -> tuple[FloatArray, BoolArray]:
    """Return each track's fit from 0 to 100, and whether it has no tag that is ruled out.

    The fit is a geometric mean of probabilities, so that a track must meet every wish.
    """
    choices: list[list[list[FloatArray]]] = []  # Each has alternatives, and each of those parts.
    weights: list[float] = []
    is_allowed = np.ones(len(qualities), bool)
    for wish in wishes:
        log_chance = _log_chance(qualities, wish)
        if wish.is_negated:
            log_chance = np.log1p(-np.exp(log_chance))
            is_allowed &= ~_plainly_has(qualities, wish)
        if not wish.link or not choices:
            choices.append([[log_chance]])
            weights.append(wish.weight)
        elif wish.link == "or":
            choices[-1].append([log_chance])
        else:
            choices[-1][-1].append(log_chance)
    logs = [np.max([np.mean(parts, axis=0) for parts in choice], axis=0) for choice in choices]
    return 100 * np.exp(np.average(logs, axis=0, weights=weights)), is_allowed


def _log_odds(qualities: Qualities, name: str) -> FloatArray:
    """Return log odds that are 0 where a tag becomes likely. A name with "-" gives the opposite."""
    values = qualities[:, QUALITIES.index(name.removeprefix("-"))] * np.float32(STEP)
    values -= _STYLE_LOG_ODDS * (name.removeprefix("-") in STYLES)
    return np.asarray(-values if name.startswith("-") else values)


def _log_chance(qualities: Qualities, wish: Wish) -> FloatArray:
    meaning = wish.meaning or {}
    logs = [-np.log1p(np.exp(-_log_odds(qualities, name))) for name in meaning]
    return np.asarray(np.average(logs, axis=0, weights=list(meaning.values())))


def _plainly_has(qualities: Qualities, wish: Wish) -> BoolArray:
    """Tell which tracks have all the tags that a known phrase chiefly means."""
    chief = [name for name, weight in (wish.meaning or {}).items() if weight == 1]
    if wish.is_guessed or not chief or not set(chief) <= set(KINDS):
        return np.zeros(len(qualities), bool)
    return np.asarray(np.min([_log_odds(qualities, name) for name in chief], axis=0) > -STEP)
