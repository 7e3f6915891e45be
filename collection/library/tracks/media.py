"""Where a track's audio is, and the vectors that are drawn of it."""

from typing import Any

from numpy.typing import NDArray

from collection.errors import UnknownError
from collection.families import FAMILIES
from collection.features.melody.spelling import names_in_key, names_in_scale
from collection.features.rhythm.histogram import SLOWEST_BPM, STEP_S
from collection.store.descriptors import read_track
from collection.store.engine.database import Database
from collection.store.listings import track_row
from collection.store.lookup import Location, locate
from collection.store.readonly import run_query

_PLOTTED = ("gap_density", "pitch_histogram", "sung_histogram", "running_histograms")
_MOST_STEPS = 400


def location(database: Database, track_id: int) -> Location:
    if not (located := database.read(locate, [track_id])):
        raise UnknownError(f"There is no track {track_id}.")
    return located[0]


def codec(database: Database, track_id: int) -> str:
    return str(track_row(database, track_id)["codec"])


def vectors(database: Database, track_id: int) -> dict[str, NDArray[Any]]:
    """Return every vector that could be measured."""
    names = [name for family in FAMILIES.values() for name in family.vectors]
    values = database.read(read_track, names, track_id)
    return {name: values[name] for name in names if values.get(name) is not None}


def looks(database: Database, track_id: int) -> tuple[str | None, list[float], float | None]:
    """Return the style, the pitch classes and the tempo, from which a track is drawn."""
    names = ("likeliest_style", "pitch_classes", "tempo_bpm")
    style, pitches, tempo_bpm = map(database.read(read_track, names, track_id).get, names)
    return style, [] if pitches is None else pitches.tolist(), tempo_bpm


def plots(database: Database, track_id: int) -> dict[str, Any]:
    names = (*_PLOTTED, "musical_key", "sung_scale")
    stored = database.read(read_track, names, location(database, track_id).track_id)
    key, scale = stored.get("musical_key"), stored.get("sung_scale")
    curves, every = {name: stored.get(name) for name in _PLOTTED}, 1
    if (running := curves["running_histograms"]) is not None:
        every = len(running) // _MOST_STEPS + 1
        curves["running_histograms"] = running[::every].T
    sql = f"SELECT * FROM rhythm_segments WHERE track_id = {track_id:d} ORDER BY start_s"
    return curves | {
        "step_s": every * STEP_S,
        "slowest_bpm": SLOWEST_BPM,
        "segments": run_query(database, sql),
        "note_names": names_in_key(key),
        "sung_scale_names": [] if scale is None else names_in_scale(scale.tolist(), key),
    }
