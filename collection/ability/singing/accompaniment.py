"""The pitches that the accompaniment holds around each sung note."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.ability.playing.intonation import LOWEST_CENTS
from collection.ability.playing.partials import Partials
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import HOP, PEAK_RATE_HZ, SIZE
from collection.features.learned.lead_voice import FRAMES_PER_STEP, LeadVoice
from collection.features.melody.chroma import fold

BINS = 120  # To the octave, from A.
BIN_CENTS = 1200 / BINS
OWN_CENTS = 60.0  # A partial this near to one of the voice's harmonics may be the voice's.
KEY_S = 16.0  # Each stretch this long may have a key and a tuning of its own.
LEAST_FIT = 0.2  # Under this the accompaniment has no tuning to be judged against.
_DELAY_STEPS = SIZE // HOP // 2  # A spectrum is centred this long after its step begins.
_TURNS = np.exp(2j * np.pi * np.arange(BINS) * BIN_CENTS / 100)


def voice_at_steps(lead: LeadVoice) -> FloatArray:
    """Return the voice's pitch in the middle of each step's spectrum."""
    frames = FRAMES_PER_STEP * (np.arange(len(lead.steps)) + _DELAY_STEPS)
    return np.asarray(lead.track.cents[np.minimum(frames, len(lead.track.cents) - 1)])


def backing_partials(held: Partials, lead: LeadVoice) -> FloatArray:
    """Return the weights of the held partials in the voice's steps, without the voice's."""
    cents, weights = held.centre_cents[lead.steps], held.note_weights[lead.steps]
    ratios = np.exp2((cents - voice_at_steps(lead)[:, None].astype(np.float32)) / 1200)
    is_voice = np.abs(1200 * np.log2(ratios / np.maximum(1, np.rint(ratios)))) < OWN_CENTS
    return np.where(is_voice, 0, weights)


def harmonies(held: Partials, lead: LeadVoice, times_s: FloatArray) -> FloatArray | None:
    """Return a profile of BINS for each time among the steps, if the band has clear pitches."""
    cents = held.centre_cents[lead.steps]
    weights = backing_partials(held, lead) * (cents > LOWEST_CENTS)
    frames = fold(cents / np.float32(BIN_CENTS), weights, BINS)
    around = uniform_filter1d(frames, int(KEY_S * PEAK_RATE_HZ), axis=0, output=float).clip(0)
    if np.abs(around @ _TURNS).sum() <= LEAST_FIT * around.sum():
        return None
    places = (times_s * PEAK_RATE_HZ).astype(int) - _DELAY_STEPS
    return np.asarray(around[places.clip(0, len(around) - 1)] + TINY)
