"""The third format: the fitted `ability`, `singing` and tags, versions, taste and the audit."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from collection.text import searchable

revision = "0003"
down_revision = "0002"

# How the earlier formats worded each kind of damage among a file's warnings, the gravest first.
_DAMAGE = {
    "cut_off": "the audio stops",
    "skipped_data": "damaged data",
    "bad_samples": "samples that",
    "wrong_length": "the audio lasts",
}


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())


def _track_key(name: str = "track_id") -> sa.Column[int]:
    track = sa.ForeignKey("track_rows.track_id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer, track, primary_key=True, autoincrement=False)


def _required(kind: type[sa.Text | sa.Integer], names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names.split()]


def upgrade() -> None:
    for names in (
        "timing_fault intonation_fault dynamics_fault stumbles_per_min",
        "chord_variety bass_variety pitch_variety invention lead_speed_hz melodic_share",
        "pitch_entries_hz part_independence rhythm_variety swell_db",
    ):
        for name in names.split():
            op.add_column("playing_scalars", sa.Column(name, sa.Double))
    for name in ("strong_passages", "sonority"):
        op.add_column("playing_vectors", sa.Column(name, sa.LargeBinary))
    for names in (
        "tune_error_cents pitch_recurrence harmony_fit",
        "vibrato_cents slide_cents_per_s spoken_probability",
    ):
        for name in names.split():
            op.add_column("singing_scalars", sa.Column(name, sa.Double))
    for name in ("energy", "valence"):
        op.add_column("learned_scalars", sa.Column(name, sa.Double))
    op.create_table(
        "tag_blocks",
        sa.Column("block", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("track_ids", sa.LargeBinary, nullable=False),
        sa.Column("log_odds", sa.LargeBinary, nullable=False),
    )
    _part_damage_from_warnings()
    _fold_for_searches()
    op.add_column("files", sa.Column("encoder_delay_s", sa.Double))
    op.add_column("track_rows", sa.Column("original_year", sa.Integer))
    op.add_column("track_rows", sa.Column("composition_id", sa.Text))
    op.add_column("album_rows", sa.Column("spare_count", sa.Integer))
    op.add_column("standings", sa.Column("disc_number", sa.Integer))
    op.add_column("standings", _flag("is_spare"))
    _add_versions()
    _add_history()
    _add_audit()
    _leave_room_for_ranks()
    # A stamp that fits no file has the next run read the tags again. That decodes nothing.
    op.execute("UPDATE files SET stamp = stamp || '+' WHERE stamp <> ''")


def _add_versions() -> None:
    op.add_column("scores", sa.Column("version_of", sa.Integer))
    op.create_index("ix_scores_version_of", "scores", ["version_of"])
    op.add_column("compared", _flag("is_checked"))
    op.create_table(
        "relations",
        _track_key(),
        _track_key("other_id"),
        sa.Column("relation", sa.Text, nullable=False),
    )
    op.create_index("ix_relations_other_id", "relations", ["other_id"])


def _add_history() -> None:
    op.add_column("track_rows", sa.Column("plays_in_tags", sa.Integer))
    op.add_column("track_rows", sa.Column("is_loved_in_tags", sa.Boolean))
    op.create_table(
        "history_items",
        sa.Column("item_id", sa.BigInteger, primary_key=True, autoincrement=False),
        *_required(sa.Text, "source folder file title artist album musicbrainz_id"),
        sa.Column("track_id", sa.Integer),
        *_required(sa.Integer, "batch precision_s plays counter"),
        sa.Column("last_counted", sa.BigInteger),
        sa.Column("is_loved", sa.Boolean),
        sa.Column("stars", sa.Double),
        sa.Column("times", sa.LargeBinary, nullable=False),
    )
    op.create_index("ix_history_items_track_id", "history_items", ["track_id"])
    op.create_table(
        "tallies",
        _track_key(),
        *_required(sa.Integer, "play_count"),
        sa.Column("last_played_at", sa.DateTime(timezone=True)),
        _flag("is_loved"),
        sa.Column("stars", sa.Double),
    )
    op.create_table(
        "tastes",
        _track_key(),
        sa.Column("taste", sa.Double, nullable=False),
        sa.Column("taste_rank", sa.Integer),
    )
    op.create_index("ix_tastes_taste_rank", "tastes", ["taste_rank"])


def _add_audit() -> None:
    op.add_column("files", sa.Column("format_bits", sa.Integer))
    measures = """true_peak_dbtp loudness_range_lu peak_at_s clipped_samples clipped_at_s
        correlation reversed_s reversed_at_s difference_db balance_db silence_before_s
        silence_after_s longest_gap_s gap_at_s start_dbfs end_dbfs first_sample last_sample
        next_sample_slack brightest_at_s framing_codec framing_score shelf_hz shelf_db
        resampled_edge_hz bass_correlation octave_correlation used_bits"""
    kinds: dict[str, Any] = dict.fromkeys(("clipped_samples", "used_bits"), sa.Integer)
    kinds["framing_codec"] = sa.Text
    for table, names in (("master_scalars", measures), ("preview_scalars", "preview_start_s")):
        columns = [sa.Column(name, kinds.get(name, sa.Double)) for name in names.split()]
        op.create_table(table, _track_key(), *_required(sa.Integer, "version"), *columns)


def _leave_room_for_ranks() -> None:
    """Any change to the library moves most ranks. PostgreSQL writes a row again far sooner if the
    new version fits on the old one's page, since then it can often leave the indexes alone.
    """
    if op.get_bind().dialect.name == "postgresql":
        for table in ("standings", "members"):
            op.execute(f"ALTER TABLE {table} SET (fillfactor = 45)")


def _fold_for_searches() -> None:
    """Searches must find as much as before, even on a drive that is not indexed again."""
    op.add_column("files", sa.Column("search_path", sa.Text))
    for name, key, source, target in (
        ("files", "file_id", "path", "search_path"),
        ("track_rows", "track_id", "search_text", "search_text"),
    ):
        table = sa.table(name, *map(sa.column, {key, source, target}))
        rows = [
            {"id": row_id, "folded": searchable(text)}
            for row_id, text in op.get_bind().execute(sa.select(*table.c[key, source]))
            if text and not (text.isascii() and searchable(text) == text.lower())
        ]
        this = table.update().where(table.c[key] == sa.bindparam("id"))
        if rows:
            op.get_bind().execute(this.values({target: sa.bindparam("folded")}), rows)


def _part_damage_from_warnings() -> None:
    for name in ("damage", "damage_note"):
        op.add_column("files", sa.Column(name, sa.Text))
    files = sa.table("files", *map(sa.column, ("file_id", "warning", "damage", "damage_note")))
    warned = sa.select(*files.c["file_id", "warning"]).where(files.c.warning.is_not(None))
    for file_id, warning in op.get_bind().execute(warned).all():
        texts = warning.split("; ")
        notes = [text for text in texts if text.startswith(tuple(_DAMAGE.values()))]
        if reasons := [
            k for k, start in _DAMAGE.items() if any(n.startswith(start) for n in notes)
        ]:
            others = "; ".join(text for text in texts if text not in notes) or None
            values = {"warning": others, "damage": reasons[0], "damage_note": "; ".join(notes)}
            op.execute(files.update().where(files.c.file_id == file_id).values(values))


def downgrade() -> None:
    raise RuntimeError("There is no way back. Restore the copy that was made before the upgrade.")
