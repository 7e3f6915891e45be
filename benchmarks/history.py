"""A million listens, the fit of a taste, and the instant mixes, with 100,000 simulated tracks."""

import csv
import json
import os
import tempfile
import time
import uuid
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import httpx
import numpy as np

from benchmarks.harness import in_parallel, measured, options, print_table
from benchmarks.scale import command, seconds
from benchmarks.simulated import fill
from collection import Library
from collection.pipeline.history.fitting import refresh_tastes
from collection.store import tastes
from tests import subsonic_server
from tests.web.conftest import serving

TRACKS, LISTENS = 100_000, 1_000_000
UNKNOWN_SHARE = 0.1  # Of the listens are of music that the library lacks.
PAGES = ("for-you", "top/taste", "top/taste?tag=calm")
MIXES = (
    "similar_tracks?n=50&item_id=s{0}",
    "find_path?count=25&start_song_id=s{0}&end_song_id=s{1}",
    "similar_artists?n=10&include_component_matches=true&artist=Artist+{2}",
)


def listens(library):
    """Yield a time and the names for each. The listener prefers two styles."""
    tracks, chance = library.query("SELECT * FROM tracks"), np.random.default_rng(0)
    weights = np.where(np.isin(tracks.column("style"), ["jazz", "hip-hop"]), 20, 1)
    weights = weights * chance.lognormal(0, 1.5, len(tracks))
    names = list(zip(*map(tracks.column, ("artist", "title", "album")), strict=True))
    for number, row in enumerate(chance.choice(len(names), LISTENS, p=weights / weights.sum())):
        artist, title, album = names[row]
        yield (
            1_300_000_000 + 240 * number,
            artist,
            title + "x" * (chance.random() < UNKNOWN_SHARE),
            album,
        )


def write_exports(library, folder):
    """ListenBrainz's lines are as long as real ones, which carry what MusicBrainz knows."""
    months = {}
    with open(folder / "lastfm.csv", "w", newline="") as file:
        for at, artist, title, album in listens(library):
            moment = datetime.fromtimestamp(at, UTC)
            csv.writer(file).writerow([artist, album, title, f"{moment:%d %b %Y %H:%M}"])
            mbid = str(uuid.uuid5(uuid.NAMESPACE_OID, title))
            credit = {"artist_mbid": mbid, "join_phrase": "", "artist_credit_name": artist}
            mapping = {"recording_name": title, "artist_mbids": [mbid], "artists": [credit]}
            mapping |= dict.fromkeys(("recording_mbid", "release_mbid", "caa_release_mbid"), mbid)
            track = {"artist_name": artist, "track_name": title, "release_name": album}
            track |= {"additional_info": {"duration_ms": 240_000}, "mbid_mapping": mapping}
            listen = {"listened_at": at, "recording_msid": mbid, "track_metadata": track}
            name = f"listens/{moment.year}/{moment.month}.jsonl"
            months.setdefault(name, []).append(json.dumps(listen))
    with zipfile.ZipFile(folder / "listenbrainz.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in months.items():
            archive.writestr(name, "\n".join(lines))


def refit(database):
    database.write(tastes.mark_changed)
    refresh_tastes(database)


def imports(library, db, folder):
    write_exports(library, folder)
    library.clear_history()
    for name in ("listenbrainz.zip", "lastfm.csv"):
        spent_s = seconds(command, "history", "import", folder / name, "--db", db, times=1)
        yield f"import {name}, s", spent_s
        yield "plays after it", library.history().plays
    yield "refit, s", seconds(refit, library._database)
    yield "top --taste, s", seconds(command, "top", "--taste", "--db", db)


def routes(library, db):
    songs = [song | {"artistId": song["artist"]} for song in subsonic_server.songs_of(library)]
    os.environ["COLLECTION_SUBSONIC_PASSWORD"] = subsonic_server.PASSWORD
    with (
        subsonic_server.serving(subsonic_server.Server(songs)) as server,
        serving(db, "--subsonic", server.url, "--user", subsonic_server.USER) as address,
        httpx.Client(base_url=f"{address}/api/", trust_env=False, timeout=60) as client,
    ):
        started = time.monotonic()
        while client.get("similar_tracks?item_id=s1").status_code == 503:
            pass
        yield "matching the server's songs, s", time.monotonic() - started
        chance = np.random.default_rng(0)
        for route in (*MIXES, *PAGES):
            asked = (route.format(*chance.integers(1, [TRACKS, TRACKS, 1600])) for _ in range(40))
            spent_s = [client.get(url).raise_for_status().elapsed.total_seconds() for url in asked]
            median, slowest = 1000 * np.percentile(spent_s, [50, 100])
            yield f"/api/{route}, ms", f"{median:.0f}; the slowest of 40, {slowest:.0f}"


if __name__ == "__main__":
    chosen = options(__doc__)
    if not (db := chosen.cache / "history.db").exists():
        clips = [
            *sorted(chosen.data.glob("genres/*.ogg")),
            *sorted(chosen.data.glob("bands/*.mp3")),
        ]
        real = in_parallel(measured, [*clips, *sorted(chosen.data.glob("hits/*.opus"))[:100]])
        with Library(db) as library:
            fill(library._database, chosen.cache / f"empty-{TRACKS}", real, TRACKS)
            library.index()
    with Library(db) as library, tempfile.TemporaryDirectory(dir=chosen.cache) as scratch:
        print_table("The history", ["", ""], imports(library, db, Path(scratch)))
        print_table("The routes", ["", ""], routes(library, db))
