import io

import numpy as np
import pytest
from mutagen import id3
from PIL import Image

from collection.audio.tags.cover import read_cover
from collection.web.artwork import for_browsers, thumbnail
from tests.audio.tags.test_tags import JPEG, tag
from tests.music import save, sine


@pytest.fixture
def track(tmp_path):
    return save(tmp_path / "a.flac", sine(200, 0.1))


@pytest.mark.parametrize(
    ("folder", "cover", "decoys"),
    [
        ("Tides/CD1", "Tides/cover.jpg", ["folder.jpg", "Tides/CD1/cd.jpg", "Tides/CD1/x.jpg"]),
        ("Tides/CD1", "Tides/CD1/cover.jpg", ["Tides/cover.jpg"]),
        ("1999/Disque 2 (Dusk)/FLAC", "1999/Folder.JPG", []),
        ("Tides/Dusk", "Tides/front.png", []),
        ("x/Part 2", "x/cover.webp", []),
        ("x", "x/Alpha - Tides.jpg", ["x/a.jpg", "x/Alpha - Tides (back).jpg"]),
        ("x", "x/Scans/01_Front.tif", ["x/Scans/00 back cover.tif", "x/artist.jpg"]),
        ("x/CD2", "x/Artwork/cover.bmp", []),
        ("x", "x/AlbumArt_{B5020207-474E}_Large.jpg", ["x/AlbumArtSmall.jpg"]),
        ("x", "x/AlbumArtSmall.jpg", []),
        ("x", "x/1.jpg", ["x/cover.jpg"]),
        ("x", "x/R-12345.jpeg", ["x/._cover.jpg"]),
        ("Alpha/Tides", None, ["Alpha/folder.jpg", "Alpha/Tides/back.jpg"]),
        ("Tides/1977 - Tides", "Tides/1977 - Tides/scan.jpg", ["Tides/folder.jpg"]),
        ("Back", "Back/A - Back.jpg", ["Back/A - Back - Back.jpg"]),
        ("Alpha/01 Tides", None, ["Alpha/folder.jpg"]),
    ],
)
def test_a_cover_is_found_where_rippers_put_it(tmp_path, folder, cover, decoys):
    path = save(tmp_path / folder / "1.flac", sine(200, 0.1), album="Tides")
    for name in filter(None, (cover, *decoys)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(JPEG + name.encode())
    assert getattr(read_cover(path), "data", None) == (cover and JPEG + cover.encode())


def test_an_embedded_back_gives_way_to_a_front_beside_the_file(write, tmp_path):
    path = tag(write("a.mp3"), [id3.APIC(type=4, data=JPEG + b"back")])
    assert read_cover(path).data.endswith(b"back")
    (tmp_path / "front.jpg").write_bytes(JPEG)
    assert read_cover(path).data == JPEG


def seen(track):
    return np.asarray(Image.open(io.BytesIO(thumbnail(track).data)), float)


@pytest.mark.parametrize("name", ["cover.jpg", "cover.png", "cover.webp", "cover.tif"])
def test_a_thumbnail_is_upright(track, name):
    sideways, exif = Image.new("RGB", (40, 40)), Image.Exif()
    sideways.paste("white", (0, 0, 20, 40))
    exif[0x0112] = 6
    sideways.save(track.with_name(name), exif=exif)
    assert seen(track)[:100].mean() > 240


@pytest.mark.parametrize("name", ["cover.png", "cover.tif"])
def test_sixteen_bits_of_grey_are_grey(track, name):
    Image.fromarray(np.full((40, 40), 20000, np.uint16)).save(track.with_name(name))
    assert seen(track).mean() == pytest.approx(78, abs=2)
    assert for_browsers(read_cover(track)).media_type in ("image/png", "image/jpeg")


@pytest.mark.parametrize("mode", ["RGBA", "LA", "P"])
@pytest.mark.parametrize("ink", ["black", "white"])
def test_a_logo_shows_against_its_transparent_ground(track, mode, ink):
    logo = Image.new("RGBA", (40, 40), (0, 0, 0, 0))
    logo.paste(ink, (0, 0, 40, 20))
    (logo.quantize() if mode == "P" else logo.convert(mode)).save(track.with_name("cover.png"))
    assert abs(seen(track)[:100].mean() - seen(track)[-100:].mean()) > 150


def test_a_broken_cover_is_passed_over_and_a_new_one_is_seen(track):
    track.with_name("cover.jpg").write_bytes(JPEG)
    for shade in (50, 200):
        Image.new("L", (9, 9), shade).save(track.with_name("folder.png"))
        assert seen(track).mean() == pytest.approx(shade, abs=2)
