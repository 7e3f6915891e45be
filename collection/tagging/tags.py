"""Completes what the networks heard with the final styles, moods, energy and valence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import (
    BROADER,
    KINDS,
    LIKELY_STYLE,
    MOODS,
    PLACES,
    STYLES,
    likeliest_style,
)
from collection.tagging.inputs import Descriptors, joined_inputs
from collection.tagging.model import FAMILIES, OUTPUTS, TagModel, released_model

LIKELY_SHARE = 24.0  # Of the families, in percent. The best edge is half of their F-measure.
_HEARD = [place for tag, place in PLACES.items() if tag not in (*STYLES, *MOODS)]


@dataclass(frozen=True)
class Tags:
    """The fields are those of the learned family that they replace."""

    likeliest_style: str
    energy: float
    valence: float
    tag_scores: FloatArray


def tags_of(tracks: Sequence[Descriptors], model: TagModel | None = None) -> list[Tags]:
    """Tag tracks that have a `style_embedding`. Each holds the INPUTS, which may be None.

    Only the instruments and voices of `tag_scores` are read, so tagging twice changes nothing.
    """
    if not tracks:
        return []
    log_odds = (model or released_model()).log_odds(joined_inputs(tracks))
    chances = dict(zip(OUTPUTS, 1 / (1 + np.exp(-log_odds.T)), strict=True))
    odds = np.exp(log_odds[:, [OUTPUTS.index(family) for family in FAMILIES]])
    for family, share in zip(FAMILIES, odds.T / odds.sum(axis=1), strict=True):
        chances[family] = np.minimum(share * LIKELY_STYLE / LIKELY_SHARE, chances[BROADER[family]])
    for narrow in reversed(BROADER):
        chances[BROADER[narrow]] = np.maximum(chances[BROADER[narrow]], chances[narrow])
    scores = np.zeros((len(tracks), len(KINDS)), np.float32)
    scores[:, _HEARD] = [track["tag_scores"][_HEARD] for track in tracks]
    for tag in (*STYLES, *MOODS):
        scores[:, PLACES[tag]] = 100 * chances[tag]
    for tag, chance in (("female", chances["female"]), ("male", 1 - chances["female"])):
        scores[:, PLACES[f"{tag} vocals"]] = scores[:, PLACES["vocals"]] * chance
    feelings = (100 * np.column_stack([chances["energy"], chances["valence"]])).astype(float)
    return [
        Tags(likeliest_style(row.tolist()), energy, valence, row)
        for row, (energy, valence) in zip(scores, feelings.round(1).tolist(), strict=True)
    ]
