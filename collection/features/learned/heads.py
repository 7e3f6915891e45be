"""Small linear models on the networks' outputs, for speech, voices and a first guess at the style.

The guess steers the rest of the analysis. The styles that users see come later, from `tagging`.
`python -m training.heads` fits them, and writes heads.json.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit

from collection.features.arrays import FloatArray
from collection.features.fitted import read_fitted
from collection.features.learned.activations import Activations


def style_inputs(outputs: Activations) -> FloatArray:
    """Return the mean logits, and a 1 for the bias."""
    return np.append(outputs.logits.mean(axis=0), 1)


@dataclass(frozen=True)
class Heads:
    """`speech` and `voice` have a row for each network: its weights, and then its bias."""

    speech: FloatArray
    voice: FloatArray
    styles: FloatArray

    def speech_share(self, outputs: Activations) -> float:
        """Estimate the share of the track that is talk, from 0 to 1."""
        return float(expit(_by_patch(self.speech, outputs)).mean())

    def voice_logits(self, outputs: Activations) -> FloatArray:
        """Return how likely each network's patches are to hold a voice."""
        return _by_patch(self.voice, outputs)

    def voice_probability(self, outputs: Activations) -> float:
        """Judge by the more vocal half of the patches, since songs have instrumental passages."""
        logits = np.sort(self.voice_logits(outputs), axis=0)
        return float(expit(logits[len(logits) // 2 :].mean()))

    def style_probabilities(self, outputs: Activations) -> FloatArray:
        """Give the probability of each of STYLES. A track may have several."""
        return np.asarray(expit(style_inputs(outputs) @ self.styles))


def _by_patch(head: FloatArray, outputs: Activations) -> FloatArray:
    return np.asarray((outputs.embeddings * head[:, :-1]).sum(axis=2) + head[:, -1])


@cache
def released_heads() -> Heads:
    stored = read_fitted("collection.features.learned", "heads.json")
    return Heads(**{name: np.array(weights) for name, weights in stored.items()})
