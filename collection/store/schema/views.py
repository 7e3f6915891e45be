"""The public views. They hold no data, so every migration empties them and defines them again."""

from sqlalchemy import Connection, inspect

from collection.families import FAMILIES
from collection.features.learned.vocabulary import KINDS, LIKELY
from collection.features.melody.camelot import CAMELOT
from collection.grouping.facets import STORED_WEIGHTS
from collection.store.schema.audit_view import AUDIT

_STANDING = """standings p JOIN scores s ON s.track_id = p.track_id
    JOIN track_rows t ON t.track_id = p.track_id JOIN files f ON f.file_id = t.file_id"""
_FACET_NAMES = " ".join(f"WHEN {i} THEN '{name}'" for i, name in enumerate(STORED_WEIGHTS))
_CAMELOT = " ".join(
    f"WHEN '{key}' THEN '{number}{ring}'" for key, (number, ring) in CAMELOT.items()
)
_TAG_KINDS = " ".join(f"WHEN '{tag}' THEN '{kind}'" for tag, kind in KINDS.items())
# A column keeps its place, so each format's go at the end of the view. For each format after the
# first, these are the first columns that it added to families that were already there.
_FIRST_ADDED = (
    {"uneven_notes_ms", "sung_error_cents", "bandwidth_hz", "grid_bpm"},
    {"timing_fault", "tune_error_cents", "energy"},
)


def _feature_columns() -> str:
    by_format: list[list[str]] = [[] for _ in range(len(_FIRST_ADDED) + 1)]
    for name, family in FAMILIES.items():
        age = 0
        for scalar in family.scalars if family.is_listed else ():
            age = next((i for i, firsts in enumerate(_FIRST_ADDED, 1) if scalar in firsts), age)
            by_format[age].append(f"{name}.{scalar}")
    return ", ".join(column for columns in by_format for column in columns)


_FEATURE_JOINS = " ".join(
    f"LEFT JOIN {name}_scalars {name} ON {name}.track_id = t.track_id" for name in FAMILIES
)

VIEWS = {
    "tracks": f"""
        SELECT t.track_id, f.path,
            CASE WHEN f.is_missing OR t.is_dropped THEN 'missing'
                 WHEN t.analysed_at IS NOT NULL THEN 'ok'
                 WHEN f.failure_reason IS NOT NULL THEN 'failed'
                 ELSE 'pending' END AS status,
            t.title, t.artist, t.album, t.album_artist, t.genre, t.composer, t.year,
            t.track_number, coalesce(p.disc_number, t.disc_number) AS disc_number,
            t.user_rating, t.duration_s, t.start_s,
            f.codec, f.sample_rate_hz, f.channels, f.bit_rate, timbre.loudness_lufs,
            rhythm.tempo_bpm, rhythm.tempo_confidence, rhythm.metre,
            harmony.musical_key, harmony.key_confidence,
            s.ability, s.timing, s.intonation, s.ability_confidence, s.ability_note,
            s.singing, singing.is_solo_voice, s.is_machine_timed, s.duplicate_of,
            coalesce(p.is_excluded, false) AS is_excluded,
            coalesce(f.warning || '; ' || f.damage_note, f.warning, f.damage_note) AS warning,
            t.analysed_at,
            CASE WHEN s.is_music THEN learned.likeliest_style END AS style,
            CASE WHEN s.is_music THEN singing.is_solo_voice
                OR learned.vocal_probability >= {LIKELY / 100} END AS has_vocals,
            s.technique, s.dynamics, s.singing_confidence, s.singing_note,
            t.work, t.record_label, t.catalogue_number, t.isrc, t.musicbrainz_id, p.album_id,
            CASE harmony.musical_key {_CAMELOT} END AS camelot_key,
            CASE WHEN s.is_music THEN learned.energy END AS energy,
            CASE WHEN s.is_music THEN learned.valence END AS valence, t.original_year,
            s.version_of, a.taste, coalesce(h.play_count, 0) AS play_count, h.last_played_at,
            coalesce(h.is_loved, false) AS is_loved, master.true_peak_dbtp,
            master.loudness_range_lu, preview.preview_start_s
        FROM track_rows t JOIN files f ON f.file_id = t.file_id
        LEFT JOIN scores s ON s.track_id = t.track_id
        LEFT JOIN tastes a ON a.track_id = t.track_id LEFT JOIN tallies h ON h.track_id = t.track_id
        LEFT JOIN standings p ON p.track_id = t.track_id {_FEATURE_JOINS}""",
    "track_features": f"""
        SELECT t.track_id, {_feature_columns()}
        FROM track_rows t {_FEATURE_JOINS} WHERE t.analysed_at IS NOT NULL""",
    "auto_tags": f"""
        SELECT g.track_id, CASE g.tag {_TAG_KINDS} END AS kind, g.tag, g.score
        FROM tag_rows g JOIN scores s ON s.track_id = g.track_id WHERE s.is_music""",
    "top_tracks": f"""
        SELECT p.rank, s.track_id, f.path, t.title, t.artist, t.album, s.ability, p.percentile,
            s.timing, s.intonation, s.ability_confidence, s.is_machine_timed,
            learned.likeliest_style AS style, p.style_rank, s.technique, s.dynamics
        FROM {_STANDING} LEFT JOIN learned_scalars learned ON learned.track_id = p.track_id
        WHERE p.rank IS NOT NULL""",
    "top_singers": f"""
        SELECT p.singer_rank AS rank, s.track_id, f.path, t.title, t.artist, t.album, s.singing,
            s.singing_confidence AS ability_confidence,
            p.rank_sum_baseline, p.rank_sum_proposed, p.rank_sum_all,
            NOT singing.is_solo_voice AS is_accompanied, s.singing_note
        FROM {_STANDING} JOIN singing_scalars singing ON singing.track_id = p.track_id
        WHERE p.singer_rank IS NOT NULL""",
    "top_artists": """
        SELECT rank, artist, ability, mean_ability, track_count, best_track_id FROM artists""",
    "albums": """
        SELECT album_id, title, artist, year, folder, track_count, disc_count, duration_s, style,
            ability, is_compilation
        FROM album_rows""",
    "top_albums": """
        SELECT rank, album_id, title, artist, year, style, ability, mean_ability, track_count,
            best_track_id
        FROM album_rows WHERE rank IS NOT NULL""",
    "track_artists": "SELECT track_id, artist, position FROM credits",
    "similar_tracks": f"""
        SELECT CASE mix {_FACET_NAMES} END AS facet, track_id, neighbour_id, rank, distance
        FROM neighbours""",
    "cluster_tree": """
        SELECT r.name AS tree, c.cluster_id, c.parent_id, c.depth,
            coalesce(c.label, c.automatic_name) AS name, c.track_count, c.is_leaf,
            c.automatic_name, c.traits
        FROM clusters c JOIN trees r ON r.tree_id = c.tree_id WHERE NOT c.is_retired""",
    "cluster_tracks": """
        SELECT r.name AS tree, m.cluster_id, m.track_id, c.depth, c.is_leaf, m.is_core,
            m.ability_rank, m.typical_rank
        FROM members m JOIN clusters c ON c.cluster_id = m.cluster_id
        JOIN trees r ON r.tree_id = c.tree_id WHERE NOT c.is_retired""",
    "rhythm_segments": """
        SELECT track_id, start_s, end_s, tempo_bpm, metre, perceptual_tempo_bpm FROM segments""",
    "works": "SELECT work_id, name, track_count FROM work_rows",
    "work_tracks": """
        SELECT w.work_id, w.track_id, is_reference, individuality, is_most_typical, aligned_share,
            CASE WHEN p.rank IS NOT NULL THEN (
                SELECT CAST(count(*) AS INTEGER) FROM performances other
                JOIN standings q ON q.track_id = other.track_id
                WHERE other.work_id = w.work_id AND q.rank <= p.rank
            ) END AS ability_rank, w.rank_sum_baseline, w.rank_sum_proposed, w.rank_sum_all
        FROM performances w LEFT JOIN standings p ON p.track_id = w.track_id""",
    "work_timing": """
        SELECT work_id, time_s, deviation_std, deviation_entropy, tempo_std, tempo_entropy
        FROM instants""",
    "audit": AUDIT,
    "failures": """
        SELECT path, failure_stage AS stage, failure_reason AS reason
        FROM files WHERE failure_reason IS NOT NULL AND NOT is_missing
        UNION ALL SELECT path, 'crawl', reason FROM crawl_failures""",
}


def empty_views(connection: Connection) -> None:
    """Make the views select nothing, so that a migration can alter the tables under them.

    Dropping a view would also drop its grants, and users' views on it.
    """
    for name, columns in _defined(connection).items():
        _define(connection, name, "SELECT " + ", ".join(f"{v} AS {c}" for c, v in columns.items()))


def define_views(connection: Connection) -> None:
    """Define every view. New columns go after the old ones, as PostgreSQL requires."""
    defined = _defined(connection)
    for name, query in VIEWS.items():
        if name in defined:
            now = connection.exec_driver_sql(f"SELECT * FROM ({query}) AS q LIMIT 0").keys()
            columns = ", ".join(dict.fromkeys([*defined[name], *now]))
            query = f"SELECT {columns} FROM ({query}) AS q"
        _define(connection, name, query)


def _defined(connection: Connection) -> dict[str, dict[str, str]]:
    """Each view's columns, with a NULL of the column's type."""
    inspector, dialect = inspect(connection), connection.dialect
    return {
        name: {
            c["name"]: "NULL" if dialect.name == "sqlite" else f"NULL::{c['type'].compile(dialect)}"
            for c in inspector.get_columns(name)
        }
        for name in set(VIEWS) & set(inspector.get_view_names())
    }


def _define(connection: Connection, name: str, query: str) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
        connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
    else:
        connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {query}")
