import pytest

from collection import Library
from collection.features.learned.vocabulary import MAIN_MOODS
from tests.music import noise, save, song, speech


def test_every_track_of_music_has_a_style_and_the_main_moods(demo_db):
    with Library(demo_db) as library:
        tags = library.query("SELECT track_id, kind, tag FROM auto_tags").rows
        for track in library.query("SELECT track_id, style, has_vocals, genre FROM tracks"):
            of_track = {row[1:] for row in tags if row[0] == track["track_id"]}
            assert {("style", track["style"]), *(("mood", mood) for mood in MAIN_MOODS)} <= of_track
            assert track["has_vocals"] is (track["genre"] == "Voice")


def test_a_tag_narrows_a_ranking_a_tree_and_an_exclusion(cli, own_demo_db):
    def listed(*words):
        return cli(*words, "--db", own_demo_db, "--format", "json").json

    assert len(listed("top", "--tag", "Vocals")) == 6
    assert listed("top", "--tag", "vocals", "--tag", "instrumental") == []
    assert len(listed("top", "--tag", "vocals", "--where", "artist LIKE 'Tight%' OR year = 0")) == 2
    likely = (
        "SELECT tag, count(*) AS n FROM auto_tags WHERE kind = 'mood' AND score >= 50 GROUP BY 1"
    )
    counts = {row["tag"]: row["n"] for row in listed("sql", likely)}
    mood = next(mood for mood in MAIN_MOODS if 0 < counts.get(mood, 0) < 39)
    assert len(listed("top", "--tag", mood, "--limit", 99)) == counts[mood]
    tree = listed("cluster", "--name", "sung", "--tag", "vocals")
    assert sum(row["track_count"] for row in tree if row["depth"] == 0) == 6
    assert "6 tracks" in cli("exclude", "--tag", "vocals", "--db", own_demo_db).err
    assert "0 tracks" in cli("exclude", "--tag", "vocals", "--undo", "--db", own_demo_db).err
    unknown = cli("top", "--tag", "x' OR 1", "--db", own_demo_db)
    assert (unknown.code, "harpsichord" in unknown.err) == (2, True)


def test_show_and_analyse_give_the_same_tags(cli, demo_db):
    shown = cli("show", "Air No. 1", "--db", demo_db, "--format", "json").json
    analysed = cli("analyse", shown["path"]).json
    for name in ("style", "has_vocals", "auto_tags", "energy", "valence"):
        assert analysed[name] == shown[name]
    assert "Moods" in cli("show", "Air No. 1", "--db", demo_db).out


@pytest.mark.slow
def test_what_is_not_music_has_no_tags(tmp_path):
    for name, samples in (("talk", speech(20)), ("hiss", noise(15)), ("band", song())):
        save(tmp_path / f"m/{name}.flac", samples, title=name)
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        for condition in (
            "style IS NOT NULL",
            "energy IS NOT NULL",
            "valence IS NOT NULL",
            "track_id IN (SELECT track_id FROM auto_tags)",
        ):
            assert library.query(f"SELECT title FROM tracks WHERE {condition}").rows == (("band",),)
