import re

from tests.music import save, song


def test_show_explains_a_score(cli, demo_db):
    tight, sloppy = (cli("show", f"rock no. {n}", "--db", demo_db).out for n in (1, 3))
    assert re.search("lifted by .*clean intonation", tight)
    assert re.search("held back by .*loose timing", sloppy)


def test_a_track_is_found_by_id_path_or_words(cli, demo_db):
    track = cli("show", "rock no. 4", "--db", demo_db, "--format", "json").json
    assert (
        cli("show", "PIANIST 3 stüdy demos", "--db", demo_db, "--format", "json").json["artist"]
        == "Pianist 3"
    )
    for name in (track["track_id"], track["path"]):
        assert cli("show", name, "--db", demo_db, "--format", "json").json == track
    assert "Tight Rock" in cli("show", track["track_id"], "--db", demo_db).out


def test_analyse_needs_no_database(cli, tmp_path):
    analysis = cli("analyse", save(tmp_path / "a.flac", song(bpm=120), title="One")).json
    assert (analysis["title"], round(analysis["duration_s"])) == ("One", 14)
    assert analysis["aa_centroid"] > 0
    assert "No such file" in cli("analyse", tmp_path / "absent.flac").err
