"""The spectrogram of a few seconds of a track, at its own sample rate."""

from pathlib import Path
from typing import Any

import numpy as np

from collection.audio.decoding.decoder import Decoder
from collection.errors import UnknownError, UnreadableError
from collection.features.frontend.spectra import spectra
from collection.store.engine.database import Database
from collection.store.lookup import locate

LENGTH_S, COLUMNS = 10.0, 240
FLOOR_DB = -140
_SIZE = 512
_WINDOW = np.kaiser(_SIZE, 14).astype(np.float32)


def spectrogram(database: Database, track_id: int, at_s: float) -> dict[str, Any]:
    """Return `levels_db` by frequency and then by time, in dB from a sine at full scale."""
    located = next(iter(database.read(locate, [track_id])), None)
    if located is None or located.duration_s is None:
        raise UnknownError(f"There is no analysed track {track_id}.")
    start_s = max(0.0, min(at_s - LENGTH_S / 4, located.duration_s - LENGTH_S))
    from_s, length_s = located.start_s + start_s, min(LENGTH_S, located.duration_s)
    try:
        with Decoder(Path(located.path), start_s=from_s, end_s=from_s + length_s) as decoder:
            blocks = list(decoder.blocks())
    except (OSError, UnreadableError) as error:
        raise UnknownError(f"Track {track_id} cannot be read. Is the drive mounted?") from error
    rate_hz = blocks[0].rate_hz
    samples = np.concatenate([block.samples[0] for block in blocks if block.rate_hz == rate_hz])
    hop = max(1, len(samples) // COLUMNS)
    magnitudes = spectra(samples, _WINDOW, hop) * (2 / _WINDOW.sum())
    levels_db = 20 * np.log10(np.maximum(magnitudes, 10 ** (FLOOR_DB / 20)))
    steps = {"start_s": start_s, "step_s": hop / rate_hz, "step_hz": rate_hz / _SIZE}
    return steps | {"levels_db": np.rint(levels_db.T).astype(int).tolist()}
