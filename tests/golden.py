"""Golden values of each family. Run as a module, it records those of each new version."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from collection.demo.band import Players
from collection.demo.singer import sing
from collection.families import FAMILIES
from collection.pipeline.extract.describing import describe
from tests.music import song, sound_of

FILE = Path(__file__).with_suffix(".json")


def _digest(value):
    """An array as its shape, its norm and three random projections in units of that norm."""
    if not isinstance(value, np.ndarray):
        return value
    flat = value.astype(float).ravel()
    norm = float(np.linalg.norm(flat))
    axes = np.random.default_rng(0).standard_normal((3, len(flat)))
    return [*value.shape, norm, *(axes @ flat / (norm or 1)).tolist()]


@cache
def sounds():
    band = song(seconds=30, players=Players(timing_error_ms=14, pitch_error_cents=10))
    return {"band": sound_of(band), "voice": sound_of(sing(seconds=22, error_cents=15))}


def values(family):
    return {
        f"{track} {name}": _digest(value)
        for track, sound in sounds().items()
        for name, value in describe(sound, [family])[family].items()
    }


if __name__ == "__main__":
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    names = {f"{name} {family.version}": name for name, family in FAMILIES.items()}
    kept = {key: known.get(key) or values(name) for key, name in names.items()}
    rounded = json.loads(json.dumps(kept), parse_float=lambda text: float(f"{float(text):.5g}"))
    lines = (f"{json.dumps(key)}: {json.dumps(digests)}" for key, digests in rounded.items())
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
