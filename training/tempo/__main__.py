"""Fits the weights that choose a tempo and that test for a pulse, and writes tempo.json."""

import numpy as np

from benchmarks import intervals
from benchmarks.harness import options, print_table
from training.shipping import ship
from training.tempo.clips import clips_of
from training.tempo.fitting import LEVELS, fit, is_near


def main() -> None:
    chosen = options(__doc__)
    clips = clips_of(chosen)
    fitted, rows = fit(clips, chosen.cache), []
    for name in dict.fromkeys(clip.set_name for clip in clips):
        of_set = [clip for clip in clips if clip.set_name == name]
        bpms, truth = np.array([(fitted.held_out_bpm[clip], clip.bpm) for clip in of_set]).T
        has_pulse = np.isfinite(bpms)
        rows.append([name, len(of_set), intervals.share(has_pulse), "", ""])
        if np.isfinite(truth).all():
            right = is_near(bpms, truth), is_near(bpms, truth, LEVELS)[has_pulse]
            rows[-1][-2:] = map(intervals.share, right)
    headings = ["", "n", "with a tempo", "within 4%", "of those with one, at a level of the metre"]
    print_table("Tempo, cross-validated", headings, rows)
    ship("features/rhythm/tempo.json", fitted.weights, digits=2)


if __name__ == "__main__":
    main()
