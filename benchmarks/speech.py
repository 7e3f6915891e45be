"""Styles, moods, speech and cluster names, on the held-out third of each set.

The models are fitted afresh to the other two thirds, so the released ones play no part.
"""

from collections import Counter

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks import intervals
from benchmarks.harness import in_parallel, options, print_table, sound_of
from collection.features.learned import family
from collection.features.learned.vocabulary import BROADER, KINDS, MOODS
from collection.grouping.embedding import fit_basis, weighted
from collection.grouping.facets import ALL, usable_weights
from collection.grouping.knn import radii
from collection.grouping.names import Namer
from collection.grouping.node import walk
from collection.grouping.traits import FACTS
from collection.grouping.tree import build_tree
from collection.pipeline.extract.describing import describe
from training import heads


def measured_with(path, fitted):
    family.released_heads = lambda: fitted
    families = ("timbre", "rhythm", "melody", "harmony", "playing", "singing", "learned")
    described = describe(sound_of(path), families)
    return dict.fromkeys(FACTS) | {k: v for values in described.values() for k, v in values.items()}


def measure(cases, fitted):
    described = in_parallel(measured_with, [case.path for case in cases], [fitted] * len(cases))
    return dict(zip(cases, described, strict=True))


def detection(tracks):
    def row(title, *kinds):
        hits = [bool(track["is_speech"]) for case, track in tracks.items() if case.kind in kinds]
        return [title, len(hits), intervals.share(hits)]

    music = {case.kind for case in tracks if "speech" not in case.kind} - {"podcast"}
    rows = [row(f"Found as speech: {k}", k) for k in (*heads.SPOKEN, "podcast")]
    rows += [
        row("Music taken for speech", *music),
        row("Speech over a loud beat, taken for speech", "speech over a loud beat"),
    ]
    print_table("Speech", ["", "n", "share"], rows)


def moods(tracks):
    cases = [case for case in tracks if heads.is_in(case, "moods")]
    scores = np.array([tracks[case]["tag_scores"] for case in cases])
    scores = scores[:, [list(KINDS).index(mood) for mood in MOODS]]

    felt = heads.felt(cases)
    rows = [[m, intervals.pearson(scores[:, i], felt[:, i])] for i, m in enumerate(MOODS)]
    rows.append(["mean", intervals.bootstrapped(heads.mean_pearson, scores, felt)])
    print_table(f"Moods (n = {len(cases)})", ["", "Pearson"], rows)


def says(text, genre):
    """Whether a style or a name gives the genre, or a narrower style within it."""
    words = [genre.replace("hiphop", "hip-hop"), *(s for s, b in BROADER.items() if b == genre)]
    return any(word in text.casefold() for word in words)


def neighbours(tracks, folder, count):
    """The held-out tracks are the queries, and the whole set is searched."""
    cases = [case for case in tracks if heads.is_in(case, folder)]
    facts = [tracks[case] for case in cases]
    kinds, groups = (np.array([getattr(case, k) for case in cases]) for k in ("kind", "group"))
    is_query, embedded, rows = (
        np.array([c.is_held_out for c in cases]),
        fit_basis(facts).embed(facts),
        [],
    )
    without = usable_weights(ALL, has_styles=False)
    for name, weights in (("all", ALL), ("style", {"style": 1}), ("all but style", without)):
        distances = cdist(*[weighted(embedded, weights)] * 2)
        distances /= np.sqrt(radii(np.sort(distances)[:, 1:]))
        distances[groups == groups[:, None]] = np.inf
        hits = (kinds[np.argsort(distances)[:, :count]] == kinds[:, None]).mean(axis=1)
        rows.append([name, intervals.mean(hits[is_query]), intervals.mean(hits)])
    right = np.array([says(tracks[case]["likeliest_style"], case.kind) for case in cases])
    rows.append(["`style` itself says the genre", intervals.share(right[is_query]), ""])
    title = f"{count} nearest by other artists in the same genre: {folder}"
    print_table(title, ["", f"held out (n = {is_query.sum()})", f"all (n = {len(cases)})"], rows)


def names(cases, outputs):
    """A tree needs all the tracks, so each is tagged by models that never met its artist."""
    tracks, fold_of = {}, heads.fold_of
    labelled = [c for c in cases if heads.is_in(c, "moods") or heads.is_in(c, "genres")]
    for fold in range(heads.FOLDS):
        fitted = heads.fit_heads([case for case in cases if fold_of(case) != fold], outputs)
        tracks |= measure([case for case in labelled if fold_of(case) == fold], fitted)
    rows = []
    for folder in ("moods", "genres"):
        chosen = [case for case in labelled if heads.is_in(case, folder)]
        facts, hits = [tracks[case] for case in chosen], []
        top = build_tree(weighted(fit_basis(facts).embed(facts), ALL))
        Namer(facts).name(top)
        for node, parent in walk(top):
            [(genre, count)] = Counter(chosen[i].kind for i in node.members).most_common(1)
            print(f"{'  ' * bool(parent)}{node.name}: {count} of {len(node.members)} {genre}")
            if count >= 0.7 * len(node.members):
                hits.append(says(f"{node.name} {parent.name if parent else ''}", genre))
        rows.append([folder, len(hits), intervals.share(hits)])
    print_table("Clusters that are 70% one genre, and named so", ["", "n", "share"], rows)


if __name__ == "__main__":
    cases = heads.all_cases(options(__doc__, library=True))
    outputs = heads.with_activations(cases)
    fitted = heads.fit_heads([case for case in cases if not case.is_held_out], outputs)
    searched = [c for c in cases if heads.is_in(c, "moods") or heads.is_in(c, "genres")]
    tracks = measure([case for case in cases if case.is_held_out or case in searched], fitted)
    held_out = {case: track for case, track in tracks.items() if case.is_held_out}
    detection(held_out)
    moods(held_out)
    neighbours(tracks, "moods", 5)
    neighbours(tracks, "genres", 3)
    names(cases, outputs)
