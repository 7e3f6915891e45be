"""The private tables, but for the descriptor families'. Users read the views instead."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
)

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)


def owner(name: str, table: str, *, key: bool = False, to: str | None = None) -> Column[int]:
    """A reference to the row whose deletion takes this one with it."""
    target = ForeignKey(f"{table}.{to or name}", ondelete="CASCADE")
    return Column(name, Integer, target, primary_key=key, nullable=False, autoincrement=False)


def _flag(name: str) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=false())


def _optional(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names.split()]


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names.split()]


def _numbered(name: str, key: str, *items: Any) -> Table:
    """A table whose ids are never given out twice, since users keep them."""
    id_column = Column(key, Integer, primary_key=True)
    return Table(name, metadata, id_column, *items, sqlite_autoincrement=True)


def _pairs(name: str, *items: Any) -> Table:
    first = owner("track_id", "track_rows", key=True)
    second = owner("other_id", "track_rows", key=True, to="track_id")
    return Table(name, metadata, first, second, *items, Index(None, "other_id"))


settings = Table(
    "settings", metadata, Column("name", Text, primary_key=True), *_required(Text, "value")
)

roots = _numbered("roots", "root_id", *_required(LargeBinary, "raw_path"), _flag("is_vocal"))

files = _numbered(
    "files",
    "file_id",
    *_required(LargeBinary, "raw_path"),  # The name's own bytes; `path` is its readable form.
    *_required(Text, "path stamp"),
    *_optional(Text, "audio_key codec warning failure_stage failure_reason"),
    *_optional(Integer, "sample_rate_hz channels"),
    *_optional(BigInteger, "bit_rate"),
    _flag("is_lossless"),
    _flag("is_vocal"),  # In a folder that was declared to be solo singing.
    _flag("is_missing"),
    _flag("is_failure_passing"),
    *_optional(Text, "damage damage_note"),  # A `Damage`, and its words. `warning` is of the tags.
    *_optional(Text, "search_path"),  # The path as searches see it, if lower() cannot give that.
    *_optional(Double, "encoder_delay_s"),
    *_optional(Integer, "format_bits"),
    Index(None, "path", postgresql_using="hash"),  # A B-tree there cannot hold the longest paths.
)

tracks = _numbered(
    "track_rows",
    "track_id",
    owner("file_id", "files"),
    *_required(Integer, "part"),
    *_required(Double, "start_s"),
    *_optional(Double, "end_s duration_s user_rating"),
    *_optional(Text, "title artist album album_artist genre composer work"),
    *_optional(Integer, "year track_number disc_number original_year"),
    *_optional(Text, "record_label catalogue_number isrc musicbrainz_id artists release_id"),
    *_optional(Boolean, "is_compilation"),
    *_optional(Text, "search_text composition_id"),
    *_optional(DateTime(timezone=True), "analysed_at"),
    _flag("is_dropped"),  # Its cue sheet does not list it any more.
    *_optional(Integer, "plays_in_tags"),
    *_optional(Boolean, "is_loved_in_tags"),
    Index(None, "file_id", "part", unique=True),
)

crawl_failures = Table(
    "crawl_failures",
    metadata,
    Column("failure_id", Integer, primary_key=True),
    *_required(Text, "path reason"),
)

runs = _numbered(
    "runs",
    "run_id",
    *_required(DateTime(timezone=True), "started_at"),
    *_optional(DateTime(timezone=True), "finished_at"),
    *_optional(Text, "outcome stage"),
    *_optional(Integer, "done total analysed failed"),
)

segments = Table(
    "segments",
    metadata,
    owner("track_id", "track_rows"),
    *_required(Double, "start_s end_s tempo_bpm"),
    *_required(Text, "metre"),
    *_optional(Double, "perceptual_tempo_bpm"),
    Index(None, "track_id"),
)

tag_rows = Table(
    "tag_rows",
    metadata,
    owner("track_id", "track_rows", key=True),
    Column("tag", Text, primary_key=True),
    *_required(Double, "score"),
    sqlite_with_rowid=False,
)

# Every track's tags again, many tracks to a row, so that a search in words reads few rows.
tag_blocks = Table(
    "tag_blocks",
    metadata,
    Column("block", Integer, primary_key=True, autoincrement=False),
    *_required(LargeBinary, "track_ids log_odds"),
)

scores = Table(
    "scores",
    metadata,
    owner("track_id", "track_rows", key=True),
    *_optional(Double, "ability timing intonation singing ability_confidence technique dynamics"),
    *_optional(Double, "singing_confidence"),
    *_optional(Text, "ability_note singing_note"),
    *_optional(Boolean, "is_machine_timed"),
    *_optional(Integer, "duplicate_of"),
    _flag("is_music"),
    *_optional(Integer, "version_of"),
    Index(None, "duplicate_of"),
    Index(None, "version_of"),
)

# The part of a track's results that depends on the rest of the library.
standings = Table(
    "standings",
    metadata,
    owner("track_id", "track_rows", key=True),
    *_optional(Integer, "rank singer_rank style_rank album_id"),
    *_optional(Double, "percentile rank_sum_baseline rank_sum_proposed rank_sum_all"),
    _flag("is_excluded"),
    *_optional(Integer, "disc_number"),  # Where its album's folders say otherwise than its tag.
    _flag("is_spare"),  # Its album holds a better copy.
    Index(None, "rank"),
    Index(None, "singer_rank"),
    Index(None, "album_id"),
)

# Whole columns of what the standings are worked out from. An empty one is simply filled again.
roster = Table(
    "roster",
    metadata,
    Column("name", Text, primary_key=True),
    *_required(LargeBinary, "numbers"),
    *_optional(Text, "texts"),
)

# The tracks whose tags or path have changed since the library-wide stages last ran.
retagged = Table("retagged", metadata, owner("track_id", "track_rows", key=True))

artists = Table(
    "artists",
    metadata,
    Column("rank", Integer, primary_key=True, autoincrement=False),
    *_required(Text, "artist"),
    *_required(Double, "ability mean_ability"),
    *_required(Integer, "track_count best_track_id"),
)

credits = Table(
    "credits",
    metadata,
    owner("track_id", "track_rows", key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    *_required(Text, "artist"),
    Index(None, "artist"),
    sqlite_with_rowid=False,
)

albums = _numbered(
    "album_rows",
    "album_id",
    *_required(Text, "title folder"),
    *_required(Text, "family"),  # Only albums that share one of its lines can trade tracks.
    *_optional(Text, "artist style"),
    *_optional(Integer, "year rank best_track_id cover_track_id"),
    *_required(Integer, "track_count disc_count"),
    *_optional(Double, "duration_s ability mean_ability"),
    _flag("is_compilation"),
    *_optional(Integer, "spare_count"),
)

# A rating outlives its track: it still says how its rater uses the scale.
ratings = Table(
    "ratings",
    metadata,
    Column("rating_id", Integer, primary_key=True),
    *_required(Text, "rater trial file"),
    *_required(Double, "value"),
    *_optional(Integer, "track_id"),
)

# What each source has said of each track, by the source's names. It waits for a track to fit.
history = Table(
    "history_items",
    metadata,
    Column("item_id", BigInteger, primary_key=True, autoincrement=False),  # A hash of the names.
    *_required(Text, "source folder file title artist album musicbrainz_id"),
    *_optional(Integer, "track_id"),
    *_required(Integer, "batch precision_s plays counter"),
    *_optional(BigInteger, "last_counted"),
    *_optional(Boolean, "is_loved"),
    *_optional(Double, "stars"),
    *_required(LargeBinary, "times"),
    Index(None, "track_id"),
)

# The history, added up for each track that has any.
tallies = Table(
    "tallies",
    metadata,
    owner("track_id", "track_rows", key=True),
    *_required(Integer, "play_count"),
    *_optional(DateTime(timezone=True), "last_played_at"),
    _flag("is_loved"),
    *_optional(Double, "stars"),
)

tastes = Table(
    "tastes",
    metadata,
    owner("track_id", "track_rows", key=True),
    *_required(Double, "taste"),
    *_optional(Integer, "taste_rank"),  # Not for a copy, an excluded track, or speech.
    Index(None, "taste_rank"),
)

exclusions = _numbered("exclusions", "exclusion_id", *_required(Text, "kind value"))

playlists = Table(
    "playlists", metadata, Column("name", Text, primary_key=True), *_required(Text, "recipe")
)

copies = _pairs("copies")  # By their fingerprints. A row of `relations` overrules one here.

relations = _pairs("relations", *_required(Text, "relation"))

bases = Table(
    "bases", metadata, Column("facet", Text, primary_key=True), *_required(LargeBinary, "basis")
)

# The embeddings. A track with no row here is new to the library-wide stages.
points = Table(
    "points",
    metadata,
    owner("track_id", "track_rows", key=True),
    *_required(LargeBinary, "point"),
    *_optional(LargeBinary, "radii section_points"),  # No radii if it is not listed.
)

# Fifty rows a track: checking a foreign key for each would double the time to write them.
neighbours = Table(
    "neighbours",
    metadata,
    *(
        Column(n, Integer, primary_key=True, autoincrement=False)
        for n in ("track_id", "mix", "rank")
    ),
    *_required(Integer, "neighbour_id"),
    *_required(Double, "distance"),
    Index(None, "neighbour_id"),
    sqlite_with_rowid=False,
)

trees = _numbered(
    "trees",
    "tree_id",
    Column("name", Text, nullable=False, unique=True),
    *_required(Text, "mix"),
    *_optional(Text, "condition"),
    *_optional(Integer, "within_id"),
    *_required(Integer, "built_size changes"),
    *_optional(LargeBinary, "map"),  # Rows of track, leaf, x and y: one read draws the whole.
)

clusters = _numbered(
    "clusters",
    "cluster_id",
    owner("tree_id", "trees"),
    *_optional(Integer, "parent_id"),
    *_required(Integer, "depth track_count"),
    *_required(Text, "automatic_name traits"),
    *_optional(Text, "label"),
    _flag("is_leaf"),
    _flag("is_retired"),  # Gone from its tree, but kept for the user's name in case it returns.
)

members = Table(
    "members",
    metadata,
    owner("cluster_id", "clusters", key=True),
    owner("track_id", "track_rows", key=True),
    _flag("is_core"),
    _flag("is_guest"),  # There for one of its rhythms, and at home elsewhere.
    *_optional(Integer, "ability_rank typical_rank"),
    Index(None, "track_id"),
    sqlite_with_rowid=False,
)

# A row means that its works were looked for, and the flag that its versions were too.
compared = Table(
    "compared", metadata, owner("track_id", "track_rows", key=True), _flag("is_checked")
)

matches = _pairs("matches")

works = _numbered(
    "work_rows",
    "work_id",
    *_required(Text, "name"),
    *_required(Integer, "track_count"),
    _flag("is_aligned"),
)

performances = Table(
    "performances",
    metadata,
    owner("work_id", "work_rows", key=True),
    owner("track_id", "track_rows", key=True),
    _flag("is_reference"),
    _flag("is_most_typical"),
    *_optional(Double, "individuality aligned_share"),
    *_optional(Double, "rank_sum_baseline rank_sum_proposed rank_sum_all"),
    *_optional(LargeBinary, "frames"),
    Index(None, "track_id"),
)

instants = Table(
    "instants",
    metadata,
    owner("work_id", "work_rows", key=True),
    Column("time_s", Double, primary_key=True),
    *_optional(Double, "deviation_std deviation_entropy tempo_std tempo_entropy"),
    sqlite_with_rowid=False,
)
