"""What the network for timing and dynamics is told about each onset. It never hears the timbre."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from collection.ability.playing.faults.repetition import BLOCK, repetition
from collection.ability.playing.notes import Notes, nearest
from collection.features.arrays import TINY, FloatArray, IntArray, unit_length
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound
from collection.features.kernel import kernel
from collection.features.rhythm.onset_strength import register_onsets

_AROUND = np.array([-12, -9, -6, -4, -2, 2, 4, 6, 9, 12])  # Frames from an onset.
_LAG_EDGES_S = (0.32, 0.8, 1.8)
_ERROR_EDGES_S = (0.005, 0.011, 0.02, 0.034, 0.056, 0.09)
_SIMPLE_RATIOS = np.log([1, 1.5, 2, 3, 4])
_ERROR_BINS = np.searchsorted(_ERROR_EDGES_S, (np.arange(90) + 0.5) / 1000)  # By millisecond.
_LONGEST_INTERVAL_S = 4.0


@kernel
def _add_symmetry(
    times_s: FloatArray, heights: FloatArray, colours: FloatArray, out: FloatArray
) -> None:
    """Weigh each pair of like onsets on either side of one, by how nearly it lies midway.

    Tempo and gradual rubato do not move an onset from the middle of its neighbours.
    """
    for i in range(len(times_s)):
        first = i + 1
        for j in range(i - 1, -1, -1):
            before_s = times_s[i] - times_s[j]
            if before_s >= _LAG_EDGES_S[-1]:
                break
            reach = int(before_s >= _LAG_EDGES_S[0]) + int(before_s >= _LAG_EDGES_S[1])
            for k in range(first, len(times_s)):
                error_s = times_s[k] - times_s[i] - before_s
                if error_s <= -_ERROR_EDGES_S[-1]:
                    first = k + 1
                    continue
                if error_s >= _ERROR_EDGES_S[-1]:
                    break
                likeness = 0.0
                for register in range(colours.shape[1]):
                    likeness += colours[j, register] * colours[k, register]
                place = _ERROR_BINS[min(int(1000 * abs(error_s)), len(_ERROR_BINS) - 1)]
                out[i, reach, place] += heights[j] * heights[k] * likeness**4


@kernel
def _find_peer_intervals(times_s: FloatArray, heights: FloatArray, out: FloatArray) -> None:
    """Find the two intervals before each onset and the two after, among those about as strong."""
    for i in range(len(times_s)):
        for step in (-1, 1):
            last, j, count = i, i + step, 0
            while 0 <= j < len(times_s) and count < 2:
                interval_s = abs(times_s[j] - times_s[last])
                if interval_s > _LONGEST_INTERVAL_S:
                    break
                if heights[j] > max(0.22, 0.5 * heights[i]) and interval_s > 0.09:
                    out[i, 2 + count if step > 0 else 1 - count] = interval_s
                    last, count = j, count + 1
                j += step


def _closeness(errors_s: FloatArray) -> FloatArray:
    """Map errors onto 1 for none and towards 0 for large ones, with one half at 20 ms."""
    return np.asarray(1 / (1 + np.abs(errors_s) / 0.02))


def _interval_cues(notes: Notes) -> list[FloatArray]:
    times_s = notes.times_s
    gaps_s = np.diff(times_s, prepend=times_s[0] - 0.3, append=times_s[-1] + 0.3)
    peers_s = np.full((len(times_s), 4), _LONGEST_INTERVAL_S)
    _find_peer_intervals(times_s, notes.heights, peers_s)
    ratios = np.diff(np.log(peers_s), axis=1)
    misfits = np.abs(np.abs(ratios)[..., None] - _SIMPLE_RATIOS).min(axis=2)
    wanted_s = times_s[:, None] + notes.beats_s[:, None] * np.array([-2, -1, 1, 2])
    late_s = times_s[nearest(times_s, wanted_s)] - wanted_s
    return [
        np.log(np.column_stack([gaps_s[:-1], gaps_s[1:]]).clip(0.03, _LONGEST_INTERVAL_S)),
        _closeness(np.diff(gaps_s)),
        np.log(peers_s),
        np.log(peers_s[:, 1]) - uniform_filter1d(np.log(peers_s[:, 1]), 13),
        _closeness(np.diff(peers_s, axis=1)),
        _closeness(peers_s[:, 2:] - peers_s[:, :2]),
        1 / (1 + misfits / 0.05),
        _closeness(late_s),
        _closeness(late_s[:, 2:] + late_s[:, 1::-1]),
    ]


def _attack_cues(smooth: FloatArray, frames: IntArray) -> list[FloatArray]:
    """Describe how sharp each attack is, and how nearly its registers start together."""
    total, last = smooth.sum(axis=0), smooth.shape[1] - 1
    shape = total[(frames[:, None] + _AROUND).clip(0, last)] / (total[frames, None] + 0.05)
    offsets = np.arange(-8, 9)
    near = np.square(smooth[:, (frames[:, None] + offsets).clip(0, last)]) + TINY
    centres = near @ offsets / near.sum(axis=2)
    return [np.log(total[frames] + 0.05), shape.clip(0, 1.5), np.abs(np.diff(centres, axis=0)).T]


def _level_cues(sound: Sound, notes: Notes) -> list[FloatArray]:
    """Compare each onset's level with what led up to it, its neighbours' and its partners'."""
    levels = np.log(uniform_filter1d(sound.rms, 3).clip(0) / sound.level + 0.05)
    windows = (notes.times_s * WINDOW_RATE_HZ).astype(int)
    after = maximum_filter1d(levels, 3)[(windows + 3).clip(0, len(levels) - 1)]
    earlier = levels[(windows[:, None] - np.array([2, 8, 20])).clip(0, len(levels) - 1)]
    wanted_s = notes.times_s[:, None] + notes.beats_s[:, None] * np.array([-4, -2, -1, 1, 2, 4])
    unlike = np.abs(after[nearest(notes.times_s, wanted_s)] - after[:, None])
    return [
        after - uniform_filter1d(after, 15),
        after[:, None] - earlier,
        np.sqrt(np.abs(np.diff(after, prepend=after[0]))),
        np.sqrt(np.minimum(unlike[:, 3:], unlike[:, 2::-1])),
    ]


def onset_cues(sound: Sound, notes: Notes) -> FloatArray:
    """Return a row for each note, whose first value is the note's height."""
    smooth = gaussian_filter1d(register_onsets(sound), 1.0)
    frames = np.rint(notes.times_s * FRAME_RATE_HZ).astype(int).clip(0, smooth.shape[1] - 1)
    colours = unit_length(smooth[:, frames].T / (smooth.std(axis=1) + 0.1 * smooth.std() + TINY))
    pairs = np.zeros((len(notes.times_s), len(_LAG_EDGES_S), len(_ERROR_EDGES_S)), np.float32)
    _add_symmetry(notes.times_s, notes.heights, np.ascontiguousarray(colours), pairs)
    totals = pairs.sum(axis=2)
    columns = [
        notes.heights,
        colours,
        *_interval_cues(notes),
        *_attack_cues(smooth, frames),
        *_level_cues(sound, notes),
        (np.cumsum(pairs, axis=2)[..., :-1] / (totals[..., None] + 0.1)).reshape(len(frames), -1),
        np.sqrt(totals),
        repetition(sound)[frames // BLOCK],
    ]
    return np.column_stack(columns).astype(np.float32)
