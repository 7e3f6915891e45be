"""Alignment against annotated beats, and the expressive-timing figures of the paper."""

import itertools
import resource
from collections import defaultdict

import numpy as np
import soundfile

from benchmarks import intervals, render
from benchmarks.harness import in_parallel, options, print_table
from collection.features.frontend.framing import RATE_HZ
from collection.pipeline.organise.performances import read_features
from collection.works.alignment import align, identity_path
from collection.works.crp import USUAL_WINDOW
from collection.works.deviation import statistics, timing_spreads
from collection.works.rubato import rubato


def beats_s(midi):
    return np.loadtxt(midi.with_suffix(".beats.tsv"), usecols=0, delimiter="\t")


def paths_of(files, window):
    features = [read_features(str(file), 0.0, None, window) for file in files]
    return [
        identity_path(features[0]),
        *(align(features[0], other) for other in features[1:]),
    ], features[0].hop_s


def chroma_dtw(files):
    """librosa's, told the true transposition, which it has no means to find."""
    import librosa

    chromas = []
    for file, semitones in files:
        chroma = librosa.feature.chroma_stft(
            y=soundfile.read(file, dtype="float32")[0], hop_length=1024
        )
        chromas.append(np.roll(chroma, -semitones, axis=0) + 1e-6)
    for other in chromas[1:]:
        rows, columns = librosa.sequence.dtw(chromas[0], other, metric="cosine")[1].T
        yield np.bincount(rows, columns) / np.bincount(rows)


def errors_ms(piece):
    midis, files, semitones = zip(*piece, strict=True)
    paths, hop_s = paths_of(files, USUAL_WINDOW)
    by_method = {
        "collection": [p.frames for p in paths[1:]],
        "librosa": chroma_dtw(zip(files, semitones, strict=True)),
    }
    errors = defaultdict(list)
    for name, mappings in by_method.items():
        for midi, frames in zip(midis[1:], mappings, strict=True):
            mapped_s = hop_s * np.interp(beats_s(midis[0]) / hop_s, np.arange(len(frames)), frames)
            errors[name] += list(1000 * np.abs(mapped_s - beats_s(midi)))
    return {name: np.array(of_method) for name, of_method in errors.items()}


def accuracy(pieces):
    by_piece, rows = in_parallel(errors_ms, pieces), []
    for name in by_piece[0]:
        of_method, which = [errors[name] for errors in by_piece], np.arange(len(by_piece))

        def pooled(statistic, digits, of_method=of_method, which=which):
            return intervals.bootstrapped(
                lambda chosen: statistic(np.concatenate([of_method[i] for i in chosen])),
                which,
                digits=digits,
            )

        rows.append([name, pooled(np.median, 0), pooled(lambda e: np.mean(e < 150), 3)])
    title = (
        f"Beats (n = {sum(len(e['librosa']) for e in by_piece):,}; intervals resample the pieces)"
    )
    print_table(title, ["", "median error, ms", "within 150 ms"], rows)


def figures(piece, window):
    paths, hop_s = paths_of([file for _, file, _ in piece], window)
    return statistics(timing_spreads(paths)[1], beats_s(piece[0][0]) / hop_s)


def papers_figures(piece):
    windows = range(1024, 4097, 512)
    by_window = in_parallel(figures, itertools.repeat(piece), windows)
    rows = [
        [name, *(f"{f[name]:.4g}" if f[name] > 1 else f"{f[name]:.2g}" for f in by_window)]
        for name in by_window[0]
    ]
    print_table(
        f"{piece[0][0].parent.name}, {len(piece)} performances",
        ["window", *map(str, windows)],
        rows,
    )


def finds_injected_rubato(piece, cache):
    """Two performers broaden, and two hurry, through the same eight seconds' worth of beats."""
    reference = beats_s(piece[0][0])
    first = int(0.4 * len(reference))
    last, files = reference.searchsorted(reference[first] + 8), []
    for number, (midi, file, _) in enumerate(piece[:5]):
        start_s, end_s = beats_s(midi)[[first, last]]
        extra = (0, 0.6, -0.35, 0.6, -0.35)[number]

        def warp(at_s, start_s=start_s, end_s=end_s, extra=extra):
            return at_s + extra * (np.clip(at_s, start_s, end_s) - start_s)

        target = cache / "rubato" / f"{midi.parent.name}-{file.name}"
        files.append(render.render(midi, target, render.varied(number), warp))
    paths, hop_s = paths_of(files, USUAL_WINDOW)
    start, end, _ = rubato(paths, hop_s).passages[0]
    return reference[first] <= (start + end) / 2 * hop_s <= reference[last]


def peak_megabytes(files, cache):
    joined = []
    for number, takes in enumerate(files):
        joined.append(cache / f"half-hour-{number}.wav")
        with soundfile.SoundFile(joined[-1], "w", RATE_HZ, 1) as target:
            for file in takes:
                target.write(soundfile.read(file, frames=1800 * RATE_HZ - target.frames)[0])
    share = paths_of(joined, 1024)[0][1].is_aligned.mean()
    for file in joined:
        file.unlink()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024, share


if __name__ == "__main__":
    chosen = options(__doc__)
    by_piece = defaultdict(list)
    for number, (midi, file) in enumerate(render.performances(chosen).items()):
        by_piece[midi.parent].append((midi, file, render.varied(number).semitones))
    pieces = [
        sorted(takes, key=lambda p: soundfile.info(p[1]).duration) for takes in by_piece.values()
    ]
    accuracy(pieces)
    papers_figures(max(pieces, key=len))
    hits = in_parallel(finds_injected_rubato, pieces[::3], itertools.repeat(chosen.cache))
    print(f"\nInjected rubato is the top passage in {sum(hits)} of {len(hits)} pieces.")
    plain = [[file for _, file, semitones in piece if semitones == 0] for piece in pieces]
    albums = [[takes[i] for takes in plain if len(takes) > 1] for i in (0, 1)]
    [(megabytes, share)] = in_parallel(peak_megabytes, [albums], [chosen.cache])
    print(f"Two half-hour recordings at window 1024: {megabytes} MB, {share:.0%} aligned.")
