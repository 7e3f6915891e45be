"""A large library in a database, made from the descriptors of real tracks."""

import os
from datetime import UTC, datetime

import numpy as np

from collection.families import FAMILIES
from collection.features.arrays import unit_length
from collection.grouping.embedding import INPUTS
from collection.pipeline import catalogue
from collection.pipeline.scan.changes import stamp
from collection.pipeline.scan.crawl import crawl
from collection.store import roots, settings
from collection.store.bulk import batches, insert_rows
from collection.store.schema import blobs
from collection.store.schema.family_tables import SCALAR_TABLES, VECTOR_TABLES
from collection.store.schema.tables import files, tracks

ALBUM = 12
TO_COMPARE = 5000
_BLENDED = [name for name in INPUTS if not name.startswith("section")]
_BLENDED += ["off_beat_error_ms", "uneven_beats_ms", "pitch_error_cents", "aa_centroid"]


def simulated(real, number):
    """An album lies between three real tracks, and each of its tracks leans towards two more."""
    album, chance = np.random.default_rng([0, number // ALBUM]), np.random.default_rng([1, number])
    parents = [
        real[i] for i in (*album.integers(len(real), size=3), *chance.integers(len(real), size=2))
    ]
    shares = np.append(0.75 * album.dirichlet([0.6] * 3), 0.25 * chance.dirichlet([1, 1])).tolist()
    track = dict(parents[-1])
    for name in _BLENDED:
        if all(parent[name] is not None for parent in parents):
            blend = sum(s * np.asarray(p[name], "f4") for s, p in zip(shares, parents, strict=True))
            track[name] = blend.astype(track[name].dtype) if np.ndim(blend) else float(blend)
    # Another recording of another piece: its harmony is bars of a parent's, in any order and key.
    bars = track["chord_outline"][: len(track["chord_outline"]) // 12 * 12].reshape(-1, 12, 12)
    keys = (np.arange(12) + 7 * chance.integers(3, size=(len(bars), 1, 1))) % 12
    track["chord_outline"] = np.take_along_axis(chance.permutation(bars), keys, 2).reshape(-1, 12)
    blend = sum(s * p["chord_signature"].astype("f4") for s, p in zip(shares, parents, strict=True))
    track["chord_signature"] = unit_length(blend).astype("f2")
    track["core_span_s"] = chance.uniform(120, 360)
    for name in ("fingerprint_sketch", "fingerprint_outline", "fingerprint_onsets"):
        track[name] = chance.integers(-99, 99, track[name].shape, np.int8)
    return track


def empty_files(folder, count):
    for number in range(count):
        path = (
            folder
            / f"Artist {number // 60:05}"
            / f"Album {number // ALBUM:05}"
            / f"{number:06}.flac"
        )
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
    return crawl([folder]).files


def fill(database, folder, real, count):
    """As a run leaves it when every file is analysed, and the library-wide stages are due."""
    with database.writing() as connection:
        roots.remember_roots(connection, [os.fspath(folder)], is_vocal=None)
        catalogue.add_files(connection, ((f.path, stamp(f)) for f in empty_files(folder, count)))
        key = "CAST((file_id * 7919) % 1000003 AS TEXT)".replace(
            "%", "%" if database.is_sqlite else "%%"
        )
        connection.exec_driver_sql(f"UPDATE {files.name} SET audio_key = {key}, codec = 'flac'")
        connection.exec_driver_sql(
            f"""UPDATE {tracks.name} SET title = 'Song ' || track_id, duration_s = 240,
            artist = 'Artist ' || ((track_id - 1) / 60),
            album = 'Album ' || ((track_id - 1) / {ALBUM}),
            search_text = 'song ' || track_id || ' artist ' || ((track_id - 1) / 60), year = 1990,
            analysed_at = '{datetime.now(UTC):%Y-%m-%d %H:%M:%S.%f}'"""
        )
        # Discovery costs the same for each track, so it is timed on a few thousand.
        connection.exec_driver_sql(
            f"""INSERT INTO compared SELECT track_id, true FROM {tracks.name}
            WHERE track_id > {TO_COMPARE}"""
        )
        settings.mark_stale(connection)
    shared = {id(v): blobs.pack(v) for t in real for v in t.values() if isinstance(v, np.ndarray)}

    def packed(vector):
        return None if vector is None else shared.get(id(vector)) or blobs.pack(vector)

    for batch in batches(range(count), 2000):
        made = {number + 1: simulated(real, number) for number in batch}
        with database.writing() as connection:
            for name, family in FAMILIES.items():
                table = SCALAR_TABLES[name]
                rows = (
                    (i, family.version, *(t[k] for k in family.scalars)) for i, t in made.items()
                )
                insert_rows(connection, table, table.c.keys(), rows)
            for name, table in VECTOR_TABLES.items():
                vectors = FAMILIES[name].vectors
                rows = ((i, *(packed(t[k]) for k in vectors)) for i, t in made.items())
                insert_rows(connection, table, table.c.keys(), rows)
