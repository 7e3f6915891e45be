"""The measures of how a track is played."""

from dataclasses import dataclass, replace

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import MOST_PASSAGES, labelled, worst_passages
from collection.ability.playing import entropy, timing
from collection.ability.playing.intonation import (
    Agreement,
    grid_agreement,
    own_scale_fit,
    spread_cents,
)
from collection.ability.playing.monophony import texture
from collection.ability.playing.non_music import SILENCE, non_music
from collection.ability.playing.notes import Notes, notes
from collection.ability.playing.partials import partials
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import fine_chroma, has_pitches
from collection.features.rhythm.family import steady_segments
from collection.features.rhythm.tempogram import tempogram

SHORTEST_S = 3.0
# For normal errors: a standard deviation, from the mean size of a first and a second difference.
_FIRST_TO_MS = 1000 * np.sqrt(np.pi / 2 / 2)
_SECOND_TO_MS = 1000 * np.sqrt(np.pi / 2 / 6)


@dataclass(frozen=True)
class Playing:
    non_music: str | None = None
    rhythm_entropy: float | None = None
    pitch_entropy: float | None = None
    onset_rate_hz: float | None = None
    note_rate_hz: float | None = None
    log_gap_entropy: float | None = None
    section_rhythm_entropy: float | None = None
    section_pitch_entropy: float | None = None
    off_beat_error_ms: float | None = None
    uneven_beats_ms: float | None = None
    tightest_error_ms: float | None = None
    tempo_wander: float | None = None
    pulse_clarity: float | None = None
    hesitations_per_min: float | None = None
    pitch_error_cents: float | None = None
    is_tempered: bool | None = None
    gap_density: FloatArray | None = None
    pitch_histogram: FloatArray | None = None
    weak_passages: FloatArray | None = None  # Rows of start_s, end_s and Fault.


def describe_playing(sound: Sound) -> Playing:
    if sound.sounding_s < SHORTEST_S:
        return Playing(non_music=None if sound.sounding_s else SILENCE)
    played, agreement = notes(sound), grid_agreement(partials(sound))
    grid_fit = float(agreement.on_grid.sum() / (agreement.weight.sum() + TINY))
    clarity = _pulse_clarity(sound)
    kind = non_music(sound, timing.accented(played), grid_fit=grid_fit, clarity=clarity)
    described = replace(_entropies(sound), non_music=kind)
    if kind is not None:
        return described
    weak: dict[Fault, FloatArray] = {fault: np.zeros((0, 2)) for fault in Fault}
    if len(timing.accented(played).times_s) >= timing.FEWEST_NOTES:
        described = _with_timing(replace(described, pulse_clarity=clarity), sound, played, weak)
    # Drums ring at a pitch too, but not for long.
    weight = agreement.weight.sum() / (sound.audible_s * PEAK_RATE_HZ)
    if has_pitches(sound) and weight > 0.35 and texture(sound).held_share > 0.55:
        described = _with_intonation(described, sound, agreement, grid_fit, weak)
    return replace(described, weak_passages=labelled(weak))


def _pulse_clarity(sound: Sound) -> float:
    """How well each window repeats at its best lag, from a quarter of a second to two."""
    best = tempogram(sound)[:, :, 40:345].max(axis=2).mean(axis=1)
    return float(best[best > 0.02].mean()) if best.max() > 0.02 else 0.0


def _entropies(sound: Sound) -> Playing:
    # The paper's detector hears few onsets in soft music, so only its entropies rest on it.
    onsets_s, notes_s = sound.onsets_s, timing.accented(notes(sound)).times_s
    density = entropy.gap_density(notes_s)
    edges_s = [segment.start_s for segment in steady_segments(sound)[1:]]
    frames = fine_chroma(sound)
    chroma = frames.sum(axis=0)
    return Playing(
        rhythm_entropy=entropy.rhythm_entropy(onsets_s),
        pitch_entropy=entropy.pitch_entropy(sound.long_spectrum),
        onset_rate_hz=len(onsets_s) / sound.sounding_s,
        note_rate_hz=len(notes_s) / sound.sounding_s,
        log_gap_entropy=entropy.log_gap_entropy(onsets_s),
        section_rhythm_entropy=entropy.section_rhythm_entropy(onsets_s, edges_s),
        section_pitch_entropy=entropy.section_pitch_entropy(frames),
        # The first two seconds' worth: the rest is all but empty.
        gap_density=None if density is None else (density[:200] / density.sum()).astype("f2"),
        pitch_histogram=(chroma / (chroma.sum() + TINY)).astype(np.float16),
    )


def _with_timing(
    described: Playing, sound: Sound, played: Notes, weak: dict[Fault, FloatArray]
) -> Playing:
    accented, errors = timing.accented(played), timing.off_beat_errors(played)
    off_beat_s, uneven_s = errors.mean_s(), timing.uneven_beats(accented).mean_s()
    tightest_s = timing.tightest_error_s(accented)
    hesitations = timing.hesitations(timing.accented(played, faintest=0.2, closest_s=0.08))
    weak[Fault.TIMING] = worst_passages(
        errors.times_s, errors.sizes_s, errors.weights, noticeable=0.02
    )
    spans = hesitations[:, :2]
    weak[Fault.HESITATION] = spans[np.argsort(-np.diff(spans)[:, 0])[:MOST_PASSAGES]]
    return replace(
        described,
        off_beat_error_ms=off_beat_s and off_beat_s * _FIRST_TO_MS,
        uneven_beats_ms=uneven_s and uneven_s * _SECOND_TO_MS,
        tightest_error_ms=tightest_s and tightest_s * 1000,
        tempo_wander=timing.tempo_wander(played),
        hesitations_per_min=60 * float(hesitations[:, 2].sum()) / sound.duration_s,
    )


def _with_intonation(
    described: Playing,
    sound: Sound,
    agreement: Agreement,
    grid_fit: float,
    weak: dict[Fault, FloatArray],
) -> Playing:
    # Notes that keep to pitches of their own, off the grid, are another tuning and not mistakes.
    own_fit = own_scale_fit(partials(sound)) / 0.68 - 0.25
    off_grid = 1 - agreement.on_grid / (agreement.weight + TINY)
    times_s = np.arange(len(off_grid)) / PEAK_RATE_HZ
    weak[Fault.INTONATION] = worst_passages(times_s, off_grid, agreement.weight, noticeable=0.5)
    return replace(
        described,
        pitch_error_cents=spread_cents(max(grid_fit, own_fit)),
        is_tempered=grid_fit >= own_fit,
    )
