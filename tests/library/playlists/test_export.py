from collection import Library


def test_an_export_keeps_its_names_and_touches_only_its_own_files(own_demo_db, tmp_path, cli):
    out = tmp_path / "out"
    with Library(own_demo_db) as library:
        for name in ("Evening", "evening", "../up"):
            library.make_playlist(1, save=name)
        names = set(library.export(out).column("file"))
        assert {
            "top-tracks.m3u",
            "top-singers.m3u",
            "top-played.m3u",
            "cluster-1.m3u",
            "saved-evening.m3u",
        } < names
        assert sum(name.startswith("saved") for name in names) == 3
        first = (out / "saved-evening.m3u").read_text()
        assert (out / first.splitlines()[3]).is_file()
        (out / "mine.m3u").write_text("mine")
        (out / "top-played.m3u").write_text("edited")
        library.label(1, "Re\nnamed")
        library.drop_playlist("../up")
    assert "1 deleted" in cli("export", out, "--db", own_demo_db).out
    assert "#PLAYLIST:Re named" in (out / "cluster-1.m3u").read_text()
    assert (out / "saved-evening.m3u").read_text() != first
    assert [(out / name).read_text() for name in ("mine.m3u", "top-played.m3u")] == [
        "mine",
        "edited",
    ]
    assert len(list(out.glob("*.m3u"))) == len(names)
