"""Tempo on the genre clips and the rendered drummers, beside librosa and Essentia."""

import numpy as np

from benchmarks import intervals, peers, render
from benchmarks.harness import in_parallel, options, print_table, read_labels, sound_of
from collection.demo.band import Song, play
from collection.demo.instruments import drum, mix_in
from collection.features.frontend.framing import RATE_HZ
from collection.features.rhythm import tempo
from collection.features.rhythm.family import describe_rhythm
from collection.features.rhythm.tempogram import tempogram
from training.choice import cross_validated, fit_choice

PENALTY = 0.1
IMPORTANCE = {"genres": 1.0, "drummers": 0.3, "synthesised": 0.3}
BEATS = (["kick", ""], ["kick hat", "hat", "snare hat", "hat"], ["kick", "", "snare", ""])


def synthesised(seed):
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


def measure(source):
    sound = sound_of(source)
    curves = tempogram(sound).mean(axis=0)
    bpms, strengths = tempo.candidates(curves)
    row = {"bpms": bpms, "cues": tempo.cues(curves, bpms, strengths)}
    row["collection, as released"] = describe_rhythm(sound).tempo_bpm or np.nan
    return row if isinstance(source, np.ndarray) else row | peers.tempi(source)


def is_near(bpms, truth, factors=(1,)):
    return np.any([np.abs(bpms / truth / k - 1) < tempo.SAME_TEMPO for k in factors], axis=0)


def main():
    chosen = options(__doc__)
    audio = {source.name: target for source, target in render.drummers(chosen).items()}
    cases = [
        ("genres", r["genre"], chosen.data / "genres" / r["file"], float(r["tempo_bpm"]))
        for r in read_labels(chosen.data / "genres/labels.csv")
    ]
    cases += [
        ("drummers", r["drummer"], audio[r["file"]], float(r["tempo_bpm"]))
        for r in read_labels(chosen.data / "drummers/labels.csv")
    ]
    cases += [("synthesised", str(seed % 10), *synthesised(seed)) for seed in range(135)]
    sets, groups, sources, truth = zip(*cases, strict=True)
    sets, truth, rows = np.array(sets), np.array(truth), in_parallel(measure, sources)
    cues = [row["cues"] for row in rows]
    is_right = [is_near(row["bpms"], bpm) for row, bpm in zip(rows, truth, strict=True)]
    importance = np.array([IMPORTANCE[name] for name in sets])
    # A whole genre and a whole drummer are held out at a time.
    folds = np.unique(groups, return_inverse=True)[1] % 10
    picks = cross_validated(cues, is_right, importance, PENALTY, folds)
    for row, pick in zip(rows, picks, strict=True):
        row["collection, cross-validated"] = row["bpms"][pick]
    for name in ("genres", "drummers"):
        own, table = np.flatnonzero(sets == name), []
        for method in sorted(rows[0].keys() - {"bpms", "cues"}):
            found = np.array([rows[i][method] for i in own])
            hits = (is_near(found, truth[own], k) for k in ((1,), (1, 2, 3, 1 / 2, 1 / 3)))
            table.append([method, *map(intervals.share, hits)])
        print_table(f"Tempo, {name} (n = {len(own)})", ["", "within 4%", "or by 2 or 3"], table)
    print("\nWEIGHTS:", fit_choice(cues, is_right, importance, PENALTY).round(2).tolist())


if __name__ == "__main__":
    main()
