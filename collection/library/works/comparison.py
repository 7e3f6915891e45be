"""Aligns performances, and turns their warping paths into the tables of a Comparison."""

import math
from collections.abc import Sequence

import numpy as np

from collection.errors import CollectionError, Failure
from collection.library.works.request import ComparisonRequest
from collection.paths import absolute, readable
from collection.results import Comparison
from collection.store.lookup import Location
from collection.table import Table
from collection.workers.pool import Pool
from collection.workers.settings import WorkerSettings
from collection.works.alignment import WarpingPath, aligned_share
from collection.works.crp import hop_s
from collection.works.deviation import TIMING_COLUMNS, statistics, timing_rows, timing_spreads
from collection.works.rubato import rubato

TEMPO_STEP_S = 0.25
_PERFORMANCE_COLUMNS = (
    *("performance", "track_id", "path", "title", "artist", "is_reference", "individuality"),
    *("is_most_typical", "aligned_share"),
)
_PASSAGE_COLUMNS = ("rank", "disagreement", "performance", "start_s", "end_s")
_FEW = {
    2: "With two performances the curves show where they differ, but not which of them departs, "
    "and the entropy can only be 0 or 1.",
    3: "With three performances the entropy has only three values, and one performer's whim "
    "looks like a passage that everyone disputes.",
}


def comparison(
    name: str, tracks: Sequence[Location], paths: Sequence[WarpingPath], request: ComparisonRequest
) -> Comparison:
    """Make the tables of a comparison. The first of the tracks is the reference."""
    hop, notes = hop_s(request.window), [_FEW[len(tracks)]] if len(tracks) in _FEW else []
    shaping = rubato(paths, hop)
    marks = None if request.marks_s is None else np.array(request.marks_s) / hop
    performances, tempi, passages = [], [], []
    for place, (track, path) in enumerate(zip(tracks, paths, strict=True)):
        share, number = aligned_share(path, paths[0]), place + 1
        about = number, track.track_id or None, readable(track.path), track.title, track.artist
        verdicts = place == 0, shaping.individuality[place], place == shaping.most_typical, share
        performances.append((*about, *verdicts))
        if share < 0.9:
            notes.append(f"Performance {number} is aligned for only {share:.0%} of the reference.")
        frames = np.arange(0, len(path.frames), round(TEMPO_STEP_S / hop))
        columns = frames * hop, path.frames[frames] * hop, shaping.tempi[place, frames]
        for time_s, played_s, tempo in np.round(columns, 3).T.tolist():
            tempi.append((number, time_s, played_s, None if math.isnan(tempo) else tempo))
        for rank, (first, last, disagreement) in enumerate(shaping.passages, 1):
            span_s = (hop * path.frames[[first, last]]).round(2).tolist()
            is_there = path.is_aligned[first : last + 1].mean() > 0.5
            passages.append((rank, disagreement, number, *(span_s if is_there else (None, None))))
    passages.sort(key=lambda row: (row[0], row[2]))
    compared = Comparison(
        name=name,
        window=request.window,
        performances=Table(_PERFORMANCE_COLUMNS, tuple(performances)),
        timing=Table(TIMING_COLUMNS, tuple(timing_rows(paths, hop))),
        tempi=Table(("performance", "time_s", "own_time_s", "tempo"), tuple(tempi)),
        passages=Table(_PASSAGE_COLUMNS, tuple(passages)),
        statistics=statistics(timing_spreads(paths)[1], marks),
        notes=tuple(notes),
    )
    if request.plot is not None:
        from collection.plots import plot_timing

        plot_timing(compared, absolute(request.plot))
    return compared


def aligned_afresh(tracks: Sequence[Location], request: ComparisonRequest) -> list[WarpingPath]:
    from collection.pipeline.organise.performances import align_works  # Loads the decoders.

    paths = []
    with Pool(WorkerSettings(request.workers), should_stop=lambda: False) as pool:
        [outcomes] = align_works(pool, [tracks], request.window)
    for track, path in zip(tracks, outcomes, strict=True):
        if isinstance(path, Failure):
            raise CollectionError(f"{readable(track.path)} cannot be aligned: {path.reason}")
        paths.append(path)
    return paths
