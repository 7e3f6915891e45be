"""Makes the versions of each singer: as recorded, in other settings, spoiled and corrected."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from benchmarks import mixes
from benchmarks.harness import sound_of
from benchmarks.sets import Case
from collection.ability.singing.contour import contour_of
from collection.ability.singing.intonation import MAJOR_CENTS
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import fold, tonal_weights
from collection.features.voice.tracking import Track
from training import studios
from training.singing.retuning import LoneVoice, VoiceInRecord
from training.singing.spoiling import WAYS, corrected

CLASS_CENTS = 5
MOST_SHIFT_CENTS = 300
CANDIDATE_BANDS = 3


@dataclass(frozen=True, eq=False)
class Version:
    """`setting` is what the voice is heard in, and `way` what was done to it, if anything."""

    setting: str
    way: str
    samples: FloatArray


def chance_for(case: Case) -> Generator:
    return np.random.default_rng(zlib.crc32(f"{case.path.parent.name}/{case.path.name}".encode()))


def _pitch_classes(sound: Sound) -> FloatArray:
    classes = fold(sound.peaks.cents / CLASS_CENTS, tonal_weights(sound), 1200 // CLASS_CENTS)
    profile = gaussian_filter1d(classes.sum(axis=0), 2, mode="wrap")
    return np.asarray((profile - profile.mean()) / profile.std())


def _scale_of(sound: Sound) -> FloatArray:
    scales = np.arange(0, 1200, CLASS_CENTS)[:, None] + MAJOR_CENTS
    return np.asarray(scales[_pitch_classes(sound)[scales % 1200 // CLASS_CENTS].sum(1).argmax()])


def _in_key(bands: Sequence[Path], backing: Sound) -> FloatArray:
    """Return that instrumental which is nearest to a backing's key, played faster or slower."""
    shifts = np.arange(-MOST_SHIFT_CENTS, MOST_SHIFT_CENTS + 1, CLASS_CENTS)
    wanted, heard = _pitch_classes(backing), [mixes.read(path)[: 22 * RATE_HZ] for path in bands]
    profiles = (_pitch_classes(sound_of(samples)) for samples in heard)
    fits = np.array([[np.roll(p, s // CLASS_CENTS) @ wanted for s in shifts] for p in profiles])
    band, shift = np.unravel_index(fits.argmax(), fits.shape)
    return soxr.resample(heard[band], RATE_HZ * 2 ** (shifts[shift] / 1200), RATE_HZ)


def _mixed(voice: FloatArray, band: FloatArray, decibels: float) -> FloatArray:
    band = np.resize(band, len(voice))
    return voice + band * voice.std() / band.std() * 10 ** (decibels / 20)


def _moves(
    cents: FloatArray, ways: Sequence[str], scale: FloatArray, chance: Generator
) -> Iterator[tuple[str, FloatArray]]:
    for way in ways:
        if way in WAYS:
            yield way, WAYS[way](cents, chance)
        else:
            yield way, corrected(cents, scale, is_hard=way == "tuned")


def of_karaoke(
    case: Case, instrumentals: Sequence[Path], guitars: Sequence[Path]
) -> Iterator[Version]:
    """An amateur alone, over the song's own backing, and over released records in its key."""
    chance, voice = chance_for(case), mixes.read(case.path)
    backing = mixes.read(case.path.parents[1] / "backing" / case.path.name)
    heard = sound_of(backing)
    yield Version("alone", "", voice)
    yield Version("alone in a studio", "", studios.recorded(voice, chance))
    yield Version("karaoke", "", studios.encoded(_mixed(voice, backing, 0), chance))
    for decibels in (-6, 3):
        yield Version(f"karaoke {decibels:+}", "", _mixed(voice, backing, decibels))
    for bands in chance.choice(instrumentals, (2, CANDIDATE_BANDS), replace=False):
        band, wet = _in_key(bands, heard), studios.recorded(voice, chance)
        yield Version(
            "over a record", "", studios.encoded(_mixed(wet, band, chance.uniform(-8, 2)), chance)
        )
    duo = _mixed(voice, _in_key(chance.choice(guitars, 1), heard), chance.uniform(-16, -6))
    yield Version("with a guitar", "", studios.aged(duo, chance))
    lone, scale = LoneVoice(voice), _scale_of(heard)
    moves = _moves(lone.cents, (*WAYS, "edited", "tuned"), scale, chance)
    for way, cents in (("", np.zeros(len(lone.cents))), *moves):
        yield Version("resynthesised", way, _mixed(moved := lone.moved(cents), backing, -3))
        if way in ("", "off_key", "edited", "tuned"):
            yield Version("resynthesised alone", way, moved)


def of_record(case: Case, sound: Sound, track: Track) -> Iterator[Version]:
    """A released song in another studio, and sung worse or corrected."""
    chance, samples = chance_for(case), sound.excerpts.samples(kept_steps(sound))
    cents = contour_of(track).cents
    if np.isfinite(cents).mean() < 0.2:
        return
    record = VoiceInRecord(samples, cents)
    other = chance.choice(("drifting", "wobbling", "flat", "late", "edited", "tuned"))
    for way, moves in _moves(cents, ("off_key", str(other)), _scale_of(sound), chance):
        yield Version("record", way, record.moved(moves))
    if chance.random() < 0.5:
        yield Version("record in a studio", "", studios.recorded(samples, chance))
