"""Speech, on the held-out third of each set. The heads are fitted afresh to the rest."""

from itertools import repeat

from benchmarks import intervals
from benchmarks.harness import in_parallel, options, print_table
from collection.ability.singing.family import describe_singing
from collection.features.learned import family
from training import heads
from training.hearing import sound_with_activations
from training.tagging.styles import styled_cases


def is_speech(path, fitted, cache):
    family.released_heads = lambda: fitted
    return bool(describe_singing(sound_with_activations(path, cache)).is_speech)


def print_detection(verdicts):
    def row(title, *kinds):
        hits = [verdict for case, verdict in verdicts.items() if case.kind in kinds]
        return [title, len(hits), intervals.share(hits)]

    music = {case.kind for case in verdicts if "speech" not in case.kind} - {"podcast"}
    rows = [row(f"Found as speech: {k}", k) for k in (*heads.SPOKEN, "podcast")]
    rows += [
        row("Music taken for speech", *music),
        row("Speech over a loud beat, taken for speech", "speech over a loud beat"),
    ]
    print_table("Speech", ["", "n", "share"], rows)


def main():
    chosen = options(__doc__, library=True)
    cases, styled = heads.all_cases(chosen), styled_cases(chosen)
    outputs = heads.with_activations([*cases, *styled], chosen.cache)
    others = ([case for case in some if not case.is_held_out] for some in (cases, styled))
    fitted, tested = heads.fit_heads(*others, outputs), [case for case in cases if case.is_held_out]
    paths = [case.path for case in tested]
    verdicts = in_parallel(is_speech, paths, repeat(fitted), repeat(chosen.cache))
    print_detection(dict(zip(tested, verdicts, strict=True)))


if __name__ == "__main__":
    main()
