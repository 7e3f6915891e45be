"""Finds the silence and the hiss before, after and inside a track, and cuts them out."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import TINY, BoolArray, FloatArray, IntArray, chunks, runs
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.frame_features import FRAME_SIZE
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.packing import unpack_magnitudes
from collection.features.frontend.peaks import Peaks
from collection.features.frontend.short_spectra import HOP
from collection.features.frontend.sound import Sound, shared

STEP_S = STEP / RATE_HZ
SHORTEST_PAUSE_S = 3.0  # Inside a track, a shorter one is a rest or a hesitation.
NEGLIGIBLE, LONG_S = 0.02, 90  # Less of a long track is not worth computing everything again for.
HISS_BELOW_LOUD = 10 ** (-9 / 20)
HUM_BELOW_LOUD = 10 ** (-28 / 20)
STEADY_NEPERS = 0.06  # How little the level of hiss or hum varies within a second.
CLEAR_CONTRAST = 4.0  # The peaks of noise stay under this.
_SECOND = round(1 / STEP_S)


def _by_step(values: FloatArray, per_step: int, count: int) -> FloatArray:
    return values[: count * per_step].reshape(count, per_step)


def _is_steady(sound: Sound, count: int) -> BoolArray:
    parts = chunks(sound.bands[:, 4:])  # type: ignore[arg-type]
    sums = np.concatenate([unpack_magnitudes(p).sum(axis=1) for p in parts])  # type: ignore[arg-type]
    levels = np.log(_by_step(sums, STEP // HOP, count).mean(axis=1, dtype=np.float64) + TINY)
    variance = uniform_filter1d(levels**2, _SECOND) - uniform_filter1d(levels, _SECOND) ** 2
    return np.asarray(variance < STEADY_NEPERS**2)


@shared
def music_steps(sound: Sound) -> IntArray:
    """Return the number of each STEP of the track that is not part of a pause."""
    windows = STEP // FRAME_SIZE
    count = min(len(sound.rms) // windows, len(sound.peaks.power))
    if not count or not sound.is_sounding.any():
        return np.arange(0)
    rms = _by_step(sound.rms, windows, count).max(axis=1)
    is_silent = ~_by_step(sound.is_sounding * 1.0, windows, count).any(axis=1)
    loud = np.percentile(sound.rms[sound.is_sounding], 98)
    is_tonal = sound.peaks.contrast[:count].max(axis=1) > CLEAR_CONTRAST
    is_noise = uniform_filter1d(is_tonal * 1.0, _SECOND) < 0.3
    is_quiet = rms < loud * np.where(is_noise, HISS_BELOW_LOUD, HUM_BELOW_LOUD)
    is_pause = np.array(is_silent)
    for start, end in runs(is_quiet & _is_steady(sound, count) & ~is_silent):
        # The test of steadiness stops half a second short of the music on either side.
        near = slice(max(0, start - _SECOND), end + _SECOND)
        is_pause[near] |= rms[near] <= 1.1 * rms[start:end].max()
    is_music = np.ones(count, bool)
    for start, end in runs(is_pause):
        is_music[start:end] = (
            start > 0 and end < count and (end - start) * STEP_S < SHORTEST_PAUSE_S
        )
    is_negligible = is_music.mean() > 1 - NEGLIGIBLE and count * STEP_S > LONG_S
    return np.flatnonzero(is_music | is_negligible)


@shared
def kept_steps(sound: Sound) -> IntArray:
    """Return those of `music_steps` whose samples the excerpts hold."""
    steps = music_steps(sound)
    return steps[sound.excerpts.has(steps)]


@shared
def music_level(sound: Sound) -> float:
    """Return the RMS of what sounds outside the pauses."""
    windows = _within(music_steps(sound), STEP // FRAME_SIZE)
    rms = sound.rms[windows][sound.is_sounding[windows]]
    return float(np.sqrt(np.mean(np.square(rms)))) if len(rms) else 1.0


@shared
def without_pauses(sound: Sound) -> Sound:
    """Return the sound with its pauses cut out. Its onsets and its samples stay as they were."""
    steps = music_steps(sound)
    if len(steps) >= len(sound.rms) // (STEP // FRAME_SIZE):
        return sound
    windows, frames = (_within(steps, STEP // size) for size in (FRAME_SIZE, HOP))
    return replace(
        sound,
        duration_s=len(steps) * STEP_S,
        rms=sound.rms[windows],
        timbre_frames=sound.timbre_frames[windows],
        bands=sound.bands[frames],
        peaks=Peaks(*(rows[steps] for rows in vars(sound.peaks).values())),
        derived={},
    )


def splices_s(sound: Sound) -> FloatArray:
    """Return the times in `without_pauses` at which a pause was cut out."""
    return np.asarray((np.flatnonzero(np.diff(music_steps(sound)) > 1) + 1) * STEP_S)


def in_track_time(sound: Sound, times_s: FloatArray) -> FloatArray:
    """Map times in `without_pauses` back to those of the whole track."""
    steps = music_steps(sound)
    return np.asarray(np.interp(times_s / STEP_S, np.arange(len(steps)), steps) * STEP_S)


def _within(steps: IntArray, per_step: int) -> IntArray:
    return (steps[:, None] * per_step + np.arange(per_step)).ravel()
