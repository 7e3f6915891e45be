from tests.library.listings import rows


def test_rankings_of_singers_artists_and_players(cli, demo_db):
    singers = [row["artist"] for row in rows(cli, demo_db, "top", "--singers")]
    assert singers == ["Tight Voice"] * 2 + ["Loose Voice"] * 2 + ["Sloppy Voice"] * 2
    played = rows(cli, demo_db, "top", "--played", "--limit", 99)
    assert "Sequenced Dance" not in {row["artist"] for row in played}
    assert len(played) in (31, 32)  # The tightest piano has no rubato, and may pass for a machine.
    artists = rows(cli, demo_db, "top", "--artists", "--where", "genre = 'Rock'")
    assert [row["artist"] for row in artists] == ["Tight Rock", "Loose Rock", "Sloppy Rock"]
    assert list(artists[0]) == list(rows(cli, demo_db, "top", "--artists")[0])


def test_top_takes_a_condition(cli, demo_db):
    rows = cli(
        "top", "--db", demo_db, "--where", "genre LIKE 'Wal%' -- why", "--format", "json"
    ).json
    assert len(rows) == 7
    assert all("Waltz" in row["title"] for row in rows)
