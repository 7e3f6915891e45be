"""Small square pictures for tracks: a cover's thumbnail, or else a drawing of the sound."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
import xxhash
from PIL import Image, ImageOps

from collection.audio.tags.cover import Cover, covers
from collection.errors import UnreadableError
from collection.features.learned.vocabulary import STYLES

SIDE = 320
MOST_PIXELS = 40_000_000
_DEGREES = (38, 22, 215, 48, 95, 330, 2, 350, 14, 275, 305, 130, 290, 190, 255, 170)
_LATER_DEGREES = (25, 160, 45, 180, 240, 205, 265, 80, 285, 0)
_HUES = dict(zip(STYLES, _DEGREES + _LATER_DEGREES, strict=True))


def thumbnail(path: Path) -> Cover | None:
    """Make a square of the first of a track's covers that can be read."""
    with suppress(OSError, UnreadableError):
        for cover in covers(path):
            made = _made_of(xxhash.xxh3_128_digest(cover.data))
            made[:] = made or [_as_jpeg(cover, SIDE)]
            if made[0]:
                return made[0]
    return None


def for_browsers(cover: Cover) -> Cover | None:
    return _as_jpeg(cover, None) if cover.media_type == "image/tiff" else cover


@lru_cache(maxsize=2000)
def _made_of(digest: bytes) -> list[Cover | None]:
    """Return the place for a picture's thumbnail, so that the cache holds no whole picture."""
    return []


def _as_jpeg(cover: Cover, side: int | None) -> Cover | None:
    try:
        kind = cover.media_type.removeprefix("image/").upper()
        with Image.open(io.BytesIO(cover.data), formats=[kind]) as image:
            image.draft("RGB", (side, side) if side else None)
            if image.width * image.height > MOST_PIXELS:
                return None
            shown = _as_seen(ImageOps.exif_transpose(image))
            shown = ImageOps.fit(shown, (side, side)) if side else shown
            shown.save(written := io.BytesIO(), "JPEG", quality=82)
    except (OSError, ValueError, KeyError, SyntaxError, Image.DecompressionBombError):
        return None
    return Cover(written.getvalue(), "image/jpeg")


def _as_seen(image: Image.Image) -> Image.Image:
    """Convert to eight bits of RGB. What is transparent shows white, or dark under a white logo."""
    if image.mode.startswith(("I", "F")):  # Pillow would clip these, and not scale them.
        values = np.nan_to_num(np.asarray(image, np.float32))
        white = 1 if image.mode == "F" and values.max() <= 1 else 65535
        image = Image.fromarray((values * (255 / white)).clip(0, 255).round().astype(np.uint8))
    if not image.has_transparency_data:
        return image.convert("RGB")
    image = image.convert("RGBA")
    shades = image.convert("L").histogram(image.getchannel("A"))
    is_white = sum(shades[220:]) > 0.9 * sum(shades)
    backdrop = Image.new("RGBA", image.size, "#444" if is_white else "white")
    return Image.alpha_composite(backdrop, image).convert("RGB")


def drawing(style: str | None, pitch_classes: Sequence[float], tempo_bpm: float | None) -> Cover:
    """Draw the pitch classes as petals round the circle of fifths, within rings for the tempo."""
    strongest = max(pitch_classes, default=0) or 1
    tonic = list(pitch_classes).index(strongest) if strongest in pitch_classes else 0
    hue = _HUES.get(style or "", 220) + 3 * (7 * tonic % 12 - 6)
    gap = 1500 / (tempo_bpm or 50)
    rings = (f'<circle r="{gap * n:.1f}"/>' for n in range(1, math.ceil(72 / gap)))
    petals = (
        f'<ellipse cy="{-(size := 4 + 17 * strength / strongest):.1f}" ry="{size:.1f}" '
        f'rx="{size / 3.2:.1f}" transform="rotate({7 * pitch % 12 * 30})"/>'
        for pitch, strength in enumerate(pitch_classes)
    )
    text = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{SIDE}" height="{SIDE}" '
        'viewBox="-50 -50 100 100">'
        f'<linearGradient id="g" x2="1" y2="1"><stop stop-color="hsl({hue + 15},58%,52%)"/>'
        f'<stop offset="1" stop-color="hsl({hue - 20},55%,22%)"/></linearGradient>'
        '<rect x="-50" y="-50" width="100" height="100" fill="url(#g)"/>'
        f'<g fill="none" stroke="#fff" stroke-opacity=".14" stroke-width=".7">{"".join(rings)}</g>'
        f'<g fill="hsl({hue + 25},95%,88%)" fill-opacity=".5">{"".join(petals)}</g></svg>'
    )
    return Cover(text.encode(), "image/svg+xml")
