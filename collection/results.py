"""What the public API returns, other than tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from collection.table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NO_NOTES = Table(("start_s", "end_s", "cents", "error_cents"), ())
_NOTHING = Table((), ())
_NO_TAGS = Table(("kind", "tag", "score"), ())


@dataclass(frozen=True)
class Progress:
    """How far a run is. `total` is None for a stage that cannot be counted."""

    stage: str
    done: int
    total: int | None


@dataclass(frozen=True)
class IndexSummary:
    """What a run did, in files but for `analysed` and `pending`, which count tracks.

    `outcome` is "done", "stopped" (its time was up), "interrupted" or "dry run".
    """

    outcome: str
    elapsed_s: float
    found: int
    new: int
    changed: int
    moved: int
    missing: int
    analysed: int
    failed: int
    pending: int
    skipped: tuple[str, ...]  # Folders that were absent, unreadable or strangely empty.


@dataclass(frozen=True)
class Status:
    database: str
    folders: tuple[str, ...]
    tracks: Mapping[str, int]  # By status.
    duration_s: float
    ranked: int
    clusters: int
    works: int
    failure_reasons: Table
    runs: Table  # The newest first.
    running: Progress | None
    has_earlier_scores: bool = False  # After an upgrade, until the tracks are analysed again.


@dataclass(frozen=True)
class Track:
    """One track in full."""

    summary: Mapping[str, Any]  # Its row of the view `tracks`.
    features: Mapping[str, Any]  # Its row of `track_features`; empty until it is analysed.
    explanation: tuple[str, ...]  # What lifts its score, what holds it back, and where to listen.
    weak_passages: Table  # start_s, end_s and fault: timing, intonation, hesitation or singing.
    clusters: Table
    copies: Table
    other_performances: Table
    auto_tags: Table = _NO_TAGS  # kind, tag and score, as in the view.
    sung_notes: Table = _NO_NOTES  # start_s, end_s, cents from A4, and error_cents.
    sung_scale: tuple[float, ...] = ()  # The pitches that they are held to, in cents from A.
    details: tuple[str, ...] = ()  # A sentence for each measure behind its scores.
    versions: Table = _NOTHING  # Its source, and that one's instrumentals, edits and excerpts.


@dataclass(frozen=True)
class Matches(Table):
    """The tracks that fit a description, and how that description was read."""

    reading: str = ""


@dataclass(frozen=True)
class Audit(Table):
    """Findings, the errors first. The counts are of them all, whatever the limit."""

    by_finding: Table = _NOTHING  # finding, severity and count.
    by_album: Table = _NOTHING  # album_id, title, artist, errors, warnings and findings.
    tracks: int = 0  # How many fit the filters.
    unmeasured: int = 0  # Those of them that still wait for `index`.


@dataclass(frozen=True)
class PushSummary:
    """What `push` did on a server, or in a dry run would do."""

    # name, track_count, and outcome: created, updated, unchanged, deleted or left alone.
    playlists: Table
    unmatched: Table  # track_id and path of each track that the server does not seem to have.


@dataclass(frozen=True)
class ImportSummary:
    ratings: int
    tracks: int
    unmatched: Table  # The line, the file as written, and why it fits no one track.


@dataclass(frozen=True)
class HistoryImport:
    """What one import of a listening history brought."""

    plays: int
    new_plays: int  # What it added to the library's tracks.
    loves: int
    ratings: int
    tracks: int
    unmatched: Table  # source, file, title, artist, album, musicbrainz_id and plays.


@dataclass(frozen=True)
class History:
    """What the listening history holds, and how well a taste could be fitted."""

    plays: int
    played_tracks: int
    loved_tracks: int
    rated_tracks: int
    sources: Table  # source, items, and how many of those are unmatched.
    unmatched: Table  # As in HistoryImport, for all the sources.
    auc: float | None  # For artists that the fit had not met.
    chance_auc: float | None  # What `auc` must exceed.
    artists: int  # Those with a liked track.
    taste_note: str | None  # Why `taste` is NULL, if it is.


@dataclass(frozen=True)
class Evaluation:
    """The scores and their measures against listeners' ratings."""

    measures: Table  # measure, n, pearson, pearson_p, spearman, spearman_p
    tracks: Table  # track_id, path, title, rating, ability, singing
    raters: int
    human_pearson: float | None  # The mean of each rater's correlation with the others.
    human_sd: float | None


@dataclass(frozen=True)
class Analysis:
    """One file's descriptors, with no database involved."""

    summary: Mapping[str, Any]  # Tags, format and scores, named as in the view `tracks`.
    features: Mapping[str, Any]  # Named as in `track_features`.
    vectors: Mapping[str, "NDArray[Any]"]
    auto_tags: Table = _NO_TAGS  # kind, tag and score, as in the view.
    sung_notes: Table = _NO_NOTES  # start_s, end_s, cents from A4, and error_cents.
    sung_scale: tuple[float, ...] = ()  # The pitches that they are held to, in cents from A.


@dataclass(frozen=True)
class Comparison:
    """The timing of several performances of one piece. `time_s` is the reference's."""

    name: str
    window: int
    performances: Table  # Numbered by `performance`, the reference first.
    timing: Table  # As the view `work_timing`.
    tempi: Table  # performance, time_s, own_time_s, and tempo: 1 is the mean of them all.
    passages: Table  # rank, disagreement in percent, performance, and its start_s and end_s.
    statistics: Mapping[str, float]  # The two curves' correlation, comparison and runs tests.
    notes: tuple[str, ...]  # What the analysis cannot show.
