"""The library-wide stages. They read the database, and run only after a change."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from collection.ability.score import INPUTS, score
from collection.features.timbre.texture import TEXTURE_FEATURES
from collection.pipeline.context import Run
from collection.store import analyses, scores, settings


def organise(run: Run, *, is_interrupted: Callable[[], bool]) -> None:
    with run.database.reading() as connection:
        if not settings.is_stale(connection) or is_interrupted():
            return
    from collection.grouping.tree import build_tree
    from collection.store import trees

    run.pool.close()
    run.announce("Ranking and clustering")
    with run.database.writing() as connection:
        eligible = set(analyses.read_eligible(connection))
        measured = list(analyses.read_descriptors(connection, (*INPUTS, *TEXTURE_FEATURES)))
        rows = [asdict(score(m)) | {"track_id": m["track_id"]} for m in measured]
        ranked = [r for r in rows if r["ability"] is not None and r["track_id"] in eligible]
        for rank, row in enumerate(sorted(ranked, key=lambda r: -r["ability"]), 1):
            row |= {"rank": rank, "percentile": 100 * (1 - (rank - 0.5) / len(ranked))}
        scores.replace_scores(connection, rows)
        usable = [m for m in measured if m["track_id"] in eligible and m["sounding_s"] >= 10]
        points = np.array([[m[name] for name in TEXTURE_FEATURES[1:]] for m in usable])
        if usable:
            points = (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-9)
        trees.replace_tree(connection, build_tree(points), [m["track_id"] for m in usable])
        settings.mark_current(connection)
