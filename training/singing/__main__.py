"""Fits what finds a voice and the model of `singing`, and prints their figures.

Everything is fitted once without each fold, for the figures, and then once to all the examples.
"""

from dataclasses import asdict

import numpy as np

from benchmarks.harness import options
from collection.ability.judgement import LIKELY
from collection.ability.singer_model import SingerModel
from collection.features.arrays import BoolArray, FloatArray
from training.shipping import ship
from training.singing.examples import all_examples
from training.singing.figures import print_ends, print_figures
from training.singing.fitting import Singers, fit_model
from training.singing.kinds import Verdict, fit_kinds, verdict
from training.singing.table import FOLDS, Table


def _fitted(
    table: Table, is_training: BoolArray
) -> tuple[dict[str, FloatArray], list[Verdict], Singers, SingerModel]:
    kinds = fit_kinds(table, is_training)
    verdicts = [verdict(example, kinds) for example in table.examples]
    singers = Singers.of([one.measures for one in verdicts])
    return kinds, verdicts, singers, fit_model(table, singers, is_training)


def held_out(table: Table) -> tuple[list[Verdict], FloatArray, BoolArray]:
    """Return each example's verdict, its score, and whether its pitch looks corrected."""
    count = len(table.fold)
    verdicts, singing, corrected = np.empty(count, object), np.zeros(count), np.zeros(count)
    for fold in range(FOLDS):
        rows = table.fold == fold
        _, given, singers, model = _fitted(table, ~rows)
        standard = model.standardised(singers.inputs[rows])
        verdicts[rows], corrected[rows] = np.array(given)[rows], model.corrected(standard)
        singing[rows] = model.scores(model.terms(standard), singers.sung_s[rows])[:, 0]
    return list(verdicts), singing, corrected >= LIKELY


def main() -> None:
    table = Table(*all_examples(options(__doc__)))
    verdicts, singing, is_corrected = held_out(table)
    print_figures(table, verdicts, singing, is_corrected)
    print_ends(table, singing)
    kinds, _, _, model = _fitted(table, table.fold >= 0)
    ship("features/learned/vocals.json", {"vocals": kinds.pop("vocals")})
    ship("ability/singing/kinds.json", kinds)
    ship("ability/singer.json", asdict(model), digits=5)


if __name__ == "__main__":
    main()
