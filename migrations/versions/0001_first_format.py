"""The first format."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_FRAME_FEATURES = [f"mfcc{i}" for i in range(13)] + [
    "centroid",
    "rolloff",
    "flux",
    "zero_crossings",
]
_TEXTURE = " ".join(f"{a}_{b}" for a in ("aa", "as", "sa", "ss") for b in _FRAME_FEATURES)


def _columns(kind: Any, names: str, **options: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, **options) for name in names.split()]


def _flags(names: str) -> list[sa.Column[Any]]:
    return _columns(sa.Boolean, names, nullable=False, server_default=sa.false())


def _owner(name: str, target: str, *, key: bool = False) -> sa.Column[int]:
    reference = sa.ForeignKey(target, ondelete="CASCADE")
    return sa.Column(
        name, sa.Integer, reference, primary_key=key, nullable=False, autoincrement=False
    )


def upgrade() -> None:
    op.create_table(
        "artists",
        sa.Column("rank", sa.Integer, primary_key=True, autoincrement=False),
        *_columns(sa.Text, "artist", nullable=False),
        *_columns(sa.Double, "ability mean_ability", nullable=False),
        *_columns(sa.Integer, "track_count best_track_id", nullable=False),
    )
    op.create_table(
        "bases",
        sa.Column("facet", sa.Text, primary_key=True),
        *_columns(sa.LargeBinary, "basis", nullable=False),
    )
    op.create_table(
        "crawl_failures",
        sa.Column("failure_id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "path reason", nullable=False),
    )
    op.create_table(
        "exclusions",
        sa.Column("exclusion_id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "kind value", nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "files",
        sa.Column("file_id", sa.Integer, primary_key=True),
        *_columns(sa.LargeBinary, "raw_path", nullable=False),
        *_columns(sa.Text, "path stamp", nullable=False),
        *_columns(sa.Text, "audio_key codec warning failure_stage failure_reason"),
        *_columns(sa.Integer, "sample_rate_hz channels"),
        *_columns(sa.BigInteger, "bit_rate"),
        *_flags("is_lossless is_vocal is_missing is_failure_passing"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_files_path", "files", ["path"], postgresql_using="hash")
    op.create_table(
        "neighbours",
        sa.Column("track_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("mix", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("rank", sa.Integer, primary_key=True, autoincrement=False),
        *_columns(sa.Integer, "neighbour_id", nullable=False),
        *_columns(sa.Double, "distance", nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "ratings",
        sa.Column("rating_id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "rater trial file", nullable=False),
        *_columns(sa.Double, "value", nullable=False),
        *_columns(sa.Integer, "track_id"),
    )
    op.create_table(
        "roots",
        sa.Column("root_id", sa.Integer, primary_key=True),
        *_columns(sa.LargeBinary, "raw_path", nullable=False),
        *_flags("is_vocal"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "runs",
        sa.Column("run_id", sa.Integer, primary_key=True),
        *_columns(sa.DateTime(timezone=True), "started_at", nullable=False),
        *_columns(sa.DateTime(timezone=True), "finished_at"),
        *_columns(sa.Text, "outcome stage"),
        *_columns(sa.Integer, "done total analysed failed"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "settings",
        sa.Column("name", sa.Text, primary_key=True),
        *_columns(sa.Text, "value", nullable=False),
    )
    op.create_table(
        "trees",
        sa.Column("tree_id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        *_columns(sa.Text, "mix", nullable=False),
        *_columns(sa.Text, "condition"),
        *_columns(sa.Integer, "within_id"),
        *_columns(sa.Integer, "built_size changes", nullable=False),
        *_columns(sa.LargeBinary, "map"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "work_rows",
        sa.Column("work_id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "name", nullable=False),
        *_columns(sa.Integer, "track_count", nullable=False),
        *_flags("is_aligned"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "clusters",
        sa.Column("cluster_id", sa.Integer, primary_key=True),
        _owner("tree_id", "trees.tree_id"),
        *_columns(sa.Integer, "parent_id"),
        *_columns(sa.Integer, "depth track_count", nullable=False),
        *_columns(sa.Text, "automatic_name traits", nullable=False),
        *_columns(sa.Text, "label"),
        *_flags("is_leaf is_retired"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "instants",
        _owner("work_id", "work_rows.work_id", key=True),
        sa.Column("time_s", sa.Double, primary_key=True),
        *_columns(sa.Double, "deviation_std deviation_entropy tempo_std tempo_entropy"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "track_rows",
        sa.Column("track_id", sa.Integer, primary_key=True),
        _owner("file_id", "files.file_id"),
        *_columns(sa.Integer, "part", nullable=False),
        *_columns(sa.Double, "start_s", nullable=False),
        *_columns(sa.Double, "end_s duration_s user_rating"),
        *_columns(sa.Text, "title artist album album_artist genre composer work"),
        *_columns(sa.Integer, "year track_number disc_number"),
        *_columns(sa.Text, "search_text"),
        *_columns(sa.DateTime(timezone=True), "analysed_at"),
        *_flags("is_dropped"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_track_rows_file_id_part", "track_rows", ["file_id", "part"], unique=True)
    op.create_table("compared", _owner("track_id", "track_rows.track_id", key=True))
    op.create_table(
        "copies",
        _owner("track_id", "track_rows.track_id", key=True),
        _owner("other_id", "track_rows.track_id", key=True),
    )
    op.create_index("ix_copies_other_id", "copies", ["other_id"])
    op.create_table(
        "fingerprint_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Double, "core_span_s"),
    )
    op.create_table(
        "fingerprint_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "fingerprint_sketch fingerprint_outline"),
        *_columns(sa.LargeBinary, "fingerprint_onsets"),
    )
    op.create_table(
        "harmony_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Text, "musical_key mode"),
        *_columns(sa.Double, "key_confidence tuning_cents"),
    )
    op.create_table(
        "harmony_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "pitch_classes harmony_vector"),
    )
    op.create_table(
        "matches",
        _owner("track_id", "track_rows.track_id", key=True),
        _owner("other_id", "track_rows.track_id", key=True),
    )
    op.create_index("ix_matches_other_id", "matches", ["other_id"])
    op.create_table(
        "melody_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
    )
    op.create_table(
        "melody_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "pitch_bihistogram fourier_magnitudes intervalgram"),
        *_columns(sa.LargeBinary, "melody_pattern"),
    )
    op.create_table(
        "members",
        _owner("cluster_id", "clusters.cluster_id", key=True),
        _owner("track_id", "track_rows.track_id", key=True),
        *_flags("is_core is_guest"),
        *_columns(sa.Integer, "ability_rank typical_rank"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_members_track_id", "members", ["track_id"])
    op.create_table(
        "outline_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
    )
    op.create_table(
        "outline_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "chord_signature chord_outline"),
    )
    op.create_table(
        "performances",
        _owner("work_id", "work_rows.work_id", key=True),
        _owner("track_id", "track_rows.track_id", key=True),
        *_flags("is_reference is_most_typical"),
        *_columns(sa.Double, "individuality aligned_share"),
        *_columns(sa.LargeBinary, "frames"),
    )
    op.create_index("ix_performances_track_id", "performances", ["track_id"])
    op.create_table(
        "playing_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Text, "non_music"),
        *_columns(sa.Double, "rhythm_entropy pitch_entropy onset_rate_hz note_rate_hz"),
        *_columns(sa.Double, "log_gap_entropy section_rhythm_entropy"),
        *_columns(sa.Double, "section_pitch_entropy off_beat_error_ms uneven_beats_ms"),
        *_columns(sa.Double, "tightest_error_ms tempo_wander pulse_clarity"),
        *_columns(sa.Double, "hesitations_per_min pitch_error_cents"),
        *_columns(sa.Boolean, "is_tempered"),
    )
    op.create_table(
        "playing_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "gap_density pitch_histogram weak_passages"),
    )
    op.create_table(
        "points",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "point", nullable=False),
        *_columns(sa.LargeBinary, "radii section_points"),
    )
    op.create_table(
        "rhythm_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Double, "tempo_bpm tempo_confidence second_tempo_bpm"),
        *_columns(sa.Double, "perceptual_tempo_bpm"),
        *_columns(sa.Text, "metre"),
        *_columns(sa.Double, "pulse_strength rhythm_changes_per_min"),
        *_columns(sa.Double, "histogram_shifts_per_min"),
    )
    op.create_table(
        "rhythm_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "beat_histogram running_histograms histogram_mixtures"),
        *_columns(sa.LargeBinary, "rhythm_segments onset_pattern fluctuation_pattern"),
        *_columns(sa.LargeBinary, "scale_transform rhythm_pattern groove section_tempi_bpm"),
        *_columns(sa.LargeBinary, "section_patterns section_grooves"),
    )
    op.create_table(
        "scores",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Double, "ability timing intonation singing ability_confidence"),
        *_columns(sa.Text, "ability_note"),
        *_columns(sa.Boolean, "is_machine_timed"),
        *_columns(sa.Integer, "duplicate_of"),
    )
    op.create_index("ix_scores_duplicate_of", "scores", ["duplicate_of"])
    op.create_table(
        "segments",
        _owner("track_id", "track_rows.track_id"),
        *_columns(sa.Double, "start_s end_s tempo_bpm", nullable=False),
        *_columns(sa.Text, "metre", nullable=False),
    )
    op.create_index("ix_segments_track_id", "segments", ["track_id"])
    op.create_table(
        "singing_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Boolean, "is_declared_voice is_solo_voice is_speech"),
        *_columns(sa.Double, "sung_s"),
        *_columns(sa.Integer, "distinct_pitches"),
        *_columns(sa.Double, "scale_error_cents steady_share jitter_cents"),
        *_columns(sa.Double, "vibrato_share kurtosis skew peak_bandwidth"),
        *_columns(sa.Double, "peak_concentration_110 peak_concentration_50"),
        *_columns(sa.Double, "kmeans_distance binning_distance"),
    )
    op.create_table(
        "singing_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "sung_histogram weak_sung_passages"),
    )
    op.create_table(
        "standings",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "rank singer_rank"),
        *_columns(sa.Double, "percentile rank_sum_baseline rank_sum_proposed"),
        *_columns(sa.Double, "rank_sum_all"),
        *_flags("is_excluded"),
    )
    op.create_index("ix_standings_rank", "standings", ["rank"])
    op.create_index("ix_standings_singer_rank", "standings", ["singer_rank"])
    op.create_table(
        "timbre_scalars",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Double, "loudness_lufs sounding_s"),
        *_columns(sa.Double, _TEXTURE),
    )
    op.create_table(
        "timbre_vectors",
        _owner("track_id", "track_rows.track_id", key=True),
        *_columns(sa.LargeBinary, "cepstral_mean cepstral_shape cepstral_motion"),
    )


def downgrade() -> None:
    raise RuntimeError("This is the first format. To start again, delete the database.")
