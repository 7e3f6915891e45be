"""The second format: learned tags, and the measures of a fairer ability."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_OLD_ALL = {"timbre": 0.6, "rhythm": 0.2, "melody": 0.08, "harmony": 0.12}
_NEW_ALL = {"timbre": 0.24, "rhythm": 0.08, "melody": 0.032, "harmony": 0.048, "style": 0.6}
_NO_STYLE = b"\x00\x7e" * 48  # NaN in half precision.
_NO_RADIUS = b"\x00\x00\xc0\x7f"  # NaN in single precision.


def _columns(kind: Any, names: str, **options: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, **options) for name in names.split()]


def _add(table: str, kind: Any, names: str, **options: Any) -> None:
    for column in _columns(kind, names, **options):
        op.add_column(table, column)


def _track_id() -> sa.Column[int]:
    reference = sa.ForeignKey("track_rows.track_id", ondelete="CASCADE")
    return sa.Column(
        "track_id", sa.Integer, reference, primary_key=True, nullable=False, autoincrement=False
    )


def upgrade() -> None:
    op.create_table(
        "learned_scalars",
        _track_id(),
        *_columns(sa.Integer, "version", nullable=False),
        *_columns(sa.Text, "likeliest_style"),
        *_columns(sa.Double, "vocal_probability speech_share"),
    )
    op.create_table(
        "learned_vectors", _track_id(), *_columns(sa.LargeBinary, "style_embedding tag_scores")
    )
    op.create_table(
        "tag_rows",
        _track_id(),
        sa.Column("tag", sa.Text, primary_key=True),
        *_columns(sa.Double, "score", nullable=False),
        sqlite_with_rowid=False,
    )
    _add("rhythm_vectors", sa.LargeBinary, "segment_perceptual_bpm")
    _add("segments", sa.Double, "perceptual_tempo_bpm")
    _add("scores", sa.Boolean, "is_music", nullable=False, server_default=sa.false())
    _add("scores", sa.Double, "technique dynamics")
    _add("standings", sa.Integer, "style_rank")
    _add("playing_scalars", sa.Boolean, "is_solo_line")
    for names in (
        "uneven_notes_ms interval_misfit stalls_per_min pitch_drift_cents played_notes_hz",
        "fullness range_semitones loudness_arcs uneven_attacks attack_clarity treble_attacks",
        "fine_repetition coarse_repetition music_s",
    ):
        _add("playing_scalars", sa.Double, names)
    _add_singers_in_songs()
    _add_albums()
    _add("rhythm_scalars", sa.Double, "grid_bpm first_beat_s")
    op.create_table(
        "playlists",
        sa.Column("name", sa.Text, primary_key=True),
        *_columns(sa.Text, "recipe", nullable=False),
    )
    _make_room_for_style()
    _add_what_keeps_changes_small()
    # The first release could miss a pair for good, if one of the two was excluded or missing.
    op.execute("DELETE FROM compared")


def _add_albums() -> None:
    _add("track_rows", sa.Text, "record_label catalogue_number isrc musicbrainz_id")
    _add("track_rows", sa.Text, "artists release_id")
    _add("track_rows", sa.Boolean, "is_compilation")
    _add("standings", sa.Integer, "album_id")
    op.create_index("ix_standings_album_id", "standings", ["album_id"])
    _add("fingerprint_scalars", sa.Double, "bandwidth_hz")
    _add("fingerprint_scalars", sa.Integer, "sample_bits")
    _add("fingerprint_scalars", sa.Boolean, "is_stereo")
    op.create_table(
        "credits",
        _track_id(),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        *_columns(sa.Text, "artist", nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_credits_artist", "credits", ["artist"])
    op.create_table(
        "album_rows",
        sa.Column("album_id", sa.Integer, primary_key=True),
        *_columns(sa.Text, "title folder family", nullable=False),
        *_columns(sa.Text, "artist style"),
        *_columns(sa.Integer, "year rank best_track_id cover_track_id"),
        *_columns(sa.Integer, "track_count disc_count", nullable=False),
        *_columns(sa.Double, "duration_s ability mean_ability"),
        *_columns(sa.Boolean, "is_compilation", nullable=False, server_default=sa.false()),
        sqlite_autoincrement=True,
    )
    # A stamp that fits no file has the next run read the tags again. That decodes nothing.
    op.execute("UPDATE files SET stamp = stamp || '+' WHERE stamp <> ''")


def _add_singers_in_songs() -> None:
    _add("singing_scalars", sa.Double, "sung_error_cents note_error_cents voice_clarity")
    _add("singing_scalars", sa.Double, "sung_share phrase_s")
    _add("singing_vectors", sa.LargeBinary, "sung_notes sung_scale sung_outline")
    _add("scores", sa.Double, "singing_confidence")
    _add("scores", sa.Text, "singing_note")
    _add("performances", sa.Double, "rank_sum_baseline rank_sum_proposed rank_sum_all")
    op.execute("UPDATE scores SET singing_confidence = ability_confidence WHERE singing >= 0")


def _add_what_keeps_changes_small() -> None:
    op.create_table(
        "roster",
        sa.Column("name", sa.Text, primary_key=True),
        *_columns(sa.LargeBinary, "numbers", nullable=False),
        *_columns(sa.Text, "texts"),
    )
    op.create_table("retagged", _track_id())
    op.create_index("ix_neighbours_neighbour_id", "neighbours", ["neighbour_id"])


def _make_room_for_style() -> None:
    """Every embedding gains a facet that it lacks so far, and "all" comes to include it."""
    connection = op.get_bind()
    kind = "BLOB" if connection.dialect.name == "sqlite" else "BYTEA"
    padded = f"""UPDATE points SET point = CAST(point || :style AS {kind}),
        radii = CAST(radii || :radius AS {kind})"""
    connection.execute(sa.text(padded), {"style": _NO_STYLE, "radius": _NO_RADIUS})
    weights = {"old": json.dumps(_OLD_ALL), "new": json.dumps(_NEW_ALL)}
    connection.execute(sa.text("UPDATE trees SET mix = :new WHERE mix = :old"), weights)


def downgrade() -> None:
    raise RuntimeError("There is no way back. Restore the copy that was made before the upgrade.")
