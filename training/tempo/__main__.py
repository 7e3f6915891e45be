"""Fits the weights that choose a tempo among its candidates, and writes tempo.json."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import intervals, render
from benchmarks.harness import in_parallel, options, print_table, read_labels, sound_of
from collection.demo.band import Song, play
from collection.demo.instruments import drum, mix_in
from collection.features.arrays import BoolArray, FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.rhythm import tempo
from collection.features.rhythm.tempogram import tempogram
from training.choice import Choice, cross_validated, fit_choice
from training.shipping import ship

PENALTY = 0.1
IMPORTANCE = {"genres": 1.0, "drummers": 0.3, "synthesised": 0.3}
BEATS = (["kick", ""], ["kick hat", "hat", "snare hat", "hat"], ["kick", "", "snare", ""])


@dataclass(frozen=True, eq=False)
class Clip:
    set_name: str
    group: str
    source: Path | FloatArray
    bpm: float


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


def clips_of(chosen: Namespace) -> list[Clip]:
    audio = {source.name: target for source, target in render.drummers(chosen).items()}
    clips = [
        Clip("genres", row["genre"], chosen.data / "genres" / row["file"], float(row["tempo_bpm"]))
        for row in read_labels(chosen.data / "genres/labels.csv")
    ]
    clips += [
        Clip("drummers", row["drummer"], audio[row["file"]], float(row["tempo_bpm"]))
        for row in read_labels(chosen.data / "drummers/labels.csv")
    ]
    return clips + [Clip("synthesised", str(seed % 10), *synthesised(seed)) for seed in range(135)]


def is_near(
    bpms: FloatArray, truth: FloatArray | float, factors: Sequence[float] = (1,)
) -> BoolArray:
    return np.asarray(
        np.any([np.abs(bpms / truth / k - 1) < tempo.SAME_TEMPO for k in factors], axis=0)
    )


def _candidates(clip: Clip) -> tuple[FloatArray, Choice]:
    curves = tempogram(sound_of(clip.source)).mean(axis=0)
    bpms, strengths = tempo.candidates(curves)
    cues = tempo.cues(curves, bpms, strengths)
    return bpms, Choice(cues, is_near(bpms, clip.bpm), IMPORTANCE[clip.set_name], clip.group)


def fit(clips: Sequence[Clip]) -> tuple[FloatArray, list[float]]:
    """Return the weights, and each clip's tempo by weights that never saw its genre or drummer."""
    candidates, cases = zip(*in_parallel(_candidates, clips), strict=True)
    picks = zip(candidates, cross_validated(cases, PENALTY), strict=True)
    return fit_choice(cases, PENALTY), [bpms[pick] for bpms, pick in picks]


def main() -> None:
    clips = clips_of(options(__doc__))
    weights, held_out = fit(clips)
    hits = is_near(np.array(held_out), np.array([clip.bpm for clip in clips]))
    by_set = {name: hits[[clip.set_name == name for clip in clips]] for name in IMPORTANCE}
    rows = [[name, len(right), intervals.share(right)] for name, right in by_set.items()]
    print_table("Tempo, cross-validated", ["", "n", "within 4%"], rows)
    ship("features/rhythm/tempo.json", {"weights": weights}, digits=2)


if __name__ == "__main__":
    main()
