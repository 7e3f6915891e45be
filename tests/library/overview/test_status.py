from tests.postgres import PASSWORD


def test_status_counts_the_tracks_and_hides_the_password(cli, demo_db, demo_folder):
    status = cli("status", "--db", demo_db, "--format", "json")
    assert status.json["tracks"]["ok"] == len(list(demo_folder.rglob("*.flac")))
    assert status.json["runs"][0]["outcome"] == "done"
    assert PASSWORD not in status.out + cli("status", "--db", demo_db).out
