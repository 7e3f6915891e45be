"""The recordings whose tempo is known, or is known to lie in the usual range of their style."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import render, sets
from benchmarks.harness import read_labels
from collection.demo.band import Song, play
from collection.demo.instruments import drum, mix_in
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from training.tagging.styles import ARTISTS, BEATLESS, RAP, family_of

BEATS = (["kick", ""], ["kick hat", "hat", "snare hat", "hat"], ["kick", "", "snare", ""])
FASTEST_TAPPED_BPM = 190
# Model-labelled: where musicians count each style's beat. Only the half or double is chosen by it.
USUAL_BPM = {"hip-hop": (68, 122), "punk": (115, 225), "metal": (70, 215), "reggae": (62, 165)}
USUAL_BPM |= {"soul": (60, 165), "pop": (62, 165), "rock": (64, 180), "country": (64, 185)}
USUAL_BPM |= {"folk": (58, 165), "blues": (52, 190), "latin": (75, 170), "vocal": (52, 170)}
USUAL_BPM |= {"new age": (50, 135), "classical": (48, 185), "downtempo": (62, 135)}
USUAL_BPM |= {"house": (105, 165), "techno": (115, 165), "trance": (105, 165)}
USUAL_BPM |= {"breakbeat": (95, 145), "drum and bass": (130, 190), "hardcore": (105, 210)}


@dataclass(frozen=True, eq=False)
class Clip:
    set_name: str
    group: str
    source: Path | FloatArray
    bpm: float = np.nan  # Where it is known.
    usual_bpm: tuple[float, float] | None = None  # Where only the style is.


def synthesised(seed: int) -> tuple[FloatArray, float]:
    """Plain beats and bands at any tempo, where the answer is not a matter of opinion."""
    choices = np.random.default_rng(seed)
    bpm, kind = float(np.exp(choices.uniform(np.log(62), np.log(185)))), seed % 9
    if kind < 5:
        pattern, mix = BEATS[kind if kind < 3 else 1], np.zeros(16 * RATE_HZ, "f4")
        for step, at_s in enumerate(np.arange(0.1, 16, 30 / bpm)):
            for name in pattern[step % len(pattern)].split():
                mix_in(mix, drum(name), at_s, 0.5)
        return mix, bpm
    density = int(choices.choice((1, 2, 2, 4) if bpm < 130 else (1, 2)))
    groove = ("rock", "dance", "waltz", "none")[kind - 5]
    return play(Song(seed, 16, bpm, groove, notes_per_beat=density)), bpm


def in_free_time(seed: int) -> FloatArray:
    """Plucked notes at random times, few or many, for 15 to 90 seconds."""
    choices = np.random.default_rng(seed)
    seconds, gap_s = int(choices.choice((15, 30, 60, 90))), choices.uniform(0.2, 1.5)
    mix, times_s = np.zeros(seconds * RATE_HZ, "f4"), np.arange(2 * RATE_HZ) / RATE_HZ
    onsets_s = np.cumsum(gap_s * (0.2 + choices.gamma(2, 0.4, 600)))
    for at_s in onsets_s[onsets_s < seconds]:
        phases = 2 * np.pi * 110 * 2 ** (choices.integers(30) / 12) * times_s
        note = sum(np.sin(k * phases) / k**2 for k in range(1, 6)) * np.exp(-3 * times_s)
        mix_in(mix, note.astype("f4"), at_s, choices.uniform(0.1, 0.3))
    return mix


def _pianists(chosen: Namespace) -> Iterator[Clip]:
    """A pianist's tempo is the median of the annotated beats, which follow the notation."""
    for source, audio in render.excerpts(chosen).items():
        beats_s = np.loadtxt(source.with_suffix(".beats.tsv"), usecols=0, delimiter="\t")
        beats_s = beats_s[beats_s < soundfile.info(audio).duration]
        bpm = 60 / np.median(np.diff(beats_s))
        yield Clip(
            "pianists", source.parent.name, audio, bpm / 2 if bpm > FASTEST_TAPPED_BPM else bpm
        )


def _of_known_style(chosen: Namespace) -> Iterator[Clip]:
    for case in sets.hits(chosen.data):
        if ranges := [bpms for s, bpms in USUAL_BPM.items() if case.group in ARTISTS.get(s, ())]:
            widest = min(low for low, _ in ranges), max(high for _, high in ranges)
            yield Clip("styles", case.group, case.path, usual_bpm=widest)
    for case in sets.dance(chosen.data):
        if case.group not in (*BEATLESS, "idm"):
            style = "hip-hop" if case.group in RAP else family_of(case)
            yield Clip("styles", case.group, case.path, usual_bpm=USUAL_BPM[style])
    for case in sets.moods(chosen.data):
        if case.kind in USUAL_BPM:
            yield Clip("styles", case.group, case.path, usual_bpm=USUAL_BPM[case.kind])


def clips_of(chosen: Namespace) -> list[Clip]:
    audio = {source.name: target for source, target in render.drummers(chosen).items()}
    clips = [
        Clip("genres", case.kind, case.path, float(case.labels["tempo_bpm"]))
        for case in sets.genres(chosen.data)
    ]
    clips += [
        Clip("drummers", row["drummer"], audio[row["file"]], float(row["tempo_bpm"]))
        for row in read_labels(chosen.data / "drummers/labels.csv")
    ]
    clips += [Clip("synthesised", str(seed % 10), *synthesised(seed)) for seed in range(135)]
    clips += [Clip("free time", str(seed % 10), in_free_time(seed)) for seed in range(60)]
    talks = (case for case in sets.speech(chosen.data) if case.kind == "speech")
    clips += [Clip("speech", case.group, case.path) for case in talks]
    return [*clips, *_pianists(chosen), *_of_known_style(chosen)]
