import csv
import re
import shutil

import pytest

from collection import Library
from collection.demo.singer import sing
from tests.music import drums, encode, save, song


def rows(cli, db, *arguments):
    return cli(*arguments, "--db", db, "--format", "json").json


def column(cli, db, sql):
    return [next(iter(row.values())) for row in rows(cli, db, "sql", sql)]


def test_rankings_of_singers_artists_and_players(cli, demo_db):
    singers = [row["artist"] for row in rows(cli, demo_db, "top", "--singers")]
    assert singers == ["Tight Voice"] * 2 + ["Loose Voice"] * 2 + ["Sloppy Voice"] * 2
    played = rows(cli, demo_db, "top", "--played", "--limit", 99)
    assert "Sequenced Dance" not in {row["artist"] for row in played}
    assert len(played) in (31, 32)  # The tightest piano has no rubato, and may pass for a machine.
    artists = rows(cli, demo_db, "top", "--artists", "--where", "genre = 'Rock'")
    assert [row["artist"] for row in artists] == ["Tight Rock", "Loose Rock", "Sloppy Rock"]
    assert list(artists[0]) == list(rows(cli, demo_db, "top", "--artists")[0])


def test_show_explains_a_score(cli, demo_db):
    tight, sloppy = (cli("show", f"rock no. {n}", "--db", demo_db).out for n in (1, 3))
    assert re.search("lifted by .*clean intonation", tight)
    assert re.search("held back by .*loose timing", sloppy)


@pytest.mark.parametrize("facet", ["all", "timbre", "rhythm", "melody", "harmony"])
def test_similar_agrees_with_the_view(cli, demo_db, facet):
    found = [row["track_id"] for row in rows(cli, demo_db, "similar", 5, "--by", facet)]
    searched = rows(cli, demo_db, "similar", 5, "--by", facet, "--limit", 11)
    assert found == [row["track_id"] for row in searched[:10]]
    sql = f"SELECT neighbour_id FROM similar_tracks WHERE track_id = 5 AND facet = '{facet}'"
    assert found == column(cli, demo_db, sql + " ORDER BY rank")
    assert len(set(found) - {5}) == 10


def test_similar_takes_a_mix_an_outside_file_and_ability(cli, demo_db, tmp_path):
    waltz = song(77, 24, bpm=96, groove="waltz", lead="flute", chords="strings", notes_per_beat=1)
    path = save(tmp_path / "outside.wav", waltz)
    found = rows(cli, demo_db, "similar", path, "--by", "timbre=2,rhythm", "--limit", 4)
    assert all("Waltz" in row["title"] for row in found)
    peers = rows(cli, demo_db, "similar", "rock no. 3", "--by", "ability", "--limit", 3)
    assert peers[0]["artist"] == "Sloppy Rock"
    assert all(row["artist"].startswith(("Sloppy", "Loose")) for row in peers)
    assert cli("similar", 1, "--by", "mood", "--db", demo_db).code == 2


def test_the_leaves_follow_the_styles(cli, demo_db):
    sql = """SELECT count(DISTINCT genre) FROM cluster_tracks JOIN tracks USING (track_id)
        WHERE is_leaf GROUP BY cluster_id"""
    assert set(column(cli, demo_db, sql)) == {1}


def test_a_name_and_an_id_outlast_a_rebuild(cli, own_demo_db):
    db = own_demo_db
    [rock] = [c for c in rows(cli, db, "clusters") if c["name"].startswith("Rock")]
    assert cli("label", rock["cluster_id"], "Loud", "ones", "--db", db).code == 0
    before = rows(cli, db, "clusters")
    assert "Loud ones" in [c["name"] for c in before]
    assert rows(cli, db, "cluster", "--fresh") == before
    hidden = cli("exclude", "--where", "genre = 'Rock'", "--db", db)
    assert '"Loud ones" has dissolved' in hidden.err
    assert "Loud ones" not in cli("clusters", "--db", db).out
    cli("exclude", "--where", "genre = 'Rock'", "--undo", "--db", db)
    assert f"[{rock['cluster_id']}] Loud ones (7 tracks)" in cli("clusters", "--db", db).out


def test_own_trees_stand_side_by_side(cli, own_demo_db):
    db = own_demo_db
    default = rows(cli, db, "clusters")
    options = "--within", default[0]["cluster_id"], "--by", "rhythm", "--where", "year % 2 = 0"
    even = rows(cli, db, "cluster", "--name", "even", *options)
    years = column(
        cli, db, "SELECT year FROM cluster_tracks JOIN tracks USING (track_id) WHERE tree = 'even'"
    )
    assert years
    assert all(year % 2 == 0 for year in years)
    assert rows(cli, db, "clusters") == default
    assert cli("cluster", "--name", "even", "--within", even[0]["cluster_id"], "--db", db).code == 1
    assert (
        cli("cluster", "--name", "x", "--where", "1); DELETE FROM files; --", "--db", db).code == 1
    )
    assert cli("cluster", "--name", "even", "--drop", "--db", db).code == 0
    assert column(cli, db, "SELECT DISTINCT tree FROM cluster_tree") == ["default"]


@pytest.mark.parametrize("kind", ["track", "folder", "where"])
def test_an_exclusion_holds_everywhere_and_can_be_undone(cli, own_demo_db, demo_folder, kind):
    db = own_demo_db
    [track_id] = column(cli, db, "SELECT track_id FROM tracks WHERE artist = 'Pianist 2'")
    what = {"track": [track_id], "folder": [demo_folder / "Pianist 2"]}
    what["where"] = ["--where", "artist LIKE 'Pian% 2'"]
    places = [f"track_id FROM {v}" for v in ("top_tracks", "cluster_tracks", "work_tracks")]
    places += ["neighbour_id FROM similar_tracks"]
    assert cli("exclude", *what[kind], "--db", db).code == 0
    assert not any(track_id in column(cli, db, f"SELECT {place}") for place in places)
    assert [rule["kind"] for rule in rows(cli, db, "exclude")] == [kind]
    assert cli("exclude", *what[kind], "--undo", "--db", db).code == 0
    assert all(track_id in column(cli, db, f"SELECT {place}") for place in places)


def test_a_small_named_cluster_returns_with_its_tracks(own_demo_db, monkeypatch):
    monkeypatch.setattr("collection.pipeline.organise.tree_updater.SIGNIFICANT_CHANGE", 1)
    with Library(own_demo_db) as library:
        [rock] = [c["cluster_id"] for c in library.clusters() if c["name"].startswith("Rock")]
        library.label(rock, "Loud ones")
        for undo in (False, True):
            library.exclude(where="genre = 'Rock'", undo=undo)
            assert ("Loud ones" in library.clusters().column("name")) == undo


def test_an_exclusion_that_would_undo_itself_is_refused(cli, own_demo_db):
    circular = "track_id IN (SELECT track_id FROM top_tracks WHERE rank > 30)"
    assert "cannot read top_tracks" in cli("exclude", "--where", circular, "--db", own_demo_db).err
    assert cli("exclude", "--where", "album = 'Complete works'", "--db", own_demo_db).code == 0


def test_an_exclusion_and_a_rating_outlast_their_file(db, tmp_path):
    first = save(tmp_path / "m/a.flac", song(1))
    copy = encode(tmp_path / "m/b.mp3", song(1), "libmp3lame", 128_000)
    (tmp_path / "ratings.csv").write_text("file,rating\na.flac,3\n")
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        library.import_ratings(tmp_path / "ratings.csv")
        library.exclude(first)
        first.unlink()
        library.index()
        assert not library.top()
        library.forget()
        assert not library.top()
        assert library.query("SELECT track_id, value FROM ratings").rows == ((None, 3),)
        library.exclude(copy, undo=True)
        assert library.top().column("path") == [str(copy)]


def test_ratings_are_imported_evaluated_and_fitted(cli, own_demo_db, tmp_path):
    db, sheet = own_demo_db, tmp_path / "ratings.csv"
    tracks = rows(cli, db, "sql", "SELECT * FROM tracks JOIN track_features USING (track_id)")
    with sheet.open("w", encoding="utf-16", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerows([("Rater", "File", "Rating"), ("a", "gone.mp3", -20)])
        for scale, rater in enumerate("ab", 1):  # They care for nothing but a steady tempo.
            writer.writerows(
                (rater, t["path"].rpartition("/")[2], -1000 * scale * t["tempo_wander"])
                for t in tracks
                if t["tempo_wander"] is not None
            )
    for _ in range(2):
        loaded = cli("ratings", "import", sheet, "--db", db)
        assert 'Line 2: "gone.mp3" is not in the library' in loaded.err
    assert column(cli, db, "SELECT count(*) FROM ratings") == [
        len(sheet.read_text("utf-16").splitlines()) - 1
    ]
    found = rows(cli, db, "ratings", "evaluate", "--plot", tmp_path / "plot.png")
    wander = next(row for row in found["measures"] if row["measure"] == "tempo_wander")
    assert (wander["pearson"], found["human_pearson"]) == pytest.approx((-1, 1))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    before = rows(cli, db, "top")
    assert [row["is_applied"] for row in rows(cli, db, "ratings", "calibrate")] == [True, False]
    assert rows(cli, db, "top") != before
    cli("ratings", "calibrate", "--undo", "--db", db)
    assert rows(cli, db, "top") == before


def test_stars_are_taken_from_the_tags(cli, tmp_path):
    from mutagen.flac import FLAC

    tagged = FLAC(save(tmp_path / "m/a.flac", song(seconds=2)))
    tagged["FMPS_RATING"] = "0.8"
    tagged.save()
    cli("index", tmp_path / "m", "--db", db := tmp_path / "a.db", "--workers", 1)
    assert "1 rating of 1 track" in cli("ratings", "import", "--tags", "--db", db).out
    assert column(cli, db, "SELECT value FROM ratings") == [4]


def test_the_takes_of_one_piece_are_a_work(cli, demo_db, tmp_path):
    [work] = rows(cli, demo_db, "works")
    assert (work["name"], work["track_count"]) == ("Study", 5)
    found = rows(cli, demo_db, "works", work["work_id"], "--plot", tmp_path / "work.png")
    reference, *_ = performances = found["performances"]
    assert (reference["artist"], reference["is_reference"]) == ("Pianist 5", True)
    assert [p["artist"] for p in performances if p["is_most_typical"]] == ["Pianist 1"]
    stored = rows(cli, demo_db, "sql", "SELECT * FROM work_timing ORDER BY time_s")
    assert [row["deviation_std"] for row in stored] == [r["deviation_std"] for r in found["timing"]]
    assert (tmp_path / "work.png").stat().st_size > 10_000


def test_compare_needs_no_database_and_knows_another_piece(cli, demo_folder, tmp_path):
    takes = sorted(demo_folder.glob("Pianist [12]/*"))
    (tmp_path / "beats.txt").write_text("2.5\n5\n7.5\n")
    options = "--reference", takes[0], "--window", 1024, "--beats", tmp_path / "beats.txt"
    found = cli("compare", *takes, *options, "--format", "json")
    assert found.json["performances"][0]["artist"] == "Pianist 1"
    assert "entropy_leads_at_marks" in found.json["statistics"]
    assert "With two performances" in found.err
    refused = cli("compare", takes[0], next(demo_folder.glob("Tight Piano/*")))
    assert (refused.code, "not seem to be the same piece" in refused.err) == (1, True)


def test_new_tracks_join_and_copies_take_one_place(own_demo_db, demo_folder, tmp_path):
    import soundfile

    original = next(demo_folder.glob("Pianist 3/*"))
    encode(tmp_path / "new/copy.mp3", soundfile.read(original)[0], "libmp3lame", 128_000)
    save(tmp_path / "new/rock.flac", song(50, 24, bpm=122, tonic=52), genre="Rock")
    save(tmp_path / "new/clicks.flac", drums(100, 15, ("hat",)))
    with Library(own_demo_db) as library:
        library.build_tree("rock", where="genre = 'Rock'")
        before, work = library.clusters(), library.work(1)
        stages = []
        library.index(tmp_path / "new", workers=1, on_progress=lambda p: stages.append(p.stage))
        copy, rock, clicks = (library.track(f"new {name}") for name in ("copy", "rock.", "clicks"))
        assert copy.summary["duplicate_of"] == library.track(original).summary["track_id"]
        assert not copy.clusters
        assert not clicks.clusters
        assert len(library.top()) == 40
        assert set(library.clusters().column("name")) == set(before.column("name"))
        assert {row["tree"] for row in rock.clusters} == {"default", "rock"}
        assert rock.clusters[0]["name"].startswith("Rock")
        assert "Aligning works" not in stages
        assert library.work(1) == work


def test_a_track_with_two_rhythms_is_found_under_each(tmp_path):
    import numpy as np

    slow, fast = (
        {"bpm": 84, "groove": "waltz", "notes_per_beat": 1},
        {"bpm": 132, "groove": "dance"},
    )
    for seed in range(5):
        save(tmp_path / f"m/slow{seed}.flac", song(seed, **slow))
        save(tmp_path / f"m/fast{seed}.flac", song(seed + 10, **fast))
    save(tmp_path / "m/medley.flac", np.append(song(20, 40, **slow), song(21, 30, **fast)))
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=2)
        library.build_tree("beats", by="rhythm")
        trees = library.track("medley").clusters.column("tree")
        assert (trees.count("default"), trees.count("beats")) == (1, 2)
        segments = library.query(
            "SELECT s.metre FROM rhythm_segments s JOIN tracks USING (track_id) "
            "WHERE path LIKE '%medley%' ORDER BY 1"
        )
        assert segments.column("metre") == ["duple", "triple"]


def test_a_vocal_folder_is_remembered(tmp_path):
    accompanied = save(tmp_path / "m/a.flac", sing(seconds=14) / 4 + song() / 1.5)
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        assert not library.top("singers")
        assert library.index(tmp_path / "m", workers=1, vocals=True).analysed == 1
        shutil.copy(accompanied, tmp_path / "m/b.flac")
        assert library.index(workers=1).analysed == 1
        assert library.query("SELECT is_solo_voice FROM tracks").rows == ((True,), (True,))


def test_discovery_on_the_workers_finds_the_same_work(own_demo_db, monkeypatch):
    monkeypatch.setattr("collection.pipeline.organise.discovery.WORTH_WORKERS", 0)
    with Library(own_demo_db) as library:
        with library._database.writing() as connection:
            for table in ("matches", "compared", "work_rows"):
                connection.exec_driver_sql(f"DELETE FROM {table}")
        library.build_tree()
        assert not library.works()
        library.index(workers=1)
        assert library.works().column("track_count") == [5]
