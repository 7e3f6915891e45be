"""Fits the two networks that find faults and the model of `ability`, and prints their figures.

Everything is fitted once without each fold, for the figures, and then once to all the examples.
"""

import multiprocessing
from dataclasses import asdict

import numpy as np

from benchmarks.harness import options
from collection.ability.judgement import SCORES, confidence, drawn_in, judged
from collection.ability.model import Model
from collection.features.arrays import FloatArray
from training.ability.figures import print_ends, print_figures
from training.ability.fitting import fit_model
from training.ability.judged import EVERYTHING, judged_examples
from training.ability.sources import all_sources, folds_of
from training.ability.table import Table
from training.shipping import ship


def held_out_scores(
    table: Table, inputs: list[FloatArray], models: list[Model]
) -> tuple[FloatArray, FloatArray]:
    """Return each example's scores and confidence, by the models that left out its fold."""
    scores, sureness = np.zeros((len(table.fold), len(SCORES))), np.zeros(len(table.fold))
    for fold, model in enumerate(models[:EVERYTHING]):
        rows = table.fold == fold
        judgement = judged(inputs[fold][rows], model)
        scores[rows] = drawn_in(judgement, table.length_s[rows], model.scale)
        sureness[rows] = confidence(judgement, table.length_s[rows], model.scale)
    return scores, sureness


def main() -> None:
    chosen = options(__doc__)
    sources = list(all_sources(chosen.data))
    folds = folds_of(sources)
    examples, by_fold = judged_examples(sources, folds, chosen.cache)
    table = Table(examples, folds)
    inputs = [table.inputs(result.faults) for result in by_fold]
    with multiprocessing.get_context("fork").Pool() as pool:
        jobs = [(table, rows, table.fold != fold) for fold, rows in enumerate(inputs)]
        models = pool.starmap(fit_model, jobs, 1)
    scores, sureness = held_out_scores(table, inputs, models)
    print_figures(table, scores, sureness)
    print_ends(table, scores[:, 0])
    for name, network in by_fold[EVERYTHING].networks.items():
        ship(f"ability/playing/faults/{name}.json", asdict(network))
    parts = asdict(models[EVERYTHING]).values()
    ship("ability/model.json", {k: array for part in parts for k, array in part.items()}, digits=5)


if __name__ == "__main__":
    main()
