"""Copies among re-encoded music, with other performances of the same pieces as decoys."""

import itertools
import subprocess

import numpy as np

from benchmarks import intervals, render
from benchmarks.harness import in_parallel, options, print_table, sound_of
from collection.features.fingerprint import describe_fingerprint
from collection.grouping.copies import candidates, is_copy, onset_likeness
from collection.grouping.linked import groups
from collection.grouping.versions.kinds import Relation
from collection.grouping.versions.relation import relation
from collection.pipeline.organise.versions import read_audio

ENCODINGS = {
    "MP3 128 kbit/s": ("mp3", "-b:a", "128k"),
    "MP3 48 kbit/s, mono": ("mp3", "-b:a", "48k", "-ac", "1"),
    "AAC 96 kbit/s": ("m4a", "-b:a", "96k"),
    "Opus 64 kbit/s": ("opus", "-b:a", "64k"),
    "FLAC 48 kHz, 9 dB quieter": ("flac", "-ar", "48000", "-af", "volume=-9dB"),
    "WAV after 2.3 s of silence": ("wav", "-af", "adelay=2300:all=1"),
    "Remastered": ("mp3", "-af", "bass=g=3,treble=g=3,volume=6dB,alimiter=limit=0.9"),
    "1.8% fast": ("mp3", "-af", "aresample=44100,asetrate=44900,aresample=44100"),
}


def fingerprint(path):
    return vars(describe_fingerprint(sound_of(path)))


def encoded(source, number, cache):
    ending, *settings = list(ENCODINGS.values())[number % len(ENCODINGS)]
    target = cache / f"copy-{number}.{ending}"
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", source, *settings, target], check=True)
    try:
        heard = (read_audio(str(path)) for path in (source, target))
        verdict = relation(*heard, is_as_long=True)
        return fingerprint(target) | {"stands": verdict in (Relation.COPY, Relation.UNRELATED)}
    finally:
        target.unlink()


def main():
    chosen = options(__doc__)
    decoys = [*render.performances(chosen).values(), *render.learners(chosen).values()]
    sources = [*sorted(chosen.data.glob("genres/*.ogg")), *sorted(chosen.data.glob("bands/*.mp3"))]
    sources += [*sorted(chosen.data.glob("singers/song/*.ogg")), *decoys[::8]]
    # The last two drummers' files hold the same notes, so only one is a decoy.
    drummers = list(render.drummers(chosen).values())[:-1]
    originals = list(dict.fromkeys([*sources, *decoys, *drummers]))
    prints = in_parallel(fingerprint, originals)
    prints += in_parallel(encoded, sources, range(len(sources)), itertools.repeat(chosen.cache))
    truth = [*range(len(originals)), *range(len(sources))]
    spans_s = np.array([p["core_span_s"] for p in prints])
    sketches = np.array([p["fingerprint_sketch"].ravel() for p in prints])
    shortlist = {tuple(sorted(p)) for p in candidates(spans_s, sketches, spans_s > 0)}
    linked = groups(pair for pair in shortlist if is_copy(*(prints[i] for i in pair)))
    paired = {pair for group in linked for pair in itertools.combinations(group, 2)}
    hits = np.array([(i, len(originals) + i) in paired for i in range(len(sources))])
    hits &= [copy["stands"] for copy in prints[len(originals) :]]
    rows = [[name, intervals.share(hits[i :: len(ENCODINGS)])] for i, name in enumerate(ENCODINGS)]
    print_table(f"Re-encodes found: {hits.sum()} of {len(hits)}", ["", "share"], rows)
    false = [(originals[truth[a]], originals[truth[b]]) for a, b in paired if truth[a] != truth[b]]
    print(f"\nFalse pairs among {len(prints)} files: {len(false)}", *false, sep="\n")

    def likeness(a, b):
        return onset_likeness(prints[a]["fingerprint_onsets"], prints[b]["fingerprint_onsets"])

    least = min(likeness(i, len(originals) + i) for i in range(len(sources)))
    print(f"Onsets of copies match by at least {least:.2f}")
    others = [likeness(a, b) for a, b in shortlist if truth[a] != truth[b]]
    print(f"and of {len(others)} other shortlisted pairs by at most {max(others, default=0):.2f}.")


if __name__ == "__main__":
    main()
