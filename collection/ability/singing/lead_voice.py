"""Follows the lead voice through its accompaniment, with Nieradzik's SwiftF0."""

import os
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import grey_opening, maximum_filter1d, minimum_filter1d, uniform_filter1d

from collection.ability.singing.contour import HIGHEST_HZ, RATE_HZ, Contour
from collection.features.arrays import TINY, FloatArray, IntArray, runs
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.framing import RATE_HZ as FULL_RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.learned.activations import PATCH_STEPS, activations, patch_starts
from collection.features.learned.heads import released_heads

if TYPE_CHECKING:
    from swift_f0 import SwiftF0

STRETCH_STEPS = 6 * FULL_RATE_HZ // STEP
MOST_STEPS = 4 * STRETCH_STEPS  # The tracker's time is in proportion to this.
TRACKER_RATE_HZ = 16_000
LOWEST_HZ = 80.0
UNSURE, SURE = 0.45, 0.7  # A phrase lasts while the tracker is above the first, if once the second.
LEAP_CENTS = 250.0  # No voice moves so far in one of the tracker's frames.
REGISTER_CENTS = 1150.0  # A phrase this far from the voice's median belongs to an instrument.
FLAT_CENTS = 12.0  # A voice moves further than this in any tenth of a second.
FEWEST_FRAMES = 200
_SIZE, _OVERLAP = 8192, 4
_WINDOW = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_HIGH_PASS = np.minimum(1, (scipy.fft.rfftfreq(_SIZE, 1 / TRACKER_RATE_HZ) / 170) ** 2).astype("f4")


@cache
def tracker() -> "SwiftF0":
    # Without this, ONNX Runtime reports to its maker over the network as soon as it is loaded.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    from swift_f0 import SwiftF0

    onnxruntime.disable_telemetry_events()
    return SwiftF0(threads=1, spin=False)


def vocal_steps(sound: Sound) -> IntArray:
    """Choose the stretches around those patches in which the networks best hear a voice."""
    steps, found = kept_steps(sound), activations(sound)
    if len(steps) <= MOST_STEPS or found is None:
        return steps
    logits = released_heads().voice_logits(found).ravel()
    centres = patch_starts(len(steps)).ravel() + PATCH_STEPS // 2
    order = np.argsort(-logits)
    is_chosen = np.zeros(len(steps), bool)
    for centre in centres[order[: max(2, int((logits > 0).sum()))]]:
        is_chosen[max(0, centre - STRETCH_STEPS // 2) : centre + STRETCH_STEPS // 2] = True
        if is_chosen.sum() > MOST_STEPS - STRETCH_STEPS // 2:
            break
    return steps[is_chosen]


def without_held_notes(samples: FloatArray) -> FloatArray:
    """Turn down the bass, and whatever holds its pitch more exactly than a voice does.

    In a window of half a second an instrument's partial is a thin line, while a voice's is a smear
    (Tachibana, Ono and Sagayama).
    """
    hop = _SIZE // _OVERLAP
    frames = sliding_window_view(np.pad(samples, _SIZE), _SIZE)[::hop]
    spectra = scipy.fft.rfft(frames * _WINDOW)
    magnitudes = np.abs(spectra)
    held = np.square(uniform_filter1d(magnitudes, 5, axis=0))
    smeared = np.square(grey_opening(magnitudes, size=(1, 7)))
    gains = np.minimum(1, 0.15 + 1.5 * smeared / (smeared + held + TINY)) * _HIGH_PASS
    parts = (scipy.fft.irfft(spectra * gains) * _WINDOW).reshape(len(frames), _OVERLAP, hop)
    joined = np.zeros((len(frames) + _OVERLAP, hop), np.float32)
    for part in range(_OVERLAP):
        joined[part : part + len(frames)] += parts[:, part]
    return joined.ravel()[_SIZE : _SIZE + len(samples)]


def _is_flat(cents: FloatArray) -> bool:
    """Tell whether a phrase holds its pitches as a string or a pipe does."""
    spans = maximum_filter1d(cents, 7) - minimum_filter1d(cents, 7)
    return bool(np.mean(spans < FLAT_CENTS) > 0.4)


def track_lead_voice(samples: FloatArray) -> tuple[Contour, float]:
    """Return the voice's pitch, and how sure the tracker is of it from 0 to 1."""
    voice = without_held_notes(soxr.resample(samples, FULL_RATE_HZ, TRACKER_RATE_HZ))
    voice *= 0.1 / (voice.std() + TINY)
    found = tracker().detect(voice, TRACKER_RATE_HZ, LOWEST_HZ, HIGHEST_HZ)
    cents, sureness = 1200 * np.log2(found.pitch_hz / 440), found.confidence
    is_smooth = np.abs(np.diff(cents, prepend=cents[0])) < LEAP_CENTS
    phrases = [slice(*span) for span in runs((sureness > UNSURE) & is_smooth)]
    phrases = [own for own in phrases if own.stop - own.start >= 5 and sureness[own].max() > SURE]
    contour = Contour(np.full(int(len(samples) / FULL_RATE_HZ * RATE_HZ), np.nan))
    if not phrases:
        return contour, 0.0
    middle = np.median(np.concatenate([cents[own] for own in phrases]))
    phrases = [own for own in phrases if abs(np.median(cents[own]) - middle) < REGISTER_CENTS]
    wavering = [own for own in phrases if not _is_flat(cents[own])]
    if sum(own.stop - own.start for own in wavering) >= FEWEST_FRAMES:
        phrases = wavering  # With too little of that, the flat line may be a corrected voice.
    for own in phrases:
        at = found.timestamps[own] * RATE_HZ
        frames = np.arange(int(np.ceil(at[0])), min(int(at[-1]) + 1, len(contour.cents)))
        contour.cents[frames] = np.interp(frames, at, cents[own])
    return contour, float(np.concatenate([[UNSURE], *(sureness[own] for own in phrases)]).mean())
