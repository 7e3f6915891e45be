"""What the model is fitted to: pairs with a better and a worse, and pairs that are alike."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import BoolArray, IntArray
from training.ability.table import GENRES, Table, groups_of

PAIRS = 4000  # Drawn for each question.
PLAIN_AMOUNT = 0.45  # Half the listeners would notice this much of a fault.
PLAIN_STALLS = 4  # In half a minute.


@dataclass(frozen=True, eq=False)
class Comparisons:
    """Each array holds row numbers of the table."""

    ordered: dict[str, IntArray]  # By question: the better, and then the worse.
    alike: dict[str, IntArray]
    spoiled: IntArray  # A clean version, and a spoiled one of the same passage.
    plainly_spoiled: IntArray  # Likewise, of a soloist whose timing anyone would fault.
    by_fault: dict[str, IntArray]  # Versions with less and with more of a known error.
    usual: list[IntArray]  # Sets of professionals, each of which should be at the usual level.


def comparisons_in(table: Table, is_training: BoolArray) -> Comparisons:
    chance = np.random.default_rng(0)
    counts = Counter(table.group[table.is_plain])
    # An artist with eleven records counts for more than one with one, but not eleven times more.
    shares = np.array([max(1, counts[group]) ** -0.5 for group in table.group])

    def across(is_better: BoolArray, is_worse: BoolArray) -> IntArray:
        sides = (np.flatnonzero(side) for side in (is_better, is_worse))
        return np.column_stack(
            [chance.choice(rows, PAIRS, p=shares[rows] / shares[rows].sum()) for rows in sides]
        )

    def within(
        keys: NDArray[Any], is_chosen: BoolArray, merit: NDArray[Any], gap: float
    ) -> IntArray:
        groups = groups_of(keys, is_chosen)
        pairs = [(i, j) for rows in groups for i in rows for j in rows if merit[i] > merit[j] + gap]
        return chance.choice(pairs, PAIRS)

    def against_itself(is_spoiled: BoolArray) -> IntArray:
        return within(table.passage, clean | is_spoiled, clean * 1.0, 0.5)

    clean, fitted = table.is_clean & is_training, table.is_fitted & is_training
    plain = table.is_plain & is_training
    timing, tuning, bumps = (table.amount(fault) for fault in ("timing", "intonation", "dynamics"))
    is_loose, is_sour = (fitted & (amount > PLAIN_AMOUNT) for amount in (timing, tuning))
    is_exact = fitted & (timing + tuning == 0)
    is_record = table.of("hits", "moods", "genres", "speech")
    reputation, is_slow = table.label("reputation"), table.label("pace") == "slow"
    is_hit = clean & table.of("hits") & (table.role != "spoiled")
    virtuosi, raw, others = (is_hit & (reputation == name) for name in ("virtuoso", "raw", ""))
    learners, phrases = clean & table.of("learners"), plain & table.of("phrases")
    is_solo = table.of("concerts", "soloists")
    ordered = {
        "virtuoso over raw": across(virtuosi, raw),
        "virtuoso over others": across(virtuosi, others),
        "others over raw": across(others, raw),
        "tight over loose": across(clean & is_record, is_loose & is_record & (tuning == 0)),
        "tight raw over loose virtuoso": across(raw, is_loose & (reputation == "virtuoso")),
        "tight over loose synthesised": across(
            clean & is_record, is_loose & table.of("demo") & (tuning < PLAIN_AMOUNT)
        ),
        "true over sour": across(clean & is_record, is_sour & is_record & (timing == 0)),
        "master over learner": across(plain & is_slow, learners),
        "soloist over loose self": against_itself(is_solo & is_loose),
        "over stalling self": against_itself(is_exact & table.has_stalls),
        "over bumpy self": against_itself(is_exact & (bumps > PLAIN_AMOUNT)),
        "learners": within(table.group, learners, table.rating, 0.3),
        "bands": within(table.set_name, clean & table.of("bands"), table.rating, 0.4),
        "player over computer": within(table.phrase, phrases, table.label("is_computer") == "0", 0),
        "convincing": within(table.phrase, phrases, table.rating, 0.7),
    }
    takes = groups_of(table.passage, clean & ~table.of("demo"))
    artists = groups_of(table.group, plain & table.of("hits", "moods"))
    alike = {
        "studios": np.array([pair for rows in takes for pair in combinations(rows, 2)]),
        "artist": np.array([pair for rows in artists for pair in pairwise(rows[:5])]),
    }
    is_synthesised, genre = fitted & table.of("demo") & ~table.has_stalls, table.label("genre")
    by_fault = {
        name: within(table.set_name, is_synthesised, -amount, 0.05)
        for name, amount in (("timing", timing), ("intonation", tuning))
    }
    usual = [plain & table.of("moods") & (genre == name) for name in GENRES]
    usual += [plain & table.of("soloists"), plain & is_slow]
    spoiled = against_itself(fitted & ~clean)
    stalls = table.column(lambda example: len(example.stalls_s))
    plainly = against_itself(is_solo & fitted & ((timing >= 1) | (stalls >= PLAIN_STALLS)))
    return Comparisons(ordered, alike, spoiled, plainly, by_fault, list(map(np.flatnonzero, usual)))
