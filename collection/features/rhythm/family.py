"""The rhythm descriptors of a track."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from collection.features.arrays import TINY, FloatArray, unit_length
from collection.features.frontend.pauses import without_pauses
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound, shared
from collection.features.learned.family import describe_learned
from collection.features.rhythm import mixture, patterns
from collection.features.rhythm.beat_grid import beat_grid
from collection.features.rhythm.groove import groove, register_rises
from collection.features.rhythm.histogram import STEP_S, partial_histograms, running_histograms
from collection.features.rhythm.interval_ratios import rhythm_pattern
from collection.features.rhythm.onset_strength import is_steady_tone, onset_strength, window_bands
from collection.features.rhythm.pulse import has_pulse, pulse_cues
from collection.features.rhythm.segments import Segment, is_same_rhythm, rhythm_segments
from collection.features.rhythm.tempo import Tempo, estimate_tempo
from collection.features.rhythm.tempogram import tempogram

SHORTEST_S = 4.0
SHORTEST_SECTION_S = 20.0
MOST_SECTIONS = 4


@dataclass(frozen=True)
class Rhythm:
    tempo_bpm: float | None = None
    tempo_confidence: float | None = None
    second_tempo_bpm: float | None = None
    perceptual_tempo_bpm: float | None = None
    metre: str | None = None
    pulse_strength: float | None = None
    rhythm_changes_per_min: float | None = None
    histogram_shifts_per_min: float | None = None
    grid_bpm: float | None = None
    first_beat_s: float | None = None
    beat_histogram: FloatArray | None = None
    running_histograms: FloatArray | None = None
    histogram_mixtures: FloatArray | None = None
    rhythm_segments: FloatArray | None = None  # Rows of start_s, end_s, BPM, beats in a bar.
    segment_perceptual_bpm: FloatArray | None = None  # For each segment, or 0 where it has none.
    onset_pattern: FloatArray | None = None
    fluctuation_pattern: FloatArray | None = None
    scale_transform: FloatArray | None = None
    rhythm_pattern: FloatArray | None = None
    groove: FloatArray | None = None
    # The same descriptors for each of a track's distinct rhythms, where it has several.
    section_tempi_bpm: FloatArray | None = None
    section_patterns: FloatArray | None = None
    section_grooves: FloatArray | None = None


@shared
def steady_segments(sound: Sound) -> list[Segment]:
    return _segments(sound, describe_learned(sound).styles)


def _segments(sound: Sound, styles: FloatArray) -> list[Segment]:
    if sound.sounding_s < SHORTEST_S or is_steady_tone(sound):
        return []
    return rhythm_segments(tempogram(sound), sound.duration_s, styles)


def _length_s(segments: list[Segment]) -> float:
    return sum(segment.end_s - segment.start_s for segment in segments)


def _by_rhythm(segments: list[Segment]) -> list[list[Segment]]:
    """Group the segments by their rhythm, with the longest-lasting rhythm first."""
    groups: list[list[Segment]] = []
    for segment in segments:
        group = next((g for g in groups if is_same_rhythm(g[0].tempo, segment.tempo)), None)
        if group is None:
            groups.append(group := [])
        group.append(segment)
    return sorted(groups, key=_length_s, reverse=True)


def _mean_curves(sound: Sound, segments: list[Segment]) -> FloatArray:
    curves = tempogram(sound)
    parts = [curves[segment.windows] for segment in segments] or [curves]
    return np.asarray(sum(part.sum(axis=0) for part in parts) / sum(map(len, parts)))


def _main_tempo(whole: Sound) -> Tempo | None:
    """Estimate the tempo of the longest-lasting rhythm, or of all the music if none lasts."""
    sound = without_pauses(whole)
    if sound.sounding_s < SHORTEST_S:
        return None
    styles = describe_learned(whole).styles
    rhythms = _by_rhythm(steady_segments(whole) if sound is whole else _segments(sound, styles))
    main = rhythms[0] if rhythms and _length_s(rhythms[0]) > sound.sounding_s / 4 else []
    if (tempo := estimate_tempo(_mean_curves(sound, main), styles)) is None:
        return None
    windows = np.vstack([tempogram(sound)[part.windows] for part in main] or [tempogram(sound)])
    cues = pulse_cues(windows, _length_s(main) or sound.sounding_s, tempo.bpm, tempo.strength)
    return tempo if has_pulse(cues) else None


@shared
def describe_rhythm(sound: Sound) -> Rhythm:
    if sound.sounding_s < SHORTEST_S or is_steady_tone(sound):
        return Rhythm()
    segments = steady_segments(sound)
    rhythms = _by_rhythm(segments)
    tempo = _main_tempo(sound)
    partials = partial_histograms(sound.octave_envelope)
    described = _pulseless(sound, partials.sum(axis=0))
    rises = register_rises(sound)
    beat = groove(rises, tempo.bpm if tempo else None)
    described = replace(described, groove=beat.astype(np.float16))
    if tempo is None:
        return described
    minutes = sound.duration_s / 60
    running = running_histograms(partials)
    fits = mixture.fit_mixtures(running)
    changes = sum(
        not is_same_rhythm(before.tempo, after.tempo) for before, after in pairwise(segments)
    )
    rows = [(s.start_s, s.end_s, s.tempo.bpm, 2 + s.tempo.is_triple) for s in segments]
    grid_bpm, first_beat_s = beat_grid(sound, tempo.bpm) or (None, None)
    described = replace(
        described,
        grid_bpm=grid_bpm,
        first_beat_s=first_beat_s,
        tempo_bpm=tempo.bpm,
        tempo_confidence=tempo.confidence,
        second_tempo_bpm=tempo.second_bpm,
        perceptual_tempo_bpm=mixture.perceptual_tempo_bpm(fits),
        metre="triple" if tempo.is_triple else "duple",
        pulse_strength=min(1.0, tempo.strength),
        rhythm_changes_per_min=changes / minutes,
        histogram_shifts_per_min=int(mixture.shifts(fits).sum()) / minutes,
        running_histograms=np.rint(255 * running / (running.max(initial=0) + TINY)).astype("u1"),
        histogram_mixtures=fits.astype(np.float16),
        rhythm_segments=np.array(rows).reshape(-1, 4),
        segment_perceptual_bpm=np.array([_perceptual_bpm(fits, s) for s in segments]),
    )
    sections = [group for group in rhythms if _length_s(group) >= SHORTEST_SECTION_S]
    return _with_sections(described, sound, rises, sections[:MOST_SECTIONS])


def _perceptual_bpm(fits: FloatArray, segment: Segment) -> float:
    within = fits[int(segment.start_s / STEP_S) : int(segment.end_s / STEP_S) + 1]
    return mixture.perceptual_tempo_bpm(within) or 0.0


def _pulseless(sound: Sound, histogram: FloatArray) -> Rhythm:
    """The descriptors that need no tempo."""
    onset_patterns = patterns.onset_patterns(window_bands(sound))
    return Rhythm(
        beat_histogram=(histogram / (histogram.sum() + TINY)).astype(np.float16),
        onset_pattern=unit_length(onset_patterns.mean(axis=0)).astype(np.float16),
        fluctuation_pattern=patterns.fluctuation_pattern(window_bands(sound)).astype(np.float16),
        scale_transform=patterns.scale_transform(onset_patterns).astype(np.float16),
        rhythm_pattern=rhythm_pattern(onset_strength(sound)).astype(np.float16),
    )


def _with_sections(
    described: Rhythm, sound: Sound, rises: FloatArray, sections: list[list[Segment]]
) -> Rhythm:
    if len(sections) < 2:
        return described
    longest = [max(group, key=lambda s: s.end_s - s.start_s) for group in sections]
    spans = [slice(int(s.start_s * FRAME_RATE_HZ), int(s.end_s * FRAME_RATE_HZ)) for s in longest]
    grooves = [groove(rises[:, i], s.tempo.bpm) for i, s in zip(spans, longest, strict=True)]
    return replace(
        described,
        section_tempi_bpm=np.array([segment.tempo.bpm for segment in longest]),
        section_patterns=np.array([rhythm_pattern(onset_strength(sound)[s]) for s in spans], "f2"),
        section_grooves=np.array(grooves, np.float16),
    )
