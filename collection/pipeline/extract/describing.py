"""Computes the families of a stream of any length. A long one is analysed an hour at a time.

That bounds the memory. Its descriptors are then those of its most typical hour, but for its
loudness, its length, its audit and its rhythms through time, which cover all of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from collection.audio.decoding.block import Block
from collection.families import FAMILIES
from collection.features.arrays import FloatArray
from collection.features.frontend.frame_features import MFCCS
from collection.features.frontend.meters import Meters
from collection.features.frontend.single_pass import extract_sound
from collection.features.frontend.sound import Sound
from collection.features.rhythm.histogram import STEP_S

PART_S = 3600.0
# Vectors whose rows begin with a start and an end, by family.
_SPANS = {
    "playing": ("weak_passages", "strong_passages"),
    "singing": ("weak_sung_passages", "sung_notes"),
}

Described = dict[str, dict[str, Any]]  # By family, then by name.


@dataclass(frozen=True)
class _Part:
    start_s: float
    duration_s: float
    sounding_s: float
    timbre: FloatArray
    described: Described


def describe(sound: Sound, families: Iterable[str] = FAMILIES) -> Described:
    return {name: FAMILIES[name].flatten(FAMILIES[name].describe(sound)) for name in families}


def describe_blocks(
    blocks: Iterable[Block], families: Sequence[str], *, is_vocal: bool, is_lossless: bool
) -> tuple[float, Described]:
    """Return the length of the audio, and its descriptors."""
    stream, meters, parts, start_s = iter(blocks), Meters(), [], 0.0
    for first in stream:
        sound = extract_sound(_one_part(chain([first], stream)), meters)
        sound = replace(sound, is_declared_voice=is_vocal, is_lossless=is_lossless)
        cepstra = sound.timbre_frames[sound.is_sounding, 1:MFCCS]
        timbre = cepstra.sum(axis=0) / max(1, len(cepstra))
        try:
            described = describe(sound, families)
        except OSError as error:  # The music has been read, so it must not be blamed.
            raise RuntimeError(str(error)) from error
        parts.append(_Part(start_s, sound.duration_s, sound.sounding_s, timbre, described))
        start_s += sound.duration_s
        del sound, cepstra  # Before the next part's are made.
    return start_s, parts[0].described if len(parts) == 1 else _joined(parts)


def _one_part(blocks: Iterator[Block]) -> Iterator[Block]:
    length_s = 0.0
    for block in blocks:
        yield block
        if (length_s := length_s + block.duration_s) >= PART_S:
            return


def _most_typical(parts: Sequence[_Part]) -> _Part:
    """Of the parts that mostly sound, choose the one whose timbre is nearest to all the others."""
    fullest_s = max(part.sounding_s for part in parts)
    return min(
        (part for part in parts if part.sounding_s >= fullest_s / 2),
        key=lambda part: sum(
            other.sounding_s * float(np.linalg.norm(other.timbre - part.timbre)) for other in parts
        ),
    )


def _later(rows: FloatArray, start_s: float) -> FloatArray:
    return np.asarray(np.hstack([rows[:, :2] + start_s, rows[:, 2:]]), rows.dtype)


def _joined(parts: Sequence[_Part]) -> Described:
    typical = _most_typical(parts)
    joined = {family: dict(values) for family, values in typical.described.items()}
    for family, values in joined.items():
        each = [part.described[family] for part in parts]
        for name in _SPANS.get(family, ()):
            values[name] = None if values[name] is None else _later(values[name], typical.start_s)
        if family == "timbre":
            values["loudness_lufs"] = each[-1]["loudness_lufs"]  # The meter has heard it all.
            values["sounding_s"] = sum(part.sounding_s for part in parts)
        elif family == "master":
            values |= each[-1]
        elif family == "preview" and values["preview_start_s"] is not None:
            values["preview_start_s"] += typical.start_s
        elif family == "rhythm":
            # A grid that fits one part says nothing of the others.
            values |= _rhythms_through_time(parts) | {"grid_bpm": None, "first_beat_s": None}
        elif family == "outline":  # Works and copies are known by how they begin.
            values |= next((hour for hour in each if hour["chord_outline"] is not None), {})
        elif family == "fingerprint" and (
            known := [of_part for of_part in each if of_part["core_span_s"]]
        ):
            values |= known[0] | {"core_span_s": sum(of_part["core_span_s"] for of_part in known)}
    return joined


def _rhythms_through_time(parts: Sequence[_Part]) -> dict[str, Any]:
    rhythms = ((part, part.described["rhythm"]) for part in parts)
    pulsing = [(part, rhythm) for part, rhythm in rhythms if rhythm["tempo_bpm"]]
    if not pulsing:
        return {}
    segments = [_later(rhythm["rhythm_segments"], part.start_s) for part, rhythm in pulsing]
    felt_bpm = np.hstack([rhythm["segment_perceptual_bpm"] for _, rhythm in pulsing])
    joined = {"rhythm_segments": np.vstack(segments), "segment_perceptual_bpm": felt_bpm}
    for name in ("running_histograms", "histogram_mixtures"):
        rows = pulsing[0][1][name][:0]
        for part, rhythm in pulsing:  # A row of zeros stands for each step that has no pulse.
            gap = np.zeros((max(0, round(part.start_s / STEP_S) - len(rows)), *rows.shape[1:]))
            rows = np.concatenate([rows, gap.astype(rows.dtype), rhythm[name]])
        joined[name] = rows
    return joined
