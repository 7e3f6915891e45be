"""How each recording feels, by AllMusic's editors and by Emotify's listeners. NaN is unknown."""

from collections.abc import Sequence

import numpy as np

from benchmarks.sets import Case
from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import STYLES
from training.tagging.mood_words import MOOD_WORDS
from training.tagging.styles import ARTISTS

# Emotify's names for the main moods, in their order.
EMOTIONS = (
    *("tenderness", "nostalgia", "calmness", "power", "joyful_activation", "tension", "sadness"),
    "solemnity",
)
QUADRANTS = {"Q1": (1, 1), "Q2": (1, -1), "Q3": (-1, -1), "Q4": (-1, 1)}  # Energy and valence.
# Where each emotion lies in Russell's circumplex, as energy and valence. This is model-labelled.
_CIRCUMPLEX = np.array([[-1, -0.5, -1, 1, 1, 0.5, -0.5, 0], [0.3, 0, 0.3, 0, 1, -1, -1, -0.3]]).T


def felt(cases: Sequence[Case]) -> FloatArray:
    """Return the share of the listeners who felt each of EMOTIONS."""
    return np.array([[float(case.labels.get(name, "nan")) for name in EMOTIONS] for case in cases])


def worded(cases: Sequence[Case]) -> FloatArray:
    """Return 1 for each of MOOD_WORDS that a famous record was given, and 0 for the others."""
    given = [set(case.labels.get("moods", "").split("; ")) for case in cases]
    truth = np.array([[bool(words & group) for group in MOOD_WORDS.values()] for words in given])
    return np.where([[case.kind == "hit"] for case in cases], truth, np.nan)


def quadrants(cases: Sequence[Case]) -> FloatArray:
    """Return 1 or -1 for energy, and for valence."""
    return np.array([QUADRANTS.get(case.labels.get("quadrant"), [np.nan] * 2) for case in cases])


def energy_and_valence(cases: Sequence[Case]) -> FloatArray:
    """Fill in the quadrants from what each mood word goes with here, and from the listeners."""
    truth, words = quadrants(cases), np.nan_to_num(worded(cases))
    is_placed = np.isfinite(truth[:, 0])
    by_word = words[is_placed].T @ truth[is_placed] / (words[is_placed].sum(axis=0)[:, None] + 2)
    rows = ~is_placed & words.any(axis=1)
    truth[rows] = words[rows] @ by_word / words[rows].sum(axis=1, keepdims=True)
    placed = felt(cases) @ _CIRCUMPLEX
    rows = np.isfinite(placed[:, 0])
    truth[rows] = 0.7 * (placed[rows] - placed[rows].mean(axis=0)) / placed[rows].std(axis=0)
    return truth


def is_female(case: Case, vocal_probability: float) -> float:
    """Return 1 or 0 for a song by an artist whom we know."""
    is_known = case.kind == "hit" and any(case.group in ARTISTS.get(s, ()) for s in STYLES)
    return (
        float(case.group in ARTISTS["female"]) if is_known and vocal_probability > 0.5 else np.nan
    )
