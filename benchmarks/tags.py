"""What rests on the tags: neighbours of one genre, and the names of clusters.

Every track is tagged by a model that never met its artist or subgenre, and has no tags of its own.
"""

from collections import Counter

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks import intervals
from benchmarks.harness import options, print_table
from collection.features.learned.vocabulary import STYLES, lineage
from collection.grouping.embedding import fit_basis, weighted
from collection.grouping.facets import ALL, usable_weights
from collection.grouping.knn import radii
from collection.grouping.names import Namer
from collection.grouping.node import walk
from collection.grouping.traits import MEASURE_WORDS
from collection.grouping.tree import build_tree
from training.tagging.examples import all_examples
from training.tagging.held_out import held_out


def of_sets(tagged, *names):
    return [one for one in tagged if one.case.set_name in names]


def says(text, genre):
    """Whether a style or a name gives the genre, or a narrower style within it."""
    within = (style for style in STYLES if genre.replace("hiphop", "hip-hop") in lineage(style))
    return any(style in text.casefold() for style in within)


def print_neighbours(tagged, count):
    tracks = [one.track for one in tagged]
    kinds, groups = (np.array([getattr(one.case, k) for one in tagged]) for k in ("kind", "group"))
    embedded, rows = fit_basis(tracks).embed(tracks), []
    without = usable_weights(ALL, has_styles=False)
    for name, weights in (("all", ALL), ("style", {"style": 1}), ("all but style", without)):
        distances = cdist(*[weighted(embedded, weights)] * 2)
        distances /= np.sqrt(radii(np.sort(distances)[:, 1:]))
        distances[groups == groups[:, None]] = np.inf
        hits = (kinds[np.argsort(distances)[:, :count]] == kinds[:, None]).mean(axis=1)
        rows.append([name, intervals.bootstrapped(np.mean, hits, groups=groups)])
    right = list(map(says, (track["likeliest_style"] for track in tracks), kinds))
    rows.append(["`style` itself says the genre", intervals.share(right)])
    title = f"{count} nearest by other artists in the same genre: {tagged[0].case.set_name}"
    print_table(title, ["", f"n = {len(tagged)}"], rows)


def named_tree(tagged):
    tracks = [one.track for one in tagged]
    top = build_tree(weighted(fit_basis(tracks).embed(tracks), ALL))
    Namer(tracks).name(top)
    return top


def gives_only_a_measure(name):
    """Whether all that follows the style is a measure, a tempo or a number."""
    words = name.replace(":", ",").split(", ")[1:]
    return bool(words) and all(
        w in MEASURE_WORDS or w.startswith(("near ", "vol. ")) for w in words
    )


def print_names(tagged):
    names = [node.name for node, _ in walk(named_tree(of_sets(tagged, "hits")))]
    uses, is_named_so = Counter(map(str.casefold, names)), []
    for name in ("moods", "genres"):
        chosen = of_sets(tagged, name)
        for node, parent in walk(named_tree(chosen)):
            [(genre, count)] = Counter(chosen[i].case.kind for i in node.members).most_common(1)
            if count >= 0.7 * len(node.members):
                is_named_so.append(says(f"{node.name} {parent.name if parent else ''}", genre))
    shares = {
        "Of the famous records: give only a measure": list(map(gives_only_a_measure, names)),
        "Of the famous records: are shared": [uses[name.casefold()] > 1 for name in names],
        "Clusters that are 70% one genre, and named so": is_named_so,
    }
    rows = [[title, len(hits), intervals.share(hits)] for title, hits in shares.items()]
    print_table("Names", ["", "n", "share"], rows)


def main():
    tagged = held_out(all_examples(options(__doc__, library=True)))
    print_neighbours(of_sets(tagged, "moods"), 5)
    print_names(tagged)


if __name__ == "__main__":
    main()
