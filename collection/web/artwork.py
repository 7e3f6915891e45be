"""Small square pictures for tracks: a cover's thumbnail, or else a drawing of the sound."""

import io
import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageOps

from collection.audio.tags.cover import Cover, read_cover
from collection.errors import UnreadableError
from collection.features.learned.vocabulary import STYLES

SIDE = 320
MOST_PIXELS = 40_000_000
_DEGREES = (38, 22, 215, 48, 95, 330, 2, 350, 14, 275, 305, 130, 290, 190, 255, 170)
_LATER_DEGREES = (25, 160, 45, 180, 240, 205, 265, 80, 285, 0)
_HUES = dict(zip(STYLES, _DEGREES + _LATER_DEGREES, strict=True))


@lru_cache(maxsize=2000)
def thumbnail(path: str, changed: tuple[int, int]) -> Cover | None:
    """`changed` holds the times of the file and of its folder, so that a new cover is seen."""
    try:
        if not (cover := read_cover(Path(path))):
            return None
        with Image.open(io.BytesIO(cover.data), formats=["JPEG", "PNG", "GIF", "WEBP"]) as image:
            image.draft("RGB", (SIDE, SIDE))
            if image.width * image.height > MOST_PIXELS:
                return None
            square = ImageOps.fit(image.convert("RGB"), (SIDE, SIDE))
            square.save(small := io.BytesIO(), "JPEG", quality=82)
    except (OSError, ValueError, SyntaxError, UnreadableError, Image.DecompressionBombError):
        return None
    return Cover(small.getvalue(), "image/jpeg")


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
