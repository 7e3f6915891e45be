"""Albums, credits and versions, from the files to the views."""

from itertools import groupby

import mutagen
import pytest

from collection import Library
from collection.library.albums import pages
from collection.library.copies.listing import UNSURE
from tests.grouping.test_versions import VERSIONS, sung
from tests.music import encode, save, song

pytestmark = pytest.mark.slow


def tagged(path, seed, **tags):
    file = mutagen.File(save(path, song(seed, seconds=12)))
    file.update({name: str(value) for name, value in tags.items()})
    file.save()


def test_discs_formats_credits_and_movements(db, tmp_path, cli):
    tags = {"album": "Tides", "artist": "Alpha", "work": "Suite", "composer": "Gamma"}
    for seed, (disc, n) in enumerate([(2, 1), (1, 2), (1, 1)]):
        path = tmp_path / f"m/Tides/Disque {disc} (Dusk)/{seed}.flac"
        tagged(path, seed, title=f"{disc}.{n}", tracknumber=n, **tags)
    for seed, artist in enumerate(("Beta", "Alpha & Beta", "Delta x Alpha"), 3):
        tagged(tmp_path / f"m/{artist}/a.flac", seed, artist=artist, title=artist)
    with Library(db) as library:

        def credited(artist):
            return len(
                library.query("SELECT 1 FROM track_artists WHERE artist = :a", {"a": artist})
            )

        library.index(tmp_path / "m", workers=1)
        album_id = library.track("1.1").summary["album_id"]
        encode(path.with_suffix(".mp3"), song(2, seconds=12), "libmp3lame", 96_000)
        library.index(workers=1)
        page = pages.album(library._database, album_id)
        assert [(t["title"], t["disc_number"]) for t in page["tracks"]] == [
            *(("1.1", 1), ("1.2", 1), ("2.1", 2))
        ]
        assert (page["track_count"], page["disc_count"]) == (3, 2)
        assert library.track(path.with_suffix(".mp3")).summary["album_id"] == album_id
        for seed, order in enumerate((None, "smooth", "shuffle", "ability")):
            titles = library.make_playlist(order=order, seed=seed).column("title")
            runs = [list(run) for _, run in groupby(titles, lambda title: title[0].isdigit())]
            assert ["1.1", "1.2", "2.1"] in runs

        assert [credited(name) for name in ("Alpha", "Beta", "Delta")] == [4, 2, 0]
        assert pages.artist(library._database, "Alpha & Beta")["artist"] == "Alpha"
        rules = cli("credits", "--separator", "x", "--whole", "Alpha & Beta", "--db", db)
        assert "separator  x" in rules.out
        assert [credited(name) for name in ("Alpha", "Beta", "Delta")] == [4, 1, 1]
        assert len(library.credits(whole="alpha & beta", undo=True)) == 1
        assert credited("Beta") == 2
        assert "no rule" in cli("credits", "--whole", "Nobody", "--undo", "--db", db).err

        path.unlink()
        library.index(workers=1)
        assert library.track(path.with_suffix(".mp3")).summary["album_id"] != album_id  # Untagged.


def test_versions_are_no_copies_and_no_performances(db, tmp_path):
    source = save(tmp_path / "m/song.flac", sung())
    encode(tmp_path / "m/copy.mp3", sung(), "libmp3lame", 96_000)
    for kind, make in VERSIONS.items():
        save(tmp_path / f"m/{kind}.flac", make())
    with Library(db) as library:

        def links():
            sql = "SELECT path, duplicate_of, version_of FROM tracks"
            return {path.rpartition("/")[2]: tuple(ids) for path, *ids in library.query(sql).rows}

        library.index(tmp_path / "m", workers=1)
        best = library.track(source).summary["track_id"]
        expected = {f"{kind}.flac": (None, best) for kind in VERSIONS}
        assert links() == expected | {"song.flac": (None, None), "copy.mp3": (best, None)}
        assert (len(library.works()), len(library.make_playlist())) == (0, 1)
        assert library.track(source).versions.column("version_of") == [best] * len(VERSIONS)
        sister = library.track(source).versions[0]["track_id"]
        assert library.track(sister).versions.column("track_id")[0] == best
        assert sister not in library.track(sister).versions.column("track_id")
        coded = "UPDATE track_rows SET isrc = 'GBAAA260000' || track_id"
        library._database.write(lambda connection: connection.exec_driver_sql(coded))
        conflicts = library.audit(checks="isrc_conflict").column("path")
        assert sorted(path.rpartition("/")[2] for path in conflicts) == ["copy.mp3", "song.flac"]

        with library._database.writing() as connection:  # As an earlier release left it.
            connection.exec_driver_sql("DELETE FROM relations")
            connection.exec_driver_sql("UPDATE compared SET is_checked = false")
        assert UNSURE in library.copies()[1]["reason"]
        assert library.index(workers=1).analysed == 0
        assert links().items() >= expected.items()
        assert UNSURE not in library.copies()[1]["reason"]
