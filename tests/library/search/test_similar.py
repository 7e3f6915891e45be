import pytest

from collection import Library
from collection.grouping.facets import DESCRIPTOR_FACETS
from tests.library.listings import column, rows
from tests.music import save, song


@pytest.mark.parametrize("facet", ["all", "timbre", "rhythm", "melody", "harmony"])
def test_similar_agrees_with_the_view(cli, demo_db, facet):
    neighbours = [row["track_id"] for row in rows(cli, demo_db, "similar", 5, "--by", facet)]
    searched = rows(cli, demo_db, "similar", 5, "--by", facet, "--limit", 11)
    assert neighbours == [row["track_id"] for row in searched[:10]]
    sql = f"SELECT neighbour_id FROM similar_tracks WHERE track_id = 5 AND facet = '{facet}'"
    assert neighbours == column(cli, demo_db, sql + " ORDER BY rank")
    assert len(set(neighbours) - {5}) == 10


def test_similar_takes_a_mix_an_outside_file_and_ability(cli, demo_db, tmp_path):
    waltz = song(77, 24, bpm=96, groove="waltz", lead="flute", chords="strings", notes_per_beat=1)
    path = save(tmp_path / "outside.wav", waltz)
    neighbours = rows(cli, demo_db, "similar", path, "--by", "timbre=2,rhythm", "--limit", 4)
    assert all("Waltz" in row["title"] for row in neighbours)
    peers = rows(cli, demo_db, "similar", "rock no. 3", "--by", "ability", "--limit", 3)
    ability = rows(cli, demo_db, "show", "rock no. 3")["ability"]
    gaps = sorted(abs(row["ability"] - ability) for row in rows(cli, demo_db, "top", "--limit", 99))
    assert [row["distance"] for row in peers] == pytest.approx(gaps[1:4])
    assert all(row["artist"].startswith(("Sloppy", "Loose")) for row in peers)
    assert cli("similar", 1, "--by", "mood", "--db", demo_db).code == 2


@pytest.mark.slow
@pytest.mark.parametrize("facet", ["style", *DESCRIPTOR_FACETS, "texture=2,rhythm"])
def test_each_facet_finds_a_tracks_own_audio_nearest(demo_db, tmp_path, facet):
    with Library(demo_db) as library:
        outside = tmp_path / "outside.flac"
        with open(library.track("Rock No. 4").summary["path"], "rb") as file:
            outside.write_bytes(file.read())
        nearest = library.similar(outside, by=facet, limit=3)
        assert (nearest[0]["title"], round(nearest[0]["distance"], 1)) == ("Rock No. 4", 0)
        assert "Rock No. 4" not in library.similar("Rock No. 4", by=facet).column("title")
