"""Singing against listeners' ratings, and the detection of a solo voice."""

import numpy as np

from benchmarks import intervals
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels, scores_of
from collection.ability.measures import Measures
from collection.ability.ratings.fit import fit_weights, held_out
from collection.ability.singing.ranks import BASELINE, PROPOSED, SUMS, rank_sums
from collection.ability.terms import SINGING, term_values


def as_declared(path):
    return measured(path, is_declared_voice=True)


def ratings(chosen):
    measures, truth = {}, {}
    for name in ("song", "clips"):
        labels = read_labels(chosen.data / "singers" / name / "ratings.csv")
        paths = [chosen.data / "singers" / name / row["file"] for row in labels]
        measures[name] = in_parallel(as_declared, paths)
        truth[name] = np.array([float(row["rating"]) for row in labels])
    terms = [
        np.array([term_values("singing", Measures.of(m)) for m in own]) for own in measures.values()
    ]
    terms = np.vstack([own - own.mean(axis=0) for own in terms])
    targets = np.concatenate([(own - own.mean()) / own.std() for own in truth.values()])
    equal = np.ones(len(SINGING))
    sums, start = held_out(terms, targets, equal), 0
    for name, own in measures.items():
        columns = {"singing, cross-validated": sums[start : start + len(own)]}
        start += len(own)
        columns["singing, as released"] = [scores_of(m).singing for m in own]
        columns |= {f"-{total}": [-row[total] for row in rank_sums(own)] for total in SUMS}
        columns |= {column: [m[column] for m in own] for column in (*SINGING, *BASELINE, *PROPOSED)}
        intervals.print_correlations(f"singers/{name} (n = {len(own)})", columns, truth[name])
    print("\nFitted weights:", fit_weights(terms, targets, equal).round(2).tolist())


def detection(chosen):
    sets = {
        "solo voices": ("singers/song/*.ogg", "singers/clips/*.ogg"),
        "genres and backing": ("genres/*.ogg", "singers/backing/*.ogg"),
        "bands": ("bands/*.mp3",),
    }
    rows = []
    for name, patterns in sets.items():
        paths = [path for pattern in patterns for path in sorted(chosen.data.glob(pattern))]
        found = [m["is_solo_voice"] for m in in_parallel(measured, paths)]
        rows.append([name, len(found), intervals.share(found)])
    print_table("Taken for a solo voice", ["", "n", "share"], rows)


if __name__ == "__main__":
    chosen = options(__doc__)
    ratings(chosen)
    detection(chosen)
