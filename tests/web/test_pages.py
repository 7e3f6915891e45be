import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from collection import Library
from collection.web.artwork import SIDE
from tests.conftest import require
from tests.library.taste.test_suggestions import import_a_pianists_plays
from tests.web.conftest import MARKUP, serving

pytestmark = pytest.mark.slow

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=30_000)
# For the slowest walks. What they read and write is tested on both databases without a browser.
on_sqlite = pytest.mark.parametrize("demo_db", ["sqlite"], indirect=True)


def find_chromium():
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


@pytest.fixture(scope="module")
def chromium():
    require(find_chromium(), "Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@pytest.fixture
def page(chromium):
    """Any error in the console, dialog or request to another host fails the test."""
    opened, problems = chromium.new_page(), []
    opened.on("console", lambda m: m.type == "error" and problems.append(m.text))
    opened.on("pageerror", lambda error: problems.append(error))
    opened.on("dialog", lambda dialog: problems.append(dialog.message))
    opened.on("request", lambda r: "127.0.0.1" in r.url or problems.append(r.url))
    yield opened
    opened.close()
    assert problems == []


def plays_past(page, seconds):
    """A player reports the time that it was told to start at, even before it has any audio."""
    is_past = f"a => a.readyState > 2 && !a.paused && !a.seeking && a.currentTime > {seconds}"
    for _ in range(600):
        if page.locator("audio").evaluate(is_past):
            return True
        page.wait_for_timeout(50)
    return False


@on_sqlite
def test_drill_into_a_cluster_rename_it_split_it_and_download_it(own_site, page):
    page.goto(f"{own_site}/clusters?view=treemap")
    page.locator(".slice", has_text="Rock").last.click()
    expect(page.locator("h1")).to_contain_text("Rock")
    page.get_by_role("button", name="Rename").click()
    page.keyboard.type("Guitars")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Guitars")
    with page.expect_download() as download:
        page.get_by_role("link", name="Playlist", exact=True).click()
    assert download.value.path().read_text().count("#EXTINF") == 7
    page.get_by_role("button", name="Split by").click()
    page.get_by_role("button", name="Split", exact=True).click()
    expect(page.locator("h1")).to_contain_text("by rhythm")
    page.locator("select").select_option("default")
    expect(page.get_by_role("link", name="Guitars", exact=True)).to_be_visible()


@on_sqlite
def test_the_state_of_a_ranking_is_in_the_address_and_the_music_plays_on(site, page):
    page.goto(f"{site}/top")
    page.get_by_label("Search", exact=True).press_sequentially("waltz", delay=120)
    expect(page.locator("tbody tr")).to_have_count(7)
    page.get_by_role("link", name="Title").click()
    expect(page.locator("tbody tr").first).to_contain_text("Waltz No. 1")
    page.reload()
    page.get_by_role("button", name="Play Waltz No. 1").click()
    assert plays_past(page, 0.2)
    page.get_by_role("link", name="Waltz No. 3").click()
    expect(page.get_by_text("from the beat")).to_be_hidden()
    page.get_by_text("Every measure").click()
    expect(page.get_by_text("from the beat")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    expect(page.locator("#playing")).to_have_text("Waltz No. 1")
    assert plays_past(page, 0.5)


def test_an_instant_of_a_work_is_heard_in_any_performance(site, page):
    page.goto(f"{site}/works/1")
    page.locator(".nsewdrag").first.click(force=True)
    page.locator("#instant").get_by_role("button", name="Pianist 1").click()
    expect(page.locator("#playing-note")).to_have_text("Pianist 1")
    assert plays_past(page, 0)
    assert 18 < page.evaluate("document.querySelector('audio').currentTime") < 28


def test_a_phone_shows_every_page_in_the_menu_and_one_work_in_the_singular(site, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(site)
    expect(page.get_by_role("link", name="work", exact=True)).to_be_visible()
    for link in page.locator("header nav a").all():
        expect(link).to_be_in_viewport(ratio=1)


def test_a_query_runs_and_downloads(site, page):
    page.goto(f"{site}/sql")
    for example in page.locator("section", has_text="Examples").get_by_role("button").all():
        example.click()
        expect(page.get_by_role("status").first).to_contain_text("row")
    page.get_by_label("Query").fill("SELECT count(*) AS n, '=1' AS f FROM tracks")
    page.keyboard.press("Control+Enter")
    expect(page.locator("td").first).to_have_text("39")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert download.value.path().read_text().split() == ["n,f", "39,'=1"]


@pytest.mark.parametrize(("words", "length_s"), [("second", 13), ("other.wma", 12)])
def test_a_cue_track_and_a_format_that_browsers_lack_play_and_seek(
    awkward_site, page, words, length_s
):
    page.goto(f"{awkward_site}/top?q={words}")
    page.locator("button.play").click()
    assert plays_past(page, 0.1)
    assert page.evaluate("document.querySelector('audio').duration") == pytest.approx(
        length_s, abs=0.2
    )
    page.evaluate("document.querySelector('audio').currentTime = 8")
    assert plays_past(page, 8.2)


def test_a_decoders_failure_in_mid_play_goes_on_from_that_place(awkward_site, page):
    page.goto(f"{awkward_site}/top?q=take")
    page.locator("button.play").first.click()
    assert plays_past(page, 0.1)
    fail_at_20_s = "audio => { audio.currentTime = 20; audio.dispatchEvent(new Event('error')); }"
    (audio := page.locator("audio")).evaluate(fail_at_20_s)
    assert plays_past(page, 0.1)
    assert audio.evaluate(
        "audio => [audio.src.includes('transcode'), audio.currentTime >= 20]"
    ) == [True, True]


def test_markup_in_tags_and_names_shows_as_text(awkward_site, page):
    for path in (
        "/",
        "/top",
        "/top?of=artists",
        "/clusters/1",
        "/works",
        "/works/1",
        "/clusters",
        "/albums/1",
        "/search?q=bold",
        "/top?of=albums",
        "/audit?delivery=true",
        "/clusters?view=treemap",
    ):
        page.goto(awkward_site + path)
        expect(page.get_by_text(MARKUP).first).to_be_visible()
        assert page.locator("main img[src=x], main b:text-is('Bold')").count() == 0
    expect(page.locator(".slice", has_text=MARKUP).first).to_be_visible()


def test_an_empty_library_says_what_to_do_and_fits_a_phone(page, tmp_path, awkward_site):
    page.set_viewport_size({"width": 360, "height": 700})
    with serving(tmp_path / "a.db") as address:
        for path in ("/", "/clusters", "/top"):
            page.goto(address + path)
            expect(page.locator(".empty code")).to_contain_text("collection index")
        page.goto(f"{address}/top?of=artists")
        expect(page.locator(".empty")).to_contain_text("the files' tags")
    for path in (
        "/",
        "/clusters/1",
        "/top",
        "/tracks/1",
        "/works/1",
        "/sql",
        "/albums/1",
        "/playlists?seeds=1",
        "/rate",
        "/copies",
        "/for-you",
        "/audit?delivery=true",
        "/clusters?view=map",
    ):
        page.goto(awkward_site + path)
        expect(page.locator("h1")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@on_sqlite
def test_a_track_with_many_moods_shows_its_five_strongest(site, page):
    moods = [{"kind": "mood", "tag": f"mood {n}", "score": 90 - n} for n in range(9)]
    tags = [{"kind": "style", "tag": "jazz", "score": 30}, *moods]
    page.route(
        "**/api/tracks/1",
        lambda route: route.fulfill(json=route.fetch().json() | {"auto_tags": tags}),
    )
    page.goto(f"{site}/tracks/1")
    expect(page.locator("a.chip[href*='tag=']")).to_have_text([row["tag"] for row in tags[:6]])


def test_a_card_plays_a_medley_and_the_queue_goes_on_with_music_like_it(site, page):
    page.goto(f"{site}/clusters")
    card = page.locator("article", has_text="Tight Rock")
    expect(card.locator(".mosaic img")).to_have_count(4)
    card.get_by_role("button", name="Play a medley").click()
    assert plays_past(page, 0)
    expect(card.locator("img").first).to_have_js_property("naturalWidth", SIDE)
    first = page.locator("#playing").text_content()
    assert page.evaluate("navigator.mediaSession.metadata.title") == first
    page.locator("audio").evaluate("audio => { audio.currentTime += 12 }")
    expect(page.get_by_role("button", name="Queue (3)")).to_be_visible()
    page.get_by_role("button", name="Previous track").click()
    expect(page.locator("#playing")).to_have_text(first)
    page.locator("audio").evaluate("audio => audio.pause()")  # Or the medley would move on.
    page.get_by_role("button", name="Queue (4)").click()
    for _ in range(4):
        page.get_by_role("button", name="Remove").first.click()
    page.get_by_role("button", name="Keep playing").click()
    page.get_by_role("button", name="Next track").click()
    expect(page.get_by_role("button", name="Queue (9)")).to_be_visible()


def test_the_map_is_labelled_coloured_searched_and_lassoed(site, page):
    page.goto(f"{site}/clusters?view=map")
    expect(page.locator("canvas")).to_contain_text("Rock")
    page.get_by_label("Colour by").select_option("year")
    expect(page.locator(".legend .dot")).to_have_count(3)
    page.get_by_label("Light up tracks").fill("waltz")
    expect(page.get_by_text("7 lit up")).to_be_visible()
    page.get_by_role("button", name="Lasso").click()
    box = page.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 1, box["y"] + 1)
    page.mouse.down()
    for across, down in ((1, 0), (1, 1), (0, 1)):
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    page.mouse.up()
    expect(page.locator("tbody tr")).to_have_count(39)


@pytest.mark.parametrize("width", [1280, 380])
def test_every_region_of_the_map_has_its_name(site, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{site}/clusters?view=map")
    expect(page.locator("canvas")).to_contain_text("Rock")
    drawn = page.locator("canvas").text_content().split("; ")
    clusters = {c["cluster_id"]: c for c in page.request.get(f"{site}/api/clusters").json()}

    def is_named(cluster):
        return bool(cluster) and (
            cluster["name"] in drawn or is_named(clusters.get(cluster["parent_id"]))
        )

    assert [c["name"] for c in clusters.values() if c["is_leaf"] and not is_named(c)] == []


def test_energy_and_valence_colour_the_map_and_are_its_axes(site, page):
    page.goto(f"{site}/clusters?view=map")
    page.get_by_label("Colour by").select_option("valence")
    expect(page.locator(".legend .dot")).to_have_count(3)
    page.get_by_label("Place by").select_option("energy and valence")
    expect(page.locator("canvas")).to_contain_text("High energy")
    page.get_by_label("Light up tracks").fill("waltz")
    expect(page.get_by_text("7 lit up")).to_be_visible()


def test_the_search_box_finds_by_sound_and_makes_a_playlist(site, page):
    page.goto(f"{site}/sql")
    page.get_by_label("Find anything").fill("windswept singing, no drums")
    expect(page.get_by_text('Read as: "singing" as vocals; no drums.')).to_be_visible()
    expect(page.locator("tbody tr").first).to_contain_text("Voice")
    page.get_by_role("button", name="Download the text model").click()
    expect(page.get_by_text("HF_HUB_OFFLINE is set")).to_be_visible()
    page.get_by_role("link", name="Make a playlist").click()
    expect(page.get_by_role("heading", name="A mix")).to_be_visible()
    expect(page.locator("tbody tr").first).to_contain_text("Voice")


def test_a_search_leads_to_an_artist_an_album_and_a_track(site, page):
    page.goto(f"{site}/sql")
    page.get_by_label("Find anything").press_sequentially("tight ro", delay=150)
    page.locator(".round").get_by_role("link", name="Tight Rock").click()
    expect(page.get_by_text("Artists like them")).to_be_visible()
    page.locator(".tile").get_by_role("link", name="Rock Demos").click()
    expect(page.locator("tbody tr")).to_have_count(3)
    page.get_by_role("link", name="Rock No. 1").click()
    page.get_by_role("button", name="4 of 5 stars").click()
    expect(page.locator(".stars [aria-pressed=true]")).to_have_count(4)
    page.reload()
    expect(page.locator(".stars [aria-pressed=true]")).to_have_count(4)
    page.locator(".timeline .rhythm").first.click()
    assert plays_past(page, 0)


def test_the_place_that_an_explanation_names_can_be_heard(site, page):
    page.goto(f"{site}/top?q=tight")
    page.get_by_role("link", name="Rock No. 1").click()
    moment = page.get_by_role("listitem").filter(has_text="Listen at").get_by_role("button").first
    moment.click()
    assert plays_past(page, int(moment.text_content()[-2:]))


def test_the_sql_behind_a_filtered_list_gives_that_list(site, page):
    page.goto(f"{site}/top?q=no.&tempo_from=60&tempo_to=125")
    page.get_by_label("Voice").select_option("instrumental")
    expect(page.locator("pre")).to_contain_text("instrumental")
    titles = page.locator("td.main > a").all_text_contents()
    page.get_by_text("The SQL behind").click()
    page.get_by_role("link", name="Open it in the console").click()
    page.get_by_role("button", name="Run", exact=True).click()
    assert 3 < len(titles) < 33
    expect(page.locator("td:nth-child(2)")).to_have_text(titles)


@on_sqlite
def test_a_path_is_built_saved_and_downloaded(own_site, page):
    page.goto(f"{own_site}/playlists")
    for label, title in (("Start from", "Rock No. 1"), ("Drift to", "Waltz No. 2")):
        page.get_by_label(label).fill(title)
        page.locator(".hits").get_by_role("button", name=title).click()
        expect(page.locator("button.chip", has_text=title)).to_be_visible()
    expect(page.locator("tbody tr").last).to_contain_text("Waltz No. 2")
    page.get_by_role("button", name="Save…").click()
    page.keyboard.type(MARKUP)
    page.keyboard.press("Enter")
    page.get_by_role("link", name=MARKUP).click()
    expect(page.locator("h2", has_text=MARKUP)).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_text().count("#EXTINF") == 25


@on_sqlite
def test_a_blind_test_by_keyboard_is_kept_and_offers_a_calibration(
    own_site, page, own_demo_db, cli
):
    page.goto(f"{own_site}/rate")
    for count in range(1, 40):
        expect(page.get_by_role("button", name="Save and go on")).to_be_disabled()
        for key in "1b2w":
            page.keyboard.press(key)
        expect(page.locator("#playing")).to_have_text("Excerpt 2")
        page.keyboard.press("Enter")
        expect(page.get_by_text(f"of {count} test")).to_be_visible()
        if page.get_by_role("button", name="Fit the scores").count():
            break
    page.get_by_role("button", name="Fit the scores").click()
    expect(page.locator("main").get_by_role("status")).to_contain_text("ability")
    assert cli("ratings", "evaluate", "--db", own_demo_db).code == 0


def test_copies_stand_side_by_side_and_an_untagged_track_has_its_files_name(awkward_site, page):
    page.goto(f"{awkward_site}/copies")
    expect(page.locator(".copy")).to_contain_text(["lossless", "wmav2"])
    page.goto(f"{awkward_site}/top?q=old.flac")
    expect(page.locator("td.main")).to_contain_text("oldawkward")
    assert page.get_by_role("link", name="Year").count() == 0


@on_sqlite
def test_a_suggestion_says_what_it_resembles_and_takes_a_heart(
    own_site, own_demo_db, page, tmp_path
):
    page.goto(f"{own_site}/for-you")
    expect(page.locator(".empty code")).to_contain_text("collection history import")
    with Library(own_demo_db) as library:
        import_a_pianists_plays(library, tmp_path)
        page.reload()
        likeliest = page.locator("section", has_text="Never played").locator("tbody tr").first
        expect(likeliest).to_contain_text(re.compile("Loose PianoSounds like .* by .*Pian"))
        likeliest.locator("button.play").click()
        heart = page.get_by_role("button", name="Love this track")
        heart.click()
        expect(heart).to_have_attribute("aria-pressed", "true")
        assert library.query("SELECT artist FROM tracks WHERE is_loved").rows == (("Loose Piano",),)
        page.get_by_role("button", name="Next track").click()
        expect(heart).to_have_attribute("aria-pressed", "false")
        page.get_by_role("button", name="Previous track").click()
        expect(heart).to_have_attribute("aria-pressed", "true")


def test_a_finding_is_drawn_and_plays_at_its_moment(awkward_site, page):
    page.goto(f"{awkward_site}/audit")
    transcode = page.locator(".finding", has_text="lossy source").first
    expect(transcode.locator(".js-plotly-plot image")).to_be_visible()
    page.get_by_label("Check for delivery too").check()
    page.get_by_role("link", name="silence", exact=True).click()
    page.get_by_role("button", name=re.compile("at its silence")).click()
    assert plays_past(page, 0)
    assert 3 < page.locator("audio").evaluate("audio => audio.currentTime") < 9


def test_a_medley_starts_at_each_preview(site, page):
    def with_previews(route):
        cards = route.fetch().json()
        for track in (track for card in cards for track in card["typical"]):
            track["preview_start_s"] += 9
        route.fulfill(json=cards)

    page.route("**/api/cards*", with_previews)
    page.goto(f"{site}/clusters")
    page.get_by_role("button", name="Play a medley").first.click()
    assert plays_past(page, 0)
    assert 9 <= page.locator("audio").evaluate("audio => audio.currentTime") < 15
