"""The one pass over a track's samples."""

from collections.abc import Iterable

import numpy as np
import soxr

from collection.audio.block import Block
from collection.audio.mono import Downmixer
from collection.features.arrays import FloatArray
from collection.features.framing import RATE_HZ, Rows
from collection.features.long_spectrum import LongSpectrum
from collection.features.loudness import LoudnessMeter
from collection.features.peaks import LOW_RATE_HZ, PeakPicker
from collection.features.rhythm.onsets import OnsetDetector
from collection.features.rhythm.wavelet import octave_envelope
from collection.features.short_spectra import ShortSpectra
from collection.features.sound import Sound

CHUNK = 1 << 17  # Fixed, so that results do not depend on the decoder's block size.
OPENING_S = 600.0


class _MonoListeners:
    def __init__(self) -> None:
        self.short = ShortSpectra()
        self.onsets = OnsetDetector()
        self.long = LongSpectrum()
        self.peaks = PeakPicker()
        self.envelope = Rows()
        self.opening = Rows()
        self._halver = soxr.ResampleStream(RATE_HZ, LOW_RATE_HZ, 1, quality="MQ")
        self._heard_s = 0.0

    def push(self, samples: FloatArray, *, last: bool) -> None:
        self.short.push(samples)
        self.onsets.push(samples)
        self.long.push(samples)
        self.envelope.add(octave_envelope(samples))
        low = self._halver.resample_chunk(samples, last=last)
        self.peaks.push(low)
        if self._heard_s < OPENING_S:
            self.opening.add(low)
        self._heard_s += len(samples) / RATE_HZ


def listen(blocks: Iterable[Block]) -> Sound:
    """Reduce a track to its shared spectra, holding only a few seconds of samples at a time."""
    meter, downmixer, mono = LoudnessMeter(), Downmixer(RATE_HZ), _MonoListeners()
    pending = np.zeros(0, np.float32)
    duration_s = 0.0
    for block in blocks:
        duration_s += block.duration_s
        meter.push(block)
        pending = np.concatenate([pending, downmixer.push(block)])
        while len(pending) >= CHUNK:
            mono.push(pending[:CHUNK], last=False)
            pending = pending[CHUNK:]
    mono.push(np.concatenate([pending, downmixer.finish()]), last=True)
    return Sound(
        duration_s=duration_s,
        loudness_lufs=meter.lufs(),
        rms=mono.short.rms.take(),
        timbre_frames=mono.short.timbre.take(),
        bands=mono.short.bands.take(),
        octave_envelope=mono.envelope.take(),
        peaks=mono.peaks.peaks(),
        onsets_s=mono.onsets.onsets_s(),
        long_spectrum=mono.long.total,
        opening=mono.opening.take(),
    )
