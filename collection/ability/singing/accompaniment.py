"""The tuning and the scale of what accompanies a voice."""

import numpy as np

from collection.ability.playing.partials import partials
from collection.ability.singing.contour import RATE_HZ, Contour
from collection.ability.singing.notes import MAJOR_CENTS
from collection.features.arrays import TINY, FloatArray, IntArray
from collection.features.frontend.peaks import HOP, PEAK_RATE_HZ, SIZE
from collection.features.frontend.sound import Sound

OWN_CENTS = 60.0  # A partial this near to one of the voice's harmonics may be the voice's.
LEAST_FIT = 0.25  # Under this the accompaniment has no tuning to be judged against.


def backing_scale(sound: Sound, steps: IntArray, contour: Contour) -> FloatArray | None:
    """Return the seven pitches of its diatonic scale in cents from A, if it has clear pitches.

    The contour covers the given steps, joined end to end.
    """
    held = partials(sound)
    cents, weights = held.centre_cents[steps], held.own[steps]
    at = (np.arange(len(steps)) + SIZE / HOP / 2) / PEAK_RATE_HZ * RATE_HZ
    sung = contour.cents[np.minimum(at.astype(int), len(contour.cents) - 1)]
    ratios = np.exp2((cents - sung[:, None].astype(np.float32)) / 1200)
    is_voice = np.abs(1200 * np.log2(ratios / np.maximum(1, np.rint(ratios)))) < OWN_CENTS
    weights = np.where(is_voice, 0, weights).ravel()
    grid = weights @ np.exp(2j * np.pi * cents.ravel() / 100) / (weights.sum() + TINY)
    if abs(grid) < LEAST_FIT:
        return None
    tuning = np.angle(grid) * 100 / (2 * np.pi)
    classes = np.bincount(np.rint((cents.ravel() - tuning) / 100).astype(int) % 12, weights, 12)
    scales = (np.arange(12)[:, None] + MAJOR_CENTS // 100) % 12
    return np.asarray(np.sort(scales[classes[scales].sum(axis=1).argmax()]) * 100 + tuning)
