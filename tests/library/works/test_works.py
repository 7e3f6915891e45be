import pytest

from collection import Library
from tests.library.listings import rows


@pytest.mark.slow
def test_the_takes_of_one_piece_are_a_work(cli, demo_db, tmp_path):
    [work] = rows(cli, demo_db, "works")
    assert (work["name"], work["track_count"]) == ("Study", 5)
    comparison = rows(cli, demo_db, "works", work["work_id"], "--plot", tmp_path / "work.png")
    reference, *_ = performances = comparison["performances"]
    assert (reference["artist"], reference["is_reference"]) == ("Pianist 5", True)
    assert [p["artist"] for p in performances if p["is_most_typical"]] == ["Pianist 1"]
    stored = rows(cli, demo_db, "sql", "SELECT * FROM work_timing ORDER BY time_s")
    assert [row["deviation_std"] for row in stored] == [
        r["deviation_std"] for r in comparison["timing"]
    ]
    assert (tmp_path / "work.png").stat().st_size > 10_000


@pytest.mark.slow
def test_compare_needs_no_database_and_knows_another_piece(cli, demo_folder, tmp_path):
    takes = sorted(demo_folder.glob("Pianist [12]/*"))
    (tmp_path / "beats.txt").write_text("2.5\n5\n7.5\n")
    options = "--reference", takes[0], "--window", 1024, "--beats", tmp_path / "beats.txt"
    outcome = cli("compare", *takes, *options, "--format", "json")
    assert outcome.json["performances"][0]["artist"] == "Pianist 1"
    assert "entropy_leads_at_marks" in outcome.json["statistics"]
    assert "With two performances" in outcome.err
    refused = cli("compare", takes[0], next(demo_folder.glob("Tight Piano/*")))
    assert (refused.code, "not seem to be the same piece" in refused.err) == (1, True)


@pytest.mark.slow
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
