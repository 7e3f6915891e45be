"""Fits the styles, the moods, energy and valence, prints their figures, and writes model.npz."""

from benchmarks.harness import options
from training.shipping import ship_arrays
from training.tagging.examples import all_examples
from training.tagging.figures import print_feelings, print_mood_words, print_styles
from training.tagging.fitting import fit
from training.tagging.held_out import held_out


def main() -> None:
    examples = all_examples(options(__doc__, library=True))
    tagged = held_out(examples)
    print_styles(tagged)
    print_feelings(tagged)
    print_mood_words([tagged, *(held_out(examples, seed) for seed in (1, 2))])
    arrays = vars(fit(examples).model).copy()
    space = vars(arrays.pop("space"))
    halves = {name: space.pop(name).astype("f2") for name in ("axes", "landmarks")}
    ship_arrays("tagging/model.npz", space | halves | arrays)


if __name__ == "__main__":
    main()
