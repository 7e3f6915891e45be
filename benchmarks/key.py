"""Key on the genre clips and piano pieces, beside Essentia and Krumhansl on librosa's chroma."""

from benchmarks import intervals, peers
from benchmarks.harness import in_parallel, options, print_table, sound_of
from collection.features.melody.harmony import describe_harmony
from training.key import clips_of, fit


def measure(path):
    released = describe_harmony(sound_of(path)).musical_key or "X"
    return {"collection, as released": released} | peers.keys(path)


def main():
    clips = list(clips_of(options(__doc__)))
    keys = dict(zip(clips, in_parallel(measure, [clip.path for clip in clips]), strict=True))
    for clip, held_out in fit(clips)[1].items():
        keys[clip]["collection, weights cross-validated"] = held_out
    for name in ("genres", "piano"):
        of_set = [clip for clip in clips if clip.set_name == name]
        table = [
            [method, intervals.mean([clip.score(keys[clip][method]) for clip in of_set])]
            for method in sorted(keys[clips[0]])
        ]
        print_table(f"Key, {name} (n = {len(of_set)})", ["", "weighted score"], table)


if __name__ == "__main__":
    main()
