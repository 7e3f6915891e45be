"""Fits the two networks that find faults and the model of `ability`, and prints their figures.

The figures come from fits that leave folds out. What is shipped is fitted to all the examples.
"""

from dataclasses import asdict

import numpy as np

from benchmarks.harness import options
from collection.ability.judgement import SCORES
from training.ability.choosing import Chooser
from training.ability.figures import print_ends, print_figures
from training.ability.judged import judged_examples
from training.ability.sources import FOLDS, all_sources, folds_of
from training.ability.table import Table
from training.shipping import ship


def main() -> None:
    chosen = options(__doc__)
    sources = list(all_sources(chosen.data))
    folds = folds_of(sources)
    examples, faults, networks = judged_examples(sources, folds, chosen.cache)
    table = Table(examples, folds)
    chooser = Chooser(table, table.inputs(faults))
    scores, sureness = np.zeros((len(table.fold), len(SCORES))), np.zeros(len(table.fold))
    for fold in range(FOLDS):
        settings, rows = chooser.choose({fold}), table.fold == fold
        print(f"Without fold {fold}: {settings}")
        scores[rows], sureness[rows] = chooser.held_out(settings, fold)
    print(f"With all: {(settings := chooser.choose(set()))}")
    print_figures(table, scores, sureness)
    print_ends(table, scores[:, 0])
    for name, network in networks.items():
        ship(f"ability/playing/faults/{name}.json", asdict(network))
    parts = asdict(chooser.fit(settings, set())).values()
    ship("ability/model.json", {k: array for part in parts for k, array in part.items()}, digits=5)


if __name__ == "__main__":
    main()
