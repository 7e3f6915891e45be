"""The voices, whose pitches are known, and the accompaniments that they are mixed with."""

import os
import zlib
from argparse import Namespace
from dataclasses import dataclass
from functools import cache
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
import soxr
from numpy.random import Generator
from scipy.ndimage import binary_dilation

from benchmarks import mixes, sets
from benchmarks.harness import in_parallel
from benchmarks.sets import Case
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.peaks import LOW_RATE_HZ
from collection.features.voice.spectrogram import FRAME_RATE_HZ, HOP
from training import studios
from training.caching import cached
from training.hearing import activations_of
from training.instrumentals import has_singer
from training.voice.resinging import resung

UNKNOWN = np.inf  # In place of a pitch. NaN is a rest.
AGREED_CENTS = 50.0
PIECE_S, LONGEST_S = 15, 60
VERSIONS = {"clips": 14, "song": 3, "speech": 2, "demo-voices": 1}  # Of each piece, by folder.


@dataclass(frozen=True, eq=False)
class Part:
    samples: FloatArray  # At LOW_RATE_HZ, in half precision, with an RMS of 1.
    cents: FloatArray  # The voice's pitch in each frame.


@dataclass(frozen=True)
class Material:
    voices: list[Part]
    backings: list[Part]
    soloists: list[Part]  # Instruments that take a voice's place.
    songs: list[Part]  # Released records, whose pitches are unknown.


@cache
def swift_f0() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # ONNX Runtime would report to its maker.
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def lowered(samples: FloatArray) -> FloatArray:
    low = soxr.resample(samples, RATE_HZ, LOW_RATE_HZ)
    return np.asarray(low / (low.std() + TINY), np.float16)


def at_frames(times_s: FloatArray, values: FloatArray, samples: FloatArray) -> FloatArray:
    """Interpolate values at the frames of samples at LOW_RATE_HZ."""
    return np.interp(np.arange(-(-len(samples) // HOP)) / FRAME_RATE_HZ, times_s, values)


def agreed_pitches(dry: FloatArray) -> FloatArray:
    """Label a voice alone where Praat and SwiftF0 agree, on a pitch or on there being none."""
    low = lowered(dry).astype(np.float32) / 10
    praat = parselmouth.Sound(low, LOW_RATE_HZ).to_pitch_ac(0.01, 70, pitch_ceiling=1100)
    hz, swift = praat.selected_array["frequency"], swift_f0().detect(low, LOW_RATE_HZ)
    cents = at_frames(praat.xs(), 1200 * np.log2(np.where(hz > 0, hz, np.nan) / 440), low)
    other = at_frames(swift.timestamps, 1200 * np.log2(swift.pitch_hz / 440), low)
    is_voiced = at_frames(swift.timestamps, swift.confidence, low) > 0.5
    is_rest = ~binary_dilation(is_voiced) & np.isnan(cents)
    is_agreed = is_voiced & (np.abs(cents - other) < AGREED_CENTS)
    return np.where(is_rest | is_agreed, cents, UNKNOWN).astype(np.float32)


def _produced(voice: FloatArray, chance: Generator) -> FloatArray:
    """Double the voice or give it an echo, at times, and record it in some studio."""
    if chance.random() < 0.25:
        frames = np.arange(len(voice))
        delay = chance.choice((0.02, 0.04, 0.12, 0.3)) + 0.003 * np.sin(frames * 5 / RATE_HZ)
        voice = voice + chance.uniform(0.2, 0.6) * np.interp(
            frames - delay * RATE_HZ, frames, voice
        )
    voice = studios.recorded(voice.astype(np.float32), chance)
    return studios.encoded(voice, chance)[: len(voice)] if chance.random() < 0.3 else voice


def _voices(path: Path) -> list[Part]:
    chance = np.random.default_rng(zlib.crc32(f"{path.parent.name}/{path.name}".encode()))
    whole, parts = mixes.read(path), []
    is_speech = path.parent.name == "speech"
    for piece in np.array_split(whole, max(1, round(len(whole) / RATE_HZ / PIECE_S))):
        for version in range(VERSIONS[path.parent.name]):
            # Resampling moves the formants with the pitch, as another throat would.
            dry = soxr.resample(piece, RATE_HZ * 2 ** chance.uniform(-0.22, 0.28), RATE_HZ)
            if version % 2 or (version and chance.random() < 0.3):
                dry = resung(dry[: (8 if is_speech else 12) * RATE_HZ], chance, is_speech=is_speech)
            cents = agreed_pitches(dry)
            if not is_speech or np.isfinite(cents).mean() > 0.25:
                parts.append(Part(lowered(_produced(dry, chance)), cents))
    return parts


def voices_of(path: Path, cache: Path) -> list[Part]:
    return list(cached(cache / "voices" / path.parent.name / f"{path.stem}.pickle", _voices, path))


def _middle(path: Path) -> FloatArray:
    samples = mixes.read(path)
    return lowered(
        samples[max(0, len(samples) - LONGEST_S * RATE_HZ) // 2 :][: LONGEST_S * RATE_HZ]
    )


def part_of(path: Path, cents: float, cache: Path) -> Part:
    samples = cached(cache / "parts" / path.parent.name / f"{path.stem}.pickle", _middle, path)
    return Part(samples, np.full(-(-len(samples) // HOP), cents, np.float32))


def released(data: Path) -> list[Case]:
    return [*sets.hits(data), *sets.moods(data), *sets.genres(data), *sets.dance(data)[::2]]


def singer_labels(chosen: Namespace) -> dict[Case, bool | None]:
    cases = released(chosen.data)
    outputs = in_parallel(activations_of, [case.path for case in cases], repeat(chosen.cache))
    return dict(zip(cases, map(has_singer, cases, outputs), strict=True))


def gathered(chosen: Namespace) -> Material:
    """Leave out the held-out third of the singers and backings, and a fifth of the records."""
    data, labels = chosen.data, singer_labels(chosen)

    def parts(cases: list[Case], cents: float) -> list[Part]:
        return in_parallel(part_of, [c.path for c in cases], repeat(cents), repeat(chosen.cache))

    spoken = [case for case in sets.speech(data) if case.kind == "speech"]
    clips, backings = (
        [case for case in cases if not case.is_held_out]
        for cases in (sets.singers(data, "clips"), sets.backings(data))
    )
    singers = [*clips, *sets.singers(data, "song"), *spoken, *mixes.synthesised_singers(chosen)]
    voices = in_parallel(voices_of, [case.path for case in singers], repeat(chosen.cache))
    kept = {case: label for case, label in labels.items() if not is_spared(case)}
    unsung = [case for case, label in kept.items() if label is False]
    games = sets.game_music(chosen.library)[::2]
    bands = [*backings * 2, *unsung, *games, *mixes.synthesised_bands(chosen)]
    horns = [case for case in unsung if case.kind in ("hit", "jazz")]
    oboes = [case for case in sets.soloists(data) if case.kind == "oboe"][::2]
    return Material(
        list(chain.from_iterable(voices)),
        parts(bands, np.nan),
        parts([*horns, *oboes, *mixes.rendered_soloists(chosen)], np.nan),
        parts([case for case, label in kept.items() if label], UNKNOWN),
    )


def is_spared(case: Case) -> bool:
    """Tell whether a released recording is one of the fifth that the network never hears."""
    return zlib.crc32(case.group.encode()) // 3 % 5 == 0
