"""A kernel regression from a track's descriptors to the log odds of each tag.

`python -m training.tagging` fits it, and writes model.npz.
"""

from dataclasses import dataclass, fields
from functools import cache
from importlib.resources import files

import numpy as np

from collection.features.arrays import FloatArray, unit_length
from collection.features.learned.vocabulary import DANCE_STYLES, MOODS, STYLES
from collection.tagging.inputs import COLUMNS

FAMILIES = (*DANCE_STYLES, "downtempo")
# The outputs for FAMILIES are a softmax, supposing that a track is one. "female" supposes a voice.
OUTPUTS = (*STYLES, *MOODS, "female", "energy", "valence")
FARTHEST = 4.0  # In standard deviations. One wild measure must not decide a track's style.


@dataclass(frozen=True)
class Space:
    """Tracks are points on a sphere, so that a clip's noise changes little but their length."""

    centres: FloatArray
    spreads: FloatArray
    axes: FloatArray
    landmarks: FloatArray
    sharpness: FloatArray  # One number: how fast the kernel falls with distance.

    def standardised(self, inputs: FloatArray) -> FloatArray:
        """Scale the inputs. One that a track lacks is taken to be usual."""
        return np.nan_to_num((inputs - self.centres) / self.spreads).clip(-FARTHEST, FARTHEST)

    def points(self, inputs: FloatArray) -> FloatArray:
        return unit_length(self.standardised(inputs) @ self.axes)

    def likeness(self, points: FloatArray) -> FloatArray:
        """Return the Gaussian kernel between each point and each landmark."""
        return np.asarray(np.exp(self.sharpness * (points @ self.landmarks.T - 1)))


@dataclass(frozen=True)
class TagModel:
    """The weights have a column for each of OUTPUTS."""

    space: Space
    landmark_weights: FloatArray
    embedding_weights: FloatArray  # These bring in the networks' own tags.
    biases: FloatArray

    def log_odds(self, inputs: FloatArray) -> FloatArray:
        likeness = self.space.likeness(self.space.points(inputs))
        embeddings = inputs[:, COLUMNS["style_embedding"]]
        weighed = likeness @ self.landmark_weights + embeddings @ self.embedding_weights
        return np.asarray(weighed + self.biases)


@cache
def released_model() -> TagModel:
    with (files(__package__) / "model.npz").open("rb") as file, np.load(file) as stored:
        arrays = {name: stored[name].astype(np.float32) for name in stored.files}
    space = Space(*(arrays.pop(field.name) for field in fields(Space)))
    return TagModel(space, **arrays)
