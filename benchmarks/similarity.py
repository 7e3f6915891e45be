"""Neighbours and the cluster tree from audio alone, beside Musly and bliss."""

import mutagen
import numpy as np
from hdbscan import HDBSCAN
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_mutual_info_score as ami

from benchmarks import intervals, peers, render
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels
from collection.ability.measures import Measures
from collection.ability.score import not_music
from collection.features.timbre.texture import TEXTURE_FEATURES
from collection.grouping.embedding import fit_basis, weighted
from collection.grouping.facets import ALL, STORED_WEIGHTS
from collection.grouping.neighbours import all_neighbours
from collection.grouping.node import walk
from collection.grouping.tree import build_tree
from collection.grouping.tree_updates import inherit_ids

SUBSETS = 30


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


def genre_precision(paths, labels, tracks, bliss):
    hits = {f"collection, {m}": h for m, h in precisions(labels, tracks, 3, STORED_WEIGHTS).items()}
    for name, distances in (
        ("Musly", peers.musly_distances(paths)),
        ("bliss", cdist(bliss, bliss)),
    ):
        np.fill_diagonal(distances, np.inf)
        hits[name] = (labels[np.argsort(distances)[:, :3]] == labels[:, None]).mean(axis=1)
    rows = [[n, intervals.mean(h), intervals.mean(h - hits["Musly"])] for n, h in hits.items()]
    print_table(f"Genre precision at 3 (n = {len(paths)})", ["", "precision", "less Musly's"], rows)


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
    points = weighted(fit_basis(tracks).embed(tracks), ALL)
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
    is_core = HDBSCAN(5).fit_predict((raw - raw.mean(axis=0)) / raw.std(axis=0)) >= 0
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
    rows = read_labels(chosen.data / "genres/labels.csv")
    clips = music([chosen.data / "genres" / r["file"] for r in rows], [r["genre"] for r in rows])
    bliss = np.array(in_parallel(peers.bliss_vector, clips[0]))
    genre_precision(*clips, bliss)
    trees("Genres", *clips[1:], bliss)
    files = sorted(chosen.library.rglob("*.ogg"))
    paths, albums, tracks = music(files, list(map(album, files)))
    trees(
        "The real library by album",
        albums,
        tracks,
        np.array(in_parallel(peers.bliss_on_wav, paths)),
    )
    drummers(chosen)
