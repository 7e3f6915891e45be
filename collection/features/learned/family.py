"""What the networks hear in a track. The tagging stage completes it from the other families."""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.sound import Sound, shared
from collection.features.learned.activations import Activations, activations
from collection.features.learned.evidence import TAG_EVIDENCE, weighing
from collection.features.learned.heads import Heads, released_heads
from collection.features.learned.vocabulary import (
    KINDS,
    LIKELY,
    PLACES,
    STYLE_PLACES,
    STYLES,
    likeliest_style,
)
from collection.features.learned.vocals import vocal_probability

_TAG_WEIGHTS = weighing(*TAG_EVIDENCE.values())


@dataclass(frozen=True)
class Learned:
    """The styles are a first guess. The moods, male or female, energy and valence are open."""

    likeliest_style: str | None = None
    vocal_probability: float | None = None
    speech_share: float | None = None
    energy: float | None = None
    valence: float | None = None
    style_embedding: FloatArray | None = None  # A row for each network.
    tag_scores: FloatArray | None = None  # From 0 to 100, in the order of KINDS.

    @property
    def has_vocals(self) -> bool:
        return (self.vocal_probability or 0) >= LIKELY / 100

    @property
    def is_struck(self) -> bool:
        """Whether it is likely a keyboard, a guitar or drums, none of which holds a line."""
        struck = ("piano", "harpsichord", "guitar", "drums")
        return any(self.probability(tag) >= LIKELY / 100 for tag in struck)

    @property
    def styles(self) -> FloatArray:
        """The probability of each of STYLES. All are 0 where the networks heard nothing."""
        scores = np.zeros(len(KINDS)) if self.tag_scores is None else self.tag_scores
        return np.asarray(scores[STYLE_PLACES] / 100)

    def probability(self, tag: str) -> float:
        return 0.0 if self.tag_scores is None else float(self.tag_scores[PLACES[tag]]) / 100


def _likelihood(evidence: FloatArray) -> FloatArray:
    """Map evidence from 0 upwards onto 0 to 1, so that evidence of 1 gives one half."""
    cubed = np.maximum(evidence, 0) ** 3
    return np.asarray(cubed / (1 + cubed))


def described(outputs: Activations, heads: Heads, vocals: float) -> Learned:
    chances = dict(
        zip(TAG_EVIDENCE, _likelihood(outputs.probabilities @ _TAG_WEIGHTS), strict=True)
    )
    for tag in ("choir", "opera"):
        chances[tag] = min(chances[tag], vocals)
    chances |= {"vocals": vocals, "instrumental": 1 - vocals}
    chances |= dict(zip(STYLES, heads.style_probabilities(outputs), strict=True))
    scores = np.array([100 * chances.get(tag, 0) for tag in KINDS], np.float32)
    return Learned(
        likeliest_style=likeliest_style(scores.tolist()),
        vocal_probability=vocals,
        speech_share=heads.speech_share(outputs),
        style_embedding=outputs.embeddings.mean(axis=0).astype(np.float16),
        tag_scores=scores,
    )


@shared
def describe_learned(sound: Sound) -> Learned:
    outputs = activations(sound)
    if outputs is None:
        return Learned()
    return described(outputs, released_heads(), vocal_probability(sound, outputs))
