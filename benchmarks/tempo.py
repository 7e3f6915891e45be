"""Tempo on the genre clips and the rendered drummers, beside librosa and Essentia."""

import numpy as np

from benchmarks import intervals, peers
from benchmarks.harness import in_parallel, options, print_table, sound_of
from collection.features.rhythm.family import describe_rhythm
from training.tempo.clips import clips_of
from training.tempo.fitting import fit, is_near


def measure(path):
    released = describe_rhythm(sound_of(path)).tempo_bpm or np.nan
    return {"collection, as released": released} | peers.tempi(path)


def main():
    chosen = options(__doc__)
    clips = clips_of(chosen)
    held_out = fit(clips, chosen.cache).held_out_bpm
    for name in ("genres", "drummers"):
        of_set = [clip for clip in clips if clip.set_name == name]
        rows = in_parallel(measure, [clip.source for clip in of_set])
        tempi = {method: [row[method] for row in rows] for method in rows[0]}
        tempi["collection, cross-validated"] = [held_out[clip] for clip in of_set]
        truth, table = np.array([clip.bpm for clip in of_set]), []
        for method, bpms in sorted(tempi.items()):
            hits = (is_near(np.array(bpms), truth, k) for k in ((1,), (1, 2, 3, 1 / 2, 1 / 3)))
            table.append([method, *map(intervals.share, hits)])
        print_table(f"Tempo, {name} (n = {len(of_set)})", ["", "within 4%", "or by 2 or 3"], table)


if __name__ == "__main__":
    main()
