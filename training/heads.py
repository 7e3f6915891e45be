"""Fits the models for speech, voices, styles and moods, and writes heads.json."""

import zlib
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression, Ridge

from benchmarks import intervals, mixes, sets
from benchmarks.harness import in_parallel, options, print_table, sound_of
from benchmarks.sets import Case
from collection.features.arrays import FloatArray
from collection.features.learned.activations import NETWORKS, Activations, activations
from collection.features.learned.evidence import weighing
from collection.features.learned.family import likeliest_style
from collection.features.learned.heads import Heads, mood_inputs, style_inputs
from collection.features.learned.network import network
from collection.features.learned.vocabulary import BROADER, STYLES
from training.shipping import ship

Heard = Mapping[Case, Activations]

FOLDS = 5
EMOTIONS = (
    *("tenderness", "nostalgia", "calmness", "power", "joyful_activation", "tension", "sadness"),
    "solemnity",
)
MOOD_RANK = 4  # Listeners' moods vary in only a few ways, and the rest of a fit is noise.
TIED = {"punk": "rock", "dance": "electronic", "ambient": "electronic", "folk": "pop"}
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


def activations_of(path: Path) -> Activations | None:
    return activations(sound_of(path))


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


def is_in(case: Case, folder: str) -> bool:
    return case.path.parent.name == folder


def has_voice(case: Case) -> bool | None:
    """None where it is not known."""
    if case.kind in SUNG["genres" if is_in(case, "genres") else "other"]:
        return True
    return False if case.kind in UNSUNG and not is_in(case, "moods") else None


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


def allowed_styles(case: Case) -> list[str]:
    """Emotify's four genres are broad, and its pop takes in folk songs."""
    named = case.kind.replace("hiphop", "hip-hop")
    if not is_in(case, "moods"):
        return [named]
    narrow = [style for style, broad in BROADER.items() if broad == named]
    return [named, *narrow, *["folk"] * (named == "pop")]


def fit_styles(cases: Sequence[Case], outputs: Heard, penalty: float = 6.0) -> FloatArray:
    """Each style starts from its own evidence, and the labels may correct that only a little."""
    count, inputs = len(STYLES), np.array([style_inputs(outputs[case]) for case in cases])
    evidence, logits = inputs[:, :count], inputs[:, count:-1]
    mean, spread = logits.mean(axis=0), logits.std(axis=0)
    design = np.column_stack([(logits - mean) / spread, np.full(len(cases), 3)])
    allowed = np.array([np.isin(STYLES, allowed_styles(case)) for case in cases])
    # A narrow style that has no labels of its own takes the correction of its broad one.
    ties = (
        np.array([[TIED.get(style, style) == wider for style in STYLES] for wider in STYLES]) * 1.0
    )
    # GTZAN has few clips of each genre, and all of Emotify is from one label.
    importance = np.array([0.35 if is_in(case, "moods") else 1 for case in cases])[:, None]

    def loss(flat: FloatArray) -> tuple[float, FloatArray]:
        weights = flat.reshape(-1, count) @ ties
        chances = softmax(2.5 * evidence + design @ weights, axis=1)
        right = (chances * allowed).sum(axis=1, keepdims=True)
        value = penalty * flat @ flat - (importance * np.log(right)).sum()
        slope = importance * (chances - chances * allowed / right)
        return value, (design.T @ slope @ ties.T).ravel() + 2 * penalty * flat

    start = np.zeros(design.shape[1] * count)
    weights = minimize(loss, start, jac=True, method="L-BFGS-B").x.reshape(-1, count) @ ties
    plain = weights[:-1] / spread[:, None]
    return np.vstack([2.5 * np.eye(count), plain, 3 * weights[-1] - mean @ plain])


def mean_pearson(ours: FloatArray, theirs: FloatArray) -> float:
    return float(np.mean([np.corrcoef(a, b)[0, 1] for a, b in zip(ours.T, theirs.T, strict=True)]))


def felt(cases: Sequence[Case]) -> FloatArray:
    return np.array([[float(case.labels[name]) for name in EMOTIONS] for case in cases])


def fit_moods(cases: Sequence[Case], outputs: Heard) -> FloatArray:
    """Reduced-rank ridge regression, scaled so that a quarter of the tracks get a logit over 0."""
    logits = np.array([mood_inputs(outputs[case])[:-1] for case in cases])
    mean, spread = logits.mean(axis=0), logits.std(axis=0)
    standard = (logits - mean) / spread
    weights = Ridge(150).fit(standard, felt(cases)).coef_.T
    axes = np.linalg.svd(standard @ weights, full_matrices=False)[2][:MOOD_RANK]
    weights = weights @ axes.T @ axes
    weights /= (standard @ weights).std(axis=0)
    plain = weights / spread[:, None]
    return np.vstack([plain, -mean @ plain - np.percentile(standard @ weights, 75, axis=0)])


def fit_heads(cases: Sequence[Case], outputs: Heard) -> Heads:
    spoken = {case: case.kind in SPOKEN for case in cases if case.kind != "podcast"}
    voiced = {case: has_voice(case) for case in cases if has_voice(case) is not None}
    moods = [case for case in cases if is_in(case, "moods")]
    return Heads(
        speech=fit_patch_head(spoken, outputs, strength=0.05, positive_weight=4),
        voice=fit_patch_head(
            voiced, outputs, strength=0.002, positive_weight=0.7, prior=_VOCAL_TAGS
        ),
        styles=fit_styles(moods + [case for case in cases if is_in(case, "genres")], outputs),
        moods=fit_moods(moods, outputs),
    )


def with_activations(cases: Sequence[Case]) -> Heard:
    return dict(zip(cases, in_parallel(activations_of, [c.path for c in cases]), strict=True))


def print_cross_validated(cases: Sequence[Case], outputs: Heard) -> None:
    hits: dict[str, list[bool]] = {"Speech or not": [], "A voice or none": [], "The style": []}
    guessed: dict[Case, FloatArray] = {}
    for fold in range(FOLDS):
        heads = fit_heads([case for case in cases if fold_of(case) != fold], outputs)
        for case in (case for case in cases if fold_of(case) == fold):
            if case.kind != "podcast":
                is_speech = heads.speech_share(outputs[case]) > 0.5
                hits["Speech or not"].append(is_speech == (case.kind in SPOKEN))
            if has_voice(case) is not None:
                is_voice = heads.voice_probability(outputs[case]) > 0.5
                hits["A voice or none"].append(is_voice == has_voice(case))
            if is_in(case, "moods") or is_in(case, "genres"):
                style = likeliest_style(heads.style_probabilities(outputs[case]))
                hits["The style"].append(style in allowed_styles(case))
            if is_in(case, "moods"):
                guessed[case] = heads.mood_strengths(outputs[case])
    rows = [[name, len(right), intervals.share(right)] for name, right in hits.items()]
    moods = intervals.bootstrapped(mean_pearson, list(guessed.values()), felt(list(guessed)))
    rows.append(["Moods, mean Pearson", len(guessed), moods])
    print_table("Cross-validated by artist or player", ["", "n", "right"], rows)


def main() -> None:
    cases = all_cases(options(__doc__, library=True))
    outputs = with_activations(cases)
    print_cross_validated(cases, outputs)
    ship("features/learned/heads.json", vars(fit_heads(cases, outputs)))


if __name__ == "__main__":
    main()
