import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import require
from tests.web.conftest import MARKUP, serving

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=30_000)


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
    is_past = f"a => !a.paused && !a.seeking && a.currentTime > {seconds}"
    for _ in range(300):
        if page.locator("audio").evaluate(is_past):
            return True
        page.wait_for_timeout(50)
    return False


def test_drill_into_a_cluster_rename_it_split_it_and_download_it(site, page):
    page.goto(f"{site}/clusters")
    page.locator(".slice", has_text="Rock").last.click()
    expect(page.locator("h1")).to_contain_text("Rock")
    page.get_by_role("button", name="Rename").click()
    page.keyboard.type("Guitars")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Guitars")
    with page.expect_download() as download:
        page.get_by_role("link", name="Playlist").click()
    assert download.value.path().read_text().count("#EXTINF") == 7
    page.get_by_role("button", name="Split by").click()
    page.get_by_role("button", name="Split", exact=True).click()
    expect(page.locator("h1")).to_contain_text("by rhythm")
    page.locator("select").select_option("default")
    expect(page.get_by_role("link", name="Guitars")).to_be_visible()


def test_the_state_of_a_ranking_is_in_the_address_and_the_music_plays_on(site, page):
    page.goto(f"{site}/top")
    page.get_by_label("Search").press_sequentially("waltz", delay=120)
    expect(page.locator("tbody tr")).to_have_count(7)
    page.get_by_role("link", name="Title").click()
    expect(page.locator("tbody tr").first).to_contain_text("Waltz No. 1")
    page.reload()
    page.get_by_role("button", name="Play Waltz No. 1").click()
    assert plays_past(page, 0.2)
    page.get_by_role("link", name="Waltz No. 3").click()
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


@pytest.mark.parametrize(("words", "length_s"), [("second", 13), ("old.wma", 12)])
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


def test_markup_in_tags_and_names_shows_as_text(awkward_site, page):
    for path in ("/", "/top", "/top?of=artists", "/clusters/1", "/works", "/works/1", "/clusters"):
        page.goto(awkward_site + path)
        expect(page.get_by_text(MARKUP).first).to_be_visible()
        assert page.locator("main img[src=x], main b:text('Bold')").count() == 0
    expect(page.locator(".slice", has_text=MARKUP).first).to_be_visible()


def test_an_empty_library_says_what_to_do_and_fits_a_phone(page, tmp_path, awkward_site):
    page.set_viewport_size({"width": 360, "height": 700})
    with serving(tmp_path / "a.db") as address:
        for path in ("/", "/clusters", "/top"):
            page.goto(address + path)
            expect(page.locator(".empty code")).to_contain_text("collection index")
    for path in ("/", "/clusters/1", "/top", "/tracks/1", "/works/1", "/sql"):
        page.goto(awkward_site + path)
        expect(page.locator("h1")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
