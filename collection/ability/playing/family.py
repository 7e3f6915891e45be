"""The measures of how a track is played."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from collection.ability.faults import Fault
from collection.ability.passages import labelled
from collection.ability.playing import dynamics, entropy, flow, timing
from collection.ability.playing.command.summary import command_of
from collection.ability.playing.faults.cues import cues_of
from collection.ability.playing.faults.network import released_networks
from collection.ability.playing.faults.verdicts import faults_of
from collection.ability.playing.intonation import (
    grid_agreement,
    own_scale_fit,
    spread_cents,
)
from collection.ability.playing.monophony import texture
from collection.ability.playing.non_music import SILENCE, non_music
from collection.ability.playing.notes import Notes, notes
from collection.ability.playing.partials import partials
from collection.ability.playing.sequencing import exact_repetition
from collection.ability.playing.solo_line import solo_line
from collection.ability.playing.sonority import sonority
from collection.ability.playing.technique import fullness_and_range
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.pauses import in_track_time, splices_s, without_pauses
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import fine_chroma, has_pitches
from collection.features.rhythm.family import steady_segments
from collection.features.rhythm.onset_strength import register_onsets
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
    uneven_notes_ms: float | None = None
    interval_misfit: float | None = None
    stalls_per_min: float | None = None
    pitch_drift_cents: float | None = None
    is_solo_line: bool | None = None
    played_notes_hz: float | None = None
    fullness: float | None = None
    range_semitones: float | None = None
    loudness_arcs: float | None = None
    uneven_attacks: float | None = None
    attack_clarity: float | None = None
    treble_attacks: float | None = None
    fine_repetition: float | None = None
    coarse_repetition: float | None = None
    music_s: float | None = None
    timing_fault: float | None = None
    intonation_fault: float | None = None
    dynamics_fault: float | None = None
    stumbles_per_min: float | None = None
    chord_variety: float | None = None
    bass_variety: float | None = None
    pitch_variety: float | None = None
    invention: float | None = None
    lead_speed_hz: float | None = None
    melodic_share: float | None = None
    pitch_entries_hz: float | None = None
    part_independence: float | None = None
    rhythm_variety: float | None = None
    swell_db: float | None = None
    gap_density: FloatArray | None = None
    pitch_histogram: FloatArray | None = None
    weak_passages: FloatArray | None = None  # Rows of start_s, end_s and Fault.
    strong_passages: FloatArray | None = None  # Rows of start_s and end_s.
    sonority: FloatArray | None = None


def describe_playing(whole: Sound) -> Playing:
    described = plain_measures(whole)
    if described.is_solo_line is None:  # It is no performance.
        return described
    sound = without_pauses(whole)
    cues = cues_of(sound, splices_s(whole), has_held_notes=described.pitch_error_cents is not None)
    faults = faults_of(cues, released_networks())
    if described.is_tempered is False:  # Its pitches are off the network's grid on purpose.
        del faults.passages[Fault.INTONATION]
    spans = {fault: in_track_time(whole, rows) for fault, rows in faults.passages.items()}
    measures, strong = command_measures(sound)
    return replace(
        described,
        **faults.measures | measures,
        weak_passages=labelled(spans),
        strong_passages=in_track_time(whole, strong),
    )


def command_measures(sound: Sound) -> tuple[dict[str, Any], FloatArray]:
    """Return the sonority and the measures of command by name, and the strongest passage."""
    if not has_pitches(sound):
        return {"sonority": sonority(sound)}, np.zeros((0, 2))
    command = command_of(sound, _clear(notes(sound)))
    return command.measures | {"sonority": sonority(sound)}, command.fullest_s


def _clear(played: Notes) -> Notes:
    return timing.accented(played, faintest=0.2, closest_s=0.07)


def plain_measures(whole: Sound) -> Playing:
    """Measure the timing, the tuning and the shaping directly, with no fitted model."""
    if whole.sounding_s < SHORTEST_S:
        return Playing(non_music=None if whole.sounding_s else SILENCE)
    sound = without_pauses(whole)
    if sound.sounding_s < SHORTEST_S:
        return Playing(music_s=sound.sounding_s)
    played, agreement = notes(sound), grid_agreement(partials(sound))
    grid_fit = float(agreement.on_grid.sum() / (agreement.weight.sum() + TINY))
    clarity = _pulse_clarity(sound)
    kind = non_music(sound, timing.accented(played), grid_fit=grid_fit, clarity=clarity)
    described = replace(_entropies(whole), non_music=kind, music_s=sound.sounding_s)
    if kind is not None:
        return described
    cuts_s = splices_s(whole)
    if len(timing.accented(played).times_s) >= timing.FEWEST_NOTES:
        described = _with_timing(replace(described, pulse_clarity=clarity), sound, played, cuts_s)
    # Drums ring at a pitch too, but not for long.
    weight = agreement.weight.sum() / (sound.audible_s * PEAK_RATE_HZ)
    if has_pitches(sound) and weight > 0.35 and texture(sound).held_share > 0.55:
        described = _with_intonation(described, sound, grid_fit)
    described = _with_shaping(described, sound, played)
    if line := solo_line(whole):
        played = line.notes
        described = replace(
            described,
            pitch_error_cents=line.pitch_error_cents,
            pitch_drift_cents=line.pitch_drift_cents,
            is_tempered=described.is_tempered is not False,
        )
    return _with_flow(replace(described, is_solo_line=line is not None), played, cuts_s)


def _with_shaping(described: Playing, sound: Sound, played: Notes) -> Playing:
    fullness, span = (has_pitches(sound) and fullness_and_range(sound)) or (None, None)
    fine, coarse = exact_repetition(sound) or (None, None)
    clear = _clear(played)
    has_notes = len(clear.times_s) >= flow.FEWEST_NOTES
    return replace(
        described,
        fullness=fullness,
        range_semitones=span,
        fine_repetition=fine,
        coarse_repetition=coarse,
        attack_clarity=dynamics.attack_clarity(sound),
        treble_attacks=float(register_onsets(sound)[-1].std()),
        loudness_arcs=dynamics.loudness_arcs(sound, clear) if has_notes else None,
        uneven_attacks=dynamics.uneven_attacks(sound, clear) if has_notes else None,
    )


def _with_flow(described: Playing, played: Notes, cuts_s: FloatArray) -> Playing:
    # A faint note may be noise, but it is enough to show that the music has not stopped.
    clear = _clear(played)
    every = timing.accented(played, faintest=0.15, closest_s=0.06)
    if len(clear.times_s) < flow.FEWEST_NOTES:
        return described
    stalls, length_s = _uncut(flow.stalls(every), cuts_s), float(np.ptp(every.times_s))
    return replace(
        described,
        uneven_notes_ms=flow.uneven_notes_ms(clear),
        interval_misfit=flow.interval_misfit(clear),
        stalls_per_min=60 * float(stalls[:, 2].sum()) / length_s,
        played_notes_hz=float(every.heights.sum()) / length_s,
    )


def _uncut(spans: FloatArray, cuts_s: FloatArray) -> FloatArray:
    """Leave out the gaps in which a pause was cut out, since their length is not the player's."""
    before, after = (cuts_s.searchsorted(at_s) for at_s in (spans[:, 0] - 0.1, spans[:, 1] + 0.1))
    return np.asarray(spans[before == after])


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


def _with_timing(described: Playing, sound: Sound, played: Notes, cuts_s: FloatArray) -> Playing:
    accented, errors = timing.accented(played), timing.off_beat_errors(played)
    off_beat_s, uneven_s = errors.mean_s(), timing.uneven_beats(accented).mean_s()
    tightest_s = timing.tightest_error_s(accented)
    hesitations = timing.hesitations(timing.accented(played, faintest=0.2, closest_s=0.08))
    hesitations = _uncut(hesitations, cuts_s)
    return replace(
        described,
        off_beat_error_ms=off_beat_s and off_beat_s * _FIRST_TO_MS,
        uneven_beats_ms=uneven_s and uneven_s * _SECOND_TO_MS,
        tightest_error_ms=tightest_s and tightest_s * 1000,
        tempo_wander=timing.tempo_wander(played),
        hesitations_per_min=60 * float(hesitations[:, 2].sum()) / sound.duration_s,
    )


def _with_intonation(described: Playing, sound: Sound, grid_fit: float) -> Playing:
    # Notes that keep to pitches of their own, off the grid, are another tuning and not mistakes.
    own_fit = own_scale_fit(partials(sound)) / 0.68 - 0.25
    return replace(
        described,
        pitch_error_cents=spread_cents(max(grid_fit, own_fit)),
        is_tempered=grid_fit >= own_fit,
    )
