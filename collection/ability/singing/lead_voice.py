"""Follows the lead voice through its accompaniment, with Nieradzik's SwiftF0."""

import os
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import soxr
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from collection.ability.singing.contour import HIGHEST_HZ, RATE_HZ, Contour
from collection.ability.singing.suppression import RATE_HZ as TRACKER_RATE_HZ
from collection.ability.singing.suppression import without_backing
from collection.features.arrays import TINY, FloatArray, IntArray, runs
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.framing import RATE_HZ as FULL_RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.frontend.stereo_side import SIDE_RATE_HZ
from collection.features.learned.activations import PATCH_STEPS, activations, patch_starts
from collection.features.learned.heads import released_heads

if TYPE_CHECKING:
    from swift_f0 import PitchResult, SwiftF0

STRETCH_STEPS = 6 * FULL_RATE_HZ // STEP
MOST_STEPS = 4 * STRETCH_STEPS  # The tracker's time is in proportion to this.
LOWEST_HZ = 80.0
UNSURE, SURE = 0.45, 0.7  # A phrase lasts while the tracker is above the first, if once the second.
LEAP_CENTS = 250.0  # No voice moves so far in one of the tracker's frames.
REGISTER_CENTS = 1150.0  # A phrase this far from the voice's median belongs to an instrument.
GLIDE_CENTS = 80.0  # Phrases that move this far without a break are the surest to be sung.
FLAT_CENTS = 12.0  # A voice moves further than this in any tenth of a second.
FEWEST_FRAMES = 200
PIECE_S = 5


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


def _is_flat(cents: FloatArray) -> bool:
    """Tell whether a phrase holds its pitches as a string or a pipe does."""
    spans = maximum_filter1d(cents, 7) - minimum_filter1d(cents, 7)
    return bool(np.mean(spans < FLAT_CENTS) > 0.4)


def _glides(cents: FloatArray) -> bool:
    """Tell whether a phrase moves between pitches. The tracker may stray at either end."""
    return bool(np.ptp(np.percentile(cents, [10, 90])) > GLIDE_CENTS)


def _voice(sound: Sound, steps: IntArray) -> FloatArray:
    middle, side = soxr.resample(sound.excerpts.samples(steps), FULL_RATE_HZ, TRACKER_RATE_HZ), None
    if sound.side is not None and sound.side.has(steps).all():
        side = soxr.resample(sound.side.samples(steps), SIDE_RATE_HZ, TRACKER_RATE_HZ, "LQ")
    voice = without_backing(middle, side)
    return np.asarray(voice * (0.1 / (voice.std() + TINY)))


def _tracked(voice: FloatArray) -> "PitchResult":
    """Track a few seconds at a time, which gives the same pitches sooner and in less memory."""
    stream = tracker().stream(LOWEST_HZ, HIGHEST_HZ)
    from swift_f0 import concat  # Only after `tracker` has switched the telemetry off.

    pieces = np.array_split(voice, max(1, round(len(voice) / TRACKER_RATE_HZ / PIECE_S)))
    found = [stream.push(piece, TRACKER_RATE_HZ) for piece in pieces]
    return concat([*found, stream.flush()])


def track_lead_voice(sound: Sound, steps: IntArray) -> tuple[Contour, float]:
    """Return the voice's pitch over the steps, and how sure the tracker is of it from 0 to 1."""
    found = _tracked(_voice(sound, steps))
    cents, sureness = 1200 * np.log2(found.pitch_hz / 440), found.confidence
    is_smooth = np.abs(np.diff(cents, prepend=cents[0])) < LEAP_CENTS
    phrases = [slice(*span) for span in runs((sureness > UNSURE) & is_smooth)]
    phrases = [own for own in phrases if own.stop - own.start >= 5 and sureness[own].max() > SURE]
    contour = Contour(np.full(int(len(steps) * STEP / FULL_RATE_HZ * RATE_HZ), np.nan))
    gliding = [cents[own] for own in phrases if _glides(cents[own])]
    if not gliding:
        return contour, 0.0
    middle = np.median(np.concatenate(gliding))  # Long notes of strings must not set the register.
    phrases = [own for own in phrases if abs(np.median(cents[own]) - middle) < REGISTER_CENTS]
    wavering = [own for own in phrases if not _is_flat(cents[own])]
    if sum(own.stop - own.start for own in wavering) >= FEWEST_FRAMES:
        phrases = wavering  # With too little of that, the flat line may be a corrected voice.
    for own in phrases:
        at = found.timestamps[own] * RATE_HZ
        frames = np.arange(int(np.ceil(at[0])), min(int(at[-1]) + 1, len(contour.cents)))
        contour.cents[frames] = np.interp(frames, at, cents[own])
    return contour, float(np.concatenate([[UNSURE], *(sureness[own] for own in phrases)]).mean())
