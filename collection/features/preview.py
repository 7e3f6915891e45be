"""Chooses a track's best 30 seconds, which in a song is usually a chorus.

A stretch scores for coming again, for being loud, for having a voice, and for beginning where the
music changes. The four cues are standardised over the track and count alike.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import expit

from collection.features.arrays import TINY, FloatArray, unit_length
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.frame_features import FRAME_SIZE, MFCCS
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.learned.activations import PATCH_STEPS, activations, patch_starts
from collection.features.learned.heads import released_heads
from collection.features.melody.chroma import fine_chroma
from collection.features.rhythm.family import describe_rhythm
from collection.features.rhythm.onset_strength import onset_strength

LENGTH_S = 30.0
HOOK_S = 14.0  # Listeners decide early, so the cues are those of the preview's first part.
CONTRAST_S = 5.0  # A change is between so long before a moment, and so long after it.
CELL_STEPS, MOST_CELLS = 11, 600  # A cell is half a second, and longer in a long track.
REPEATS = 2
# A cue that varies less than this over a track says little, and is not stretched to say more.
_LEAST_SPREADS = {"repetition": 0.03, "energy": 1.0, "voice": 0.2, "change": 0.02}


@dataclass(frozen=True)
class Preview:
    preview_start_s: float | None = None


def describe_preview(sound: Sound) -> Preview:
    if not sound.is_sounding.any():
        return Preview()
    if sound.duration_s < LENGTH_S + 1:
        return Preview(0.0)
    cell_s, cues = preview_cues(sound)
    start_s = cell_s * int(np.argmax(sum(cues.values())))
    return Preview(_on_a_beat(sound, start_s, max(1.5 * cell_s, 0.8)))


def preview_cues(sound: Sound) -> tuple[float, dict[str, FloatArray]]:
    """Return the length of a cell, and each cue for every cell at which a preview could start."""
    per_step, chroma = STEP // FRAME_SIZE, fine_chroma(sound)
    steps = min(len(chroma), len(sound.rms) // per_step)
    size = max(CELL_STEPS, -(-steps // MOST_CELLS))
    count, cell_s = steps // size, size * STEP / RATE_HZ

    def by_cell(rows: FloatArray, per_cell: int) -> FloatArray:
        return np.asarray(rows[: count * per_cell].reshape(count, per_cell, -1).mean(axis=1))

    def ahead(values: FloatArray, length_s: float) -> FloatArray:
        cells = max(1, round(length_s / cell_s))
        return np.asarray(uniform_filter1d(values, cells, axis=0, origin=-(cells // 2)))

    cepstra = by_cell(sound.timbre_frames[:, 1:MFCCS], size * per_step)
    timbre = (cepstra - cepstra.mean(axis=0)) / (cepstra.std(axis=0) + TINY)
    pitches = np.sqrt(by_cell(chroma, size))
    features = unit_length(np.hstack([unit_length(timbre), unit_length(pitches - pitches.mean(0))]))
    levels_db = 10 * np.log10(by_cell(np.square(sound.rms), size * per_step)[:, 0] + TINY)
    levels_db = np.maximum(levels_db, levels_db.max() - 30)
    after = ahead(np.column_stack([features, levels_db / 20]), CONTRAST_S)
    before = after[np.maximum(np.arange(count) - round(CONTRAST_S / cell_s), 0)]
    cues = {
        "repetition": _repetition(features, max(1, round(HOOK_S / cell_s))),
        "energy": 0.75 * ahead(levels_db, HOOK_S) + 0.25 * ahead(levels_db, LENGTH_S),
        "voice": ahead(_voice(sound, size * (np.arange(count) + 0.5)), HOOK_S),
        "change": np.linalg.norm(after - before, axis=1),
    }
    starts = max(1, int((sound.duration_s - LENGTH_S) / cell_s))
    cues = {name: cue[:starts] for name, cue in cues.items()}
    spreads = {name: max(float(cue.std()), _LEAST_SPREADS[name]) for name, cue in cues.items()}
    return cell_s, {name: (cue - cue.mean()) / spreads[name] for name, cue in cues.items()}


def _repetition(features: FloatArray, length: int) -> FloatArray:
    """For each cell, return how like the stretch from it are its best matches elsewhere."""
    count = len(features)
    sums = np.pad((features @ features.T).astype(np.float32), (0, length))
    for row in reversed(range(count)):  # Along each diagonal, from its end.
        sums[row, :-1] += sums[row + 1, 1:]
    matches = (sums[:count, :count] - sums[length:, length:]) / length
    cells, best = np.arange(count), np.zeros(count)
    taken, near = cells, np.arange(1 - length, length)
    for _ in range(REPEATS):  # Each match lies clear of the stretch itself, and of those before.
        matches[cells[:, None], (taken[:, None] + near).clip(0, count - 1)] = 0
        taken = matches.argmax(axis=1)
        best += matches[cells, taken] / REPEATS
    return best


def _voice(sound: Sound, steps: FloatArray) -> FloatArray:
    """Return the chance of a voice at some steps, from the patches that the networks heard."""
    if (outputs := activations(sound)) is None:
        return np.zeros(len(steps))
    kept = kept_steps(sound)
    centres = np.minimum(patch_starts(len(kept)).ravel() + PATCH_STEPS // 2, len(kept) - 1)
    chances = expit(released_heads().voice_logits(outputs).ravel())
    return np.asarray(np.interp(steps, kept[centres], chances))


def _on_a_beat(sound: Sound, near_s: float, reach_s: float) -> float:
    """Move to the strongest attack within reach, of those on the beat grid if there is one."""
    first_s, last_s = max(0.0, near_s - reach_s), min(near_s + reach_s, sound.duration_s - LENGTH_S)
    times_s = np.arange(first_s, last_s, 1 / FRAME_RATE_HZ)
    strengths, rhythm = onset_strength(sound), describe_rhythm(sound)
    frames = np.rint(times_s * FRAME_RATE_HZ).astype(int)
    if rhythm.grid_bpm and rhythm.first_beat_s is not None:
        beats_s = np.arange(rhythm.first_beat_s, last_s, 60 / rhythm.grid_bpm)
        if len(beats_s := beats_s[beats_s >= first_s]):
            frames = np.rint(beats_s * FRAME_RATE_HZ).astype(int)
            times_s, strengths = beats_s, maximum_filter1d(strengths, 9)
    return round(float(times_s[np.argmax(strengths[frames])]), 3) if len(times_s) else near_s
