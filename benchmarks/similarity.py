"""Neighbours and the cluster tree from audio alone, beside Musly and bliss."""

import mutagen
import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.metrics import adjusted_mutual_info_score as ami

from benchmarks import intervals, peers, render, sets
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels
from collection.ability.measures import Measures
from collection.ability.score import not_music
from collection.features.timbre.texture import TEXTURE_FEATURES
from collection.grouping.embedding import fit_basis, weighted
from collection.grouping.facets import ALL, STORED_WEIGHTS, usable_weights
from collection.grouping.knn import radii
from collection.grouping.neighbours import all_neighbours
from collection.grouping.node import walk
from collection.grouping.tree import build_tree
from collection.grouping.tree_updates import inherit_ids

SUBSETS = 30
UNFITTED = usable_weights(ALL, has_styles=False)  # The styles were fitted to all these sets.


def music(paths, labels):
    rows = zip(paths, labels, in_parallel(measured, paths), strict=True)
    paths, labels, tracks = zip(
        *(row for row in rows if not not_music(Measures.of(row[2]))), strict=True
    )
    return paths, np.array(labels), tracks


def precisions(labels, tracks, count, mixes):
    points = fit_basis(tracks).embed(tracks)
    neighbours = {
        m: all_neighbours(weighted(points, STORED_WEIGHTS[m])).rows[:, :count] for m in mixes
    }
    return {mix: (labels[rows] == labels[:, None]).mean(axis=1) for mix, rows in neighbours.items()}


def genre_precision(cases):
    """Neighbours by the track's own artist are passed over, and so is the fitted style facet."""
    paths = [case.path for case in cases]
    genres, artists = (np.array([getattr(case, k) for case in cases]) for k in ("kind", "group"))
    tracks, bliss = in_parallel(measured, paths), np.array(in_parallel(peers.bliss_vector, paths))
    embedded, apart = fit_basis(tracks).embed(tracks), {}
    for name, weights in (("all but style", UNFITTED), ("timbre", STORED_WEIGHTS["timbre"])):
        distances = cdist(*[weighted(embedded, weights)] * 2)
        apart[f"collection, {name}"] = distances / np.sqrt(radii(np.sort(distances)[:, 1:]))
    apart |= {"Musly": peers.musly_distances(paths), "bliss": cdist(bliss, bliss)}
    rows = []
    for name, distances in apart.items():
        distances[artists == artists[:, None]] = np.inf
        hits = (genres[np.argsort(distances)[:, :5]] == genres[:, None]).mean(axis=1)
        rows.append([name, intervals.bootstrapped(np.mean, hits, groups=artists)])
    print_table(f"Genre precision at 5 (n = {len(paths)})", ["", "by other artists"], rows)


def levels(nodes, count):
    """Each track's cluster at each depth, and whether it is core all the way down."""
    labels, is_core, by_level = np.zeros(count, int), np.ones(count, bool), []
    while nodes:
        for node in nodes:
            labels[node.members] = labels.max() + 1
            is_core[node.members] &= node.is_core
        by_level.append(labels.copy())
        nodes = [child for node in nodes for child in node.children]
    return by_level, is_core


def tree_figures(labels, points, bliss):
    by_level, is_core = levels(build_tree(points), len(points))
    guesses = KMeans(len(set(labels)), n_init=10, random_state=0).fit_predict(bliss)
    ours, theirs = max(ami(labels, level) for level in by_level), ami(labels, guesses)
    return ours, theirs, ours - theirs, is_core.mean()


def kept_share(points, rows):
    """Of the tracks in `rows`, those with the same top-level id once the rest are added."""
    before = build_tree(points[rows])
    for number, (node, _) in enumerate(walk(before), 1):
        node.members, node.cluster_id = rows[node.members], number
    after = build_tree(points, before)
    inherit_ids(after, [node for node, _ in walk(before)])
    kept = (
        np.isin(a.members, b.members) for a in before for b in after if a.cluster_id == b.cluster_id
    )
    return sum(map(np.sum, kept)) / len(rows)


def trees(title, labels, tracks, bliss):
    points = weighted(fit_basis(tracks).embed(tracks), UNFITTED)
    shuffler, count = np.random.default_rng(0), len(points)
    subsets = [np.sort(shuffler.permutation(count)[: round(count / 1.1)]) for _ in range(SUBSETS)]
    figures = [
        (*tree_figures(labels[s], points[s], bliss[s]), kept_share(points, s)) for s in subsets
    ]
    whole = (*tree_figures(labels, points, bliss), np.nan)
    names = ("AMI, best level", "AMI, k-means on bliss", "difference", "core", "id kept after +10%")
    rows = [
        [
            name,
            float(all_tracks),
            f"{sampled.mean():.2f} ({sampled.min():.2f} to {sampled.max():.2f})",
        ]
        for name, all_tracks, sampled in zip(names, whole, np.transpose(figures), strict=True)
    ]
    raw = np.array([[track[name] for name in TEXTURE_FEATURES] for track in tracks])
    standard = (raw - raw.mean(axis=0)) / raw.std(axis=0)
    is_core = HDBSCAN(5, min_samples=6, copy=True).fit_predict(standard) >= 0
    rows.append(["core, HDBSCAN on the 68 features", is_core.mean(), ""])
    print_table(f"{title} (n = {count})", ["", "all", f"{SUBSETS} subsets: mean (range)"], rows)


def drummers(chosen):
    labels = read_labels(chosen.data / "drummers/labels.csv")
    styles, rows = {row["file"]: row["style"].split("/")[0] for row in labels}, []
    for name, files in (("one kit", render.drummers), ("eight kits", render.drummers_on_many_kits)):
        audio = files(chosen)
        _, labels, tracks = music(list(audio.values()), [styles[midi.name] for midi in audio])
        hits = precisions(labels, tracks, 5, ("rhythm", "timbre"))
        hits["difference"] = hits["rhythm"] - hits["timbre"]
        rows.append([name, len(labels), *map(intervals.mean, hits.values())])
    print_table("Drummers: style precision at 5", ["", "n", *hits], rows)


def album(path):
    return (mutagen.File(path).tags.get("album") or [path.parent.parent.name])[0].casefold()


if __name__ == "__main__":
    chosen = options(__doc__, library=True)
    genre_precision(sets.moods(chosen.data))
    files = sorted(chosen.library.rglob("*.ogg"))
    paths, albums, tracks = music(files, list(map(album, files)))
    trees(
        "The real library by album",
        albums,
        tracks,
        np.array(in_parallel(peers.bliss_on_wav, paths)),
    )
    drummers(chosen)
