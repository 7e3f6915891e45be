"""Mixes, paths and smooth orders on the moods set, judged by its listeners' labels.

The styles and moods were fitted to those labels, so the style facet is left out.
"""

from itertools import pairwise

import numpy as np

from benchmarks import intervals, peers, sets
from benchmarks.harness import in_parallel, options, print_table
from collection import Library
from collection.store import settings

TRIALS, LENGTH, LISTING = 60, 10, 25
MOODS = ("solemnity", "tenderness", "nostalgia", "calmness", "power", "joyful_activation")
MOODS += ("tension", "sadness")


def chained(points, rows):
    """bliss's own ordering: from the first track, always on to the nearest that is left."""
    order, left = rows[:1], list(rows[1:])
    while left:
        order.append(left.pop(np.linalg.norm(points[left] - points[order[-1]], axis=1).argmin()))
    return order


def interpolated(points, first, last):
    """bliss makes no paths, so this takes the nearest free track at each step in its space."""
    order = [first]
    for share in np.linspace(0, 1, LENGTH)[1:-1]:
        apart = np.linalg.norm(
            points - ((1 - share) * points[first] + share * points[last]), axis=1
        )
        order.append(next(row for row in apart.argsort() if row not in (*order, last)))
    return [*order, last]


def main():
    chosen = options(__doc__)
    cases, chance = sets.moods(chosen.data), np.random.default_rng(0)
    moods = np.array([[float(case.labels[name]) for name in MOODS] for case in cases])
    genres = np.array([case.kind for case in cases])
    bliss = np.array(in_parallel(peers.bliss_vector, [case.path for case in cases]))
    lists = {name: [] for name in ("path", "order", "mix")}
    with Library(chosen.cache / "moods.db") as library:
        library.index(chosen.data / "moods")
        library._database.write(settings.put, settings.HAS_STYLES, False)
        listed, row_at = library.top(), {str(case.path): row for row, case in enumerate(cases)}
        place = {row_at[path]: i for i, path in enumerate(listed.column("path"))}
        ids = {row: listed[i]["track_id"] for row, i in place.items()}

        def rows_of(table):
            return [row_at[path] for path in table.column("path")]

        for seed in range(TRIALS):
            drawn = chance.choice(sorted(ids), LISTING, replace=False).tolist()
            first, last, *rest = drawn
            ours = library.make_playlist(ids[first], to=ids[last], limit=LENGTH, seed=seed)
            lists["path"].append(
                [
                    rows_of(ours),
                    interpolated(bliss, first, last),
                    [first, *rest[: LENGTH - 2], last],
                ]
            )
            table = type(listed)(listed.columns, tuple(listed.rows[place[row]] for row in drawn))
            lists["order"].append([rows_of(library.smooth(table)), chained(bliss, drawn), drawn])
            ours = library.make_playlist(ids[first], limit=LENGTH + 1, seed=seed)
            near = np.linalg.norm(bliss - bliss[first], axis=1).argsort()[: LENGTH + 1]
            lists["mix"].append([rows_of(ours), near, drawn[: LENGTH + 1]])

    def steps(order):
        return [np.linalg.norm(moods[a] - moods[b]) for a, b in pairwise(order)]

    judges = {
        "A path's mean step": ("path", lambda order: np.mean(steps(order))),
        "Its largest": ("path", lambda order: max(steps(order))),
        "A smooth order's mean step": ("order", lambda order: np.mean(steps(order))),
        "Its largest step": ("order", lambda order: max(steps(order))),
        "A mix's share in its seed's genre": (
            "mix",
            lambda o: np.mean(genres[o[1:]] == genres[o[0]]),
        ),
    }
    rows = [
        [name, *(intervals.mean([judge(rivals[i]) for rivals in lists[kind]]) for i in range(3))]
        for name, (kind, judge) in judges.items()
    ]
    print_table(f"Playlists (n = {TRIALS})", ["", "ours", "bliss", "a shuffle"], rows)


if __name__ == "__main__":
    main()
