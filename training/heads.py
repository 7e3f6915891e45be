"""Fits the models for speech, voices and the first guess at the style, and writes heads.json."""

import zlib
from argparse import Namespace
from collections.abc import Mapping, Sequence
from itertools import repeat
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks import intervals, mixes, sets
from benchmarks.harness import in_parallel, options, print_table
from benchmarks.sets import Case
from collection.features.arrays import FloatArray
from collection.features.learned.activations import NETWORKS, Activations
from collection.features.learned.evidence import weighing
from collection.features.learned.heads import Heads, style_inputs
from collection.features.learned.network import network
from training.hearing import activations_of
from training.regression import fit_to_shares
from training.shipping import ship
from training.tagging.styles import importance, style_truth, styled_cases

Heard = Mapping[Case, Activations]

FOLDS = 5
STYLE_STRENGTH = 0.1  # The inverse of the penalty.
SPOKEN = ("speech", "speech over quiet music")
# Model-labelled, by set: which of them have a voice all through, and which have none.
SUNG = {
    "genres": ("blues", "country", "disco", "hiphop", "metal", "pop", "reggae", "rock"),
    "other": ("voice", "song", "synthesised voice", "speech"),
}
UNSUNG = (
    "classical",
    "jazz",
    "backing",
    "oboe",
    "guitar",
    "game",
    "rendered soloist",
    "synthesised band",
)
_VOCAL_TAGS = {"msd.instrumental": -0.6} | dict.fromkeys(
    ("mtt.vocal", "mtt.vocals", "mtt.singing", "mtt.voice"), 0.25
)


def all_cases(chosen: Namespace) -> list[Case]:
    data = chosen.data
    return [
        *(*sets.moods(data), *sets.genres(data), *sets.speech(data), *sets.soloists(data)),
        *(*sets.singers(data, "clips"), *sets.singers(data, "song"), *sets.backings(data)),
        *(*sets.bands(data), *sets.game_music(chosen.library), *mixes.talk(chosen)),
        *(*mixes.songs(chosen, -6), *mixes.songs(chosen, 0), *mixes.rendered_soloists(chosen)),
        *(*mixes.synthesised_singers(chosen), *mixes.synthesised_bands(chosen)),
    ]


def fold_of(case: Case) -> int:
    return zlib.crc32(case.group.encode()) // 3 % FOLDS


def has_voice(case: Case) -> bool | None:
    """None where it is not known."""
    if case.kind in SUNG["genres" if case.set_name == "genres" else "other"]:
        return True
    return False if case.kind in UNSUNG and case.set_name != "moods" else None


def fit_patch_head(
    truth: Mapping[Case, bool | None],
    outputs: Heard,
    *,
    strength: float,
    positive_weight: float,
    prior: dict[str, float] | None = None,
) -> FloatArray:
    """A logistic regression for each network. The direction `prior` is hardly penalised."""
    rows = []
    for column, name in enumerate(NETWORKS):
        patches = [outputs[case].embeddings[:, column] for case in truth]
        counts = [len(of_case) for of_case in patches]
        labels = np.repeat(list(truth.values()), counts)
        # The few synthesised clips are unlike all the rest, and must not be outvoted.
        importance = np.repeat([8 if "synthesised" in case.kind else 1 for case in truth], counts)
        basis = np.eye(patches[0].shape[1])
        if prior is not None:
            tags = network(name).logits(basis) - network(name).logits(0 * basis)
            basis = np.column_stack([basis, 20 * tags @ weighing(prior).reshape(2, -1)[column]])
        fit = LogisticRegression(
            C=strength, class_weight={True: positive_weight, False: 1}, max_iter=3000
        ).fit(np.vstack(patches) @ basis, labels, importance)
        rows.append(np.append(basis @ fit.coef_[0], fit.intercept_))
    return np.array(rows)


def fit_styles(cases: Sequence[Case], outputs: Heard) -> FloatArray:
    """Fit a logistic regression for each style, to the cases whose labels say."""
    logits = np.array([style_inputs(outputs[case])[:-1] for case in cases])
    mean, spread, weights = logits.mean(axis=0), logits.std(axis=0), importance(cases)
    columns = []
    for truth in style_truth(cases).T:
        known = np.isfinite(truth)
        fitted = fit_to_shares(
            (logits[known] - mean) / spread, truth[known], weights[known], 1 / STYLE_STRENGTH
        )
        columns.append(np.append(fitted[:-1] / spread, fitted[-1] - mean @ (fitted[:-1] / spread)))
    return np.array(columns).T


def fit_heads(cases: Sequence[Case], styled: Sequence[Case], outputs: Heard) -> Heads:
    spoken = {case: case.kind in SPOKEN for case in cases if case.kind != "podcast"}
    voiced = {case: has_voice(case) for case in cases if has_voice(case) is not None}
    return Heads(
        speech=fit_patch_head(spoken, outputs, strength=0.05, positive_weight=4),
        voice=fit_patch_head(
            voiced, outputs, strength=0.002, positive_weight=0.7, prior=_VOCAL_TAGS
        ),
        styles=fit_styles(styled, outputs),
    )


def with_activations(cases: Sequence[Case], cache: Path) -> Heard:
    paths = list(dict.fromkeys(case.path for case in cases))
    by_path = dict(zip(paths, in_parallel(activations_of, paths, repeat(cache)), strict=True))
    return {case: by_path[case.path] for case in cases}


def print_cross_validated(cases: Sequence[Case], styled: Sequence[Case], outputs: Heard) -> None:
    hits: dict[str, list[bool]] = {"Speech or not": [], "A voice or none": [], "The style": []}
    for fold in range(FOLDS):
        others = ([case for case in some if fold_of(case) != fold] for some in (cases, styled))
        heads = fit_heads(*others, outputs)
        for case in (case for case in cases if fold_of(case) == fold):
            if case.kind != "podcast":
                is_speech = heads.speech_share(outputs[case]) > 0.5
                hits["Speech or not"].append(is_speech == (case.kind in SPOKEN))
            if has_voice(case) is not None:
                is_voice = heads.voice_probability(outputs[case]) > 0.5
                hits["A voice or none"].append(is_voice == has_voice(case))
        held_out = [case for case in styled if fold_of(case) == fold]
        for case, truth in zip(held_out, style_truth(held_out), strict=True):
            if np.isfinite(label := truth[heads.style_probabilities(outputs[case]).argmax()]):
                hits["The style"].append(label > 0)
    rows = [[name, len(right), intervals.share(right)] for name, right in hits.items()]
    print_table("Cross-validated by artist or player", ["", "n", "right"], rows)


def main() -> None:
    chosen = options(__doc__, library=True)
    cases, styled = all_cases(chosen), styled_cases(chosen)
    outputs = with_activations([*cases, *styled], chosen.cache)
    print_cross_validated(cases, styled, outputs)
    ship("features/learned/heads.json", vars(fit_heads(cases, styled, outputs)))


if __name__ == "__main__":
    main()
