"""The learned descriptors of a track."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.sound import Sound, shared
from collection.features.learned.activations import Activations, activations
from collection.features.learned.evidence import FEMALE, MALE, TAG_EVIDENCE, weighing
from collection.features.learned.heads import Heads, released_heads
from collection.features.learned.vocabulary import (
    BROADER,
    KINDS,
    LIKELY,
    MOODS,
    STYLES,
    with_narrower,
)
from collection.features.learned.vocals import vocal_probability

_TAG_WEIGHTS = weighing(*TAG_EVIDENCE.values())
_SEX_WEIGHTS = weighing(FEMALE, MALE)
CLEARER_BY = 1.4  # A voice is called female or male only where one has this much more evidence.


@dataclass(frozen=True)
class Learned:
    likeliest_style: str | None = None
    vocal_probability: float | None = None
    speech_share: float | None = None
    style_embedding: FloatArray | None = None  # A row for each network.
    tag_scores: FloatArray | None = None  # From 0 to 100, in the order of KINDS.

    @property
    def has_vocals(self) -> bool:
        return (self.vocal_probability or 0) >= LIKELY / 100

    @property
    def is_struck(self) -> bool:
        """Whether it is likely a keyboard, a guitar or drums, none of which holds a line."""
        scores = dict(zip(KINDS, () if self.tag_scores is None else self.tag_scores, strict=False))
        return any(scores.get(t, 0) >= LIKELY for t in ("piano", "harpsichord", "guitar", "drums"))

    def leaning(self, weights: Mapping[str, float]) -> float:
        """Sum a weight for each style, times the probability of that style."""
        if self.tag_scores is None:
            return 0.0
        return float(self.tag_scores[: len(STYLES)] @ [weights.get(s, 0) for s in STYLES]) / 100


def _likelihood(evidence: FloatArray) -> FloatArray:
    """Map evidence from 0 upwards onto 0 to 1, so that evidence of 1 gives one half."""
    cubed = np.maximum(evidence, 0) ** 3
    return np.asarray(cubed / (1 + cubed))


def described(outputs: Activations, heads: Heads, vocals: float) -> Learned:
    styles = heads.style_probabilities(outputs)
    chances = dict(
        zip(TAG_EVIDENCE, _likelihood(outputs.probabilities @ _TAG_WEIGHTS), strict=True)
    )
    sexes = outputs.probabilities @ _SEX_WEIGHTS
    voices = _likelihood(sexes / sexes[::-1] / CLEARER_BY)
    chances |= dict(zip(("female vocals", "male vocals"), voices, strict=True))
    for tag in ("female vocals", "male vocals", "choir", "opera"):
        chances[tag] = min(chances[tag], vocals)
    chances |= {"vocals": vocals, "instrumental": 1 - vocals}
    chances |= dict(zip(STYLES, styles, strict=True))
    chances |= dict(zip(MOODS, heads.mood_strengths(outputs), strict=True))
    return Learned(
        likeliest_style=likeliest_style(styles),
        vocal_probability=vocals,
        speech_share=heads.speech_share(outputs),
        style_embedding=outputs.embeddings.mean(axis=0).astype(np.float16),
        tag_scores=np.array([100 * chances[tag] for tag in KINDS], np.float32),
    )


def likeliest_style(probabilities: FloatArray) -> str:
    """Choose the broad style first, so that its narrow ones do not split its share."""
    chances = dict(zip(STYLES, probabilities.tolist(), strict=True))
    totals = with_narrower(chances)
    broad = max((style for style in STYLES if style not in BROADER), key=totals.__getitem__)
    return max((s for s in STYLES if BROADER.get(s, s) == broad), key=chances.__getitem__)


@shared
def describe_learned(sound: Sound) -> Learned:
    outputs = activations(sound)
    if outputs is None:
        return Learned()
    return described(outputs, released_heads(), vocal_probability(sound, outputs))
