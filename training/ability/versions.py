"""Makes the versions of each performance: as it is, in other studios, and spoiled."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks import mixes
from benchmarks.synthetic_bands import band
from collection.demo.band import Players, play
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from training import studios
from training.ability import ensembles, spoiled_audio, spoiled_notes
from training.ability.processes import PROCESSES
from training.ability.sources import MINUTE_S, Source
from training.ability.takes import DRUMS, Take, played, read_take

CLIP_S = 30
SLIGHTEST, WORST = 0.3, 1.6  # The range of a fault's amount.
# For each fault: how many of the examples have it, and the ways to cause it in audio and in notes.
FITTED_WAYS = {
    "timing": (
        0.55,
        ("wobbly", "wobbly", "wobbly", "uneven", "uneven", "ragged", "drifting", "late part"),
        ("uneven", "uneven", "uneven", "ragged", "ragged", "drifting", "late part"),
    ),
    "intonation": (0.35, ("sour", "sour", "wavering"), ("sour",)),
    "dynamics": (0.25, ("bumpy",), ("bumpy",)),
}
STALLED_SHARE = 0.2
_PROCESSED_ONE_IN = {"hits": 25, "concerts": 18, "learners": 4, "bands": 4, "genres": 5}
_HALVED_SHARE = {"moods": 1, "soloists": 1, "bands": 1, "hits": 0.4}
_STUDIO_VERSIONS = {"hits": 2, "bands": 3}
_SPOILED_VERSIONS = {"hits": 3, "moods": 2, "soloists": 2, "genres": 3, "speech": 3, "dance": 2}


@dataclass(frozen=True)
class Version:
    role: str  # "plain", "half", "studio", "spoiled", or the name of a test.
    samples: FloatArray
    passage: str = ""  # Versions of one passage hold the same music.
    amounts: Mapping[str, float] = field(default_factory=dict)  # By fault.
    ways: tuple[str, ...] = ()
    stalls_s: tuple[float, ...] = ()  # When the music comes in again after each.


def _draw(chance: Generator, share: float) -> float:
    return float(chance.uniform(SLIGHTEST, WORST)) if chance.random() < share else 0.0


def _spoiled_audio(samples: FloatArray, passage: str, chance: Generator) -> Version:
    """Where a fault is not drawn, its way often runs all the same, to leave its side effects."""
    amounts, ways, stalls_s = {}, [], np.zeros(0)
    for fault, (share, names, _) in reversed(FITTED_WAYS.items()):
        amounts[fault], way = _draw(chance, share), str(chance.choice(names))
        if amounts[fault] or chance.random() < (0.9 if fault == "timing" else 0.4):
            samples = spoiled_audio.WAYS[way](samples, amounts[fault], chance)
            ways += [way] * bool(amounts[fault])
    if amount := _draw(chance, STALLED_SHARE / 2):
        samples, stalls_s = spoiled_audio.stalled(samples, amount, chance)
    samples = studios.recorded(samples, chance)
    return Version("spoiled", samples, passage, amounts, tuple(ways), tuple(stalls_s))


def _stuttered(samples: FloatArray, chance: Generator) -> Version:
    samples, resumed_s = spoiled_audio.stuttered(samples, _draw(chance, 1), chance)
    samples = studios.recorded(samples, chance)
    return Version("spoiled", samples, "", {}, ("stuttered",), tuple(resumed_s))


def _spoiled_take(take: Take, passage: str, casting: int, chance: Generator) -> Version:
    amounts, ways, stalls_s = {}, [], np.zeros(0)
    for fault, (share, _, names) in FITTED_WAYS.items():
        amounts[fault], way = _draw(chance, share), str(chance.choice(names))
        if amounts[fault]:
            take = spoiled_notes.WAYS[way](take, amounts[fault], chance)
            ways.append(way)
    if amount := _draw(chance, 1.5 * STALLED_SHARE):
        take, stalls_s = spoiled_notes.stalled(take, amount, chance)
    samples = _in_any_studio(take, casting, chance)
    return Version("spoiled", samples, passage, amounts, tuple(ways), tuple(stalls_s))


def _in_any_studio(take: Take, casting: int, chance: Generator) -> FloatArray:
    if not take.parts.any():
        take = ensembles.with_any_touch(take, chance)
    samples = ensembles.on_any_instruments(take, np.random.default_rng(casting), chance)
    return studios.recorded(samples, chance)


def _takes_of(take: Take, passage: str, spoiled: int, chance: Generator) -> Iterator[Version]:
    casting = int(chance.integers(1 << 30))
    for _ in range(2):
        yield Version("studio", _in_any_studio(take, casting, chance), passage)
    for _ in range(spoiled):
        yield _spoiled_take(take, passage, casting, chance)


def _on_the_piano(take: Take) -> FloatArray:
    return played(take, {0: 0})


def _of_record(source: Source, samples: FloatArray, chance: Generator) -> Iterator[Version]:
    if source.set_name == "hits" and int(source.name) % 2:
        yield Version("loosened", spoiled_audio.loosened(samples, 1, chance))
    if chance.random() < _HALVED_SHARE.get(source.set_name, 0):
        yield from (Version("half", half) for half in np.array_split(samples, 2))
    for _ in range(_STUDIO_VERSIONS.get(source.set_name, 1)):
        yield Version("studio", studios.recorded(samples, chance))
    yield Version("studio", studios.in_a_room(samples, chance))  # It blurs the attacks most.
    count = max(1, min(2, round(len(samples) / RATE_HZ / CLIP_S)))
    for number, clip in enumerate(np.array_split(samples[: 2 * CLIP_S * RATE_HZ], count)):
        for _ in range(_SPOILED_VERSIONS.get(source.set_name, 0)):
            yield _spoiled_audio(clip, f"part {number}" if count > 1 else "", chance)


def _of_concert(source: Source, whole: Take, chance: Generator) -> Iterator[Version]:
    is_slow, opening = source.labels["pace"] == "slow", whole.excerpt(0, MINUTE_S)
    if is_slow:
        yield Version("fumbled", _on_the_piano(spoiled_notes.fumbled(opening, 1, chance)))
        yield Version("restarted", _on_the_piano(spoiled_notes.restarted(opening, 1, chance)))
        yield Version("transcribed", _on_the_piano(ensembles.as_transcribed(opening, chance)))
    latest_s = max(0, whole.starts_s.max() - CLIP_S - 5)
    for number, start_s in enumerate(np.linspace(0, latest_s, 4)[: 3 if is_slow else 1]):
        take = whole.excerpt(start_s, CLIP_S)
        if len(take.chords()[1]) < 16:
            continue
        if not is_slow and int(source.name) % 2:
            yield from _takes_of(ensembles.thinned(take, chance), "thinned", 2, chance)
        else:
            take = ensembles.as_transcribed(take, chance) if chance.random() < 0.5 else take
            yield from _takes_of(take, f"part {number}", 2, chance)


def _of_demo_band(seed: int, chance: Generator) -> Iterator[Version]:
    """The demo's players err each by themselves, and by amounts that are known in full."""
    song, players = band(seed)
    for number in range(4):
        timing_ms, pitch_cents = chance.uniform(0, (12, 45, 45, 45)[number]), chance.uniform(0, 38)
        pitch_cents *= 0.25 if number == 1 else 1
        wander = Players.tempo_wander * chance.uniform(0, 3)
        errors = replace(
            players, timing_error_ms=timing_ms, pitch_error_cents=pitch_cents, tempo_wander=wander
        )
        samples = play(song, errors)
        amounts = {"timing": timing_ms / 28, "intonation": pitch_cents / 25}
        stalls_s = np.zeros(0)
        if amount := _draw(chance, STALLED_SHARE):
            samples, stalls_s = spoiled_audio.stalled(samples, amount, chance)
        samples = studios.recorded(samples, chance) if number % 2 else samples
        yield Version("spoiled", samples, "", amounts, (), tuple(stalls_s))


def versions_of(source: Source) -> Iterator[Version]:
    seed = zlib.crc32(f"{source.set_name}/{source.name}".encode())
    chance = np.random.default_rng(seed)
    if source.set_name == "demo":
        yield from _of_demo_band(int(source.name), chance)
        return
    if source.path is None:
        yield Version("plain", play(*band(int(source.name))))
        return
    if source.set_name == "drummers":
        drums = read_take(source.path).excerpt(0, CLIP_S)
        if drums.starts_s.max() > CLIP_S / 2:
            yield from _takes_of(ensembles.band_around(drums, chance), "in a band", 2, chance)
            yield Version("plain", played(drums, {DRUMS: 0}))
            yield Version("studio", _in_any_studio(drums, seed, chance))
            for _ in range(2):
                yield _spoiled_audio(_in_any_studio(drums, seed, chance), "", chance)
        return
    if source.path.suffix != ".mid":
        plain = mixes.read(source.path)
        yield from _of_record(source, plain, chance)
    else:
        take = read_take(source.path)
        plain = _on_the_piano(take.excerpt(0, MINUTE_S))
        if source.set_name == "concerts":
            yield from _of_concert(source, take, chance)
        if source.labels.get("is_computer") == "0" and seed % 3 == 0 and len(take.chords()[1]) > 16:
            yield from _takes_of(take, "elsewhere", 2, chance)
        studio = partial(_in_any_studio, take, chance=chance)
        for casting in chance.integers(1 << 30, size=6 * (source.set_name == "learners")):
            yield Version("studio", studio(int(casting)))
    yield Version("plain", plain)
    if source.set_name in ("concerts", "soloists") or (source.set_name == "moods" and seed % 2):
        yield _stuttered(plain[: CLIP_S * RATE_HZ], np.random.default_rng([seed, 1]))
    if seed % _PROCESSED_ONE_IN.get(source.set_name, seed + 1) == 0:
        yield from (Version(name, process(plain)) for name, process in PROCESSES.items())
