"""Feeds a track's samples, once, to every analyser of the front end."""

from collections.abc import Iterable

import numpy as np
import soxr

from collection.audio.decoding.block import Block
from collection.audio.decoding.downmix import Downmixer
from collection.features.arrays import FloatArray
from collection.features.frontend.excerpts import CHUNK, Excerpts
from collection.features.frontend.fidelity import FidelityMeter
from collection.features.frontend.framing import RATE_HZ, Rows
from collection.features.frontend.long_spectrum import LongSpectrum
from collection.features.frontend.meters import Meters
from collection.features.frontend.onsets import OnsetDetector
from collection.features.frontend.peaks import LOW_RATE_HZ, PeakPicker
from collection.features.frontend.short_spectra import ShortSpectra
from collection.features.frontend.sound import Sound
from collection.features.frontend.stereo_side import StereoSide
from collection.features.frontend.wavelet import octave_envelope


class _MonoAnalysers:
    def __init__(self) -> None:
        self.short = ShortSpectra()
        self.onsets = OnsetDetector()
        self.long = LongSpectrum()
        self.peaks = PeakPicker()
        self.envelope = Rows()
        self.excerpts = Excerpts()
        self._halver = soxr.ResampleStream(RATE_HZ, LOW_RATE_HZ, 1, quality="MQ")

    def push(self, samples: FloatArray, *, last: bool) -> None:
        self.short.push(samples)
        self.onsets.push(samples)
        self.long.push(samples)
        self.envelope.add(octave_envelope(samples))
        self.peaks.push(self._halver.resample_chunk(samples, last=last))
        self.excerpts.push(samples)


def extract_sound(blocks: Iterable[Block], meters: Meters | None = None) -> Sound:
    """Reduce a track to its shared spectra, holding only a few seconds of samples at a time.

    If the `meters` have heard earlier parts of the track, they measure all of them.
    """
    meters, downmixer, mono = meters or Meters(), Downmixer(RATE_HZ), _MonoAnalysers()
    pending = np.zeros(0, np.float32)
    fidelity, side, duration_s = FidelityMeter(), StereoSide(), 0.0
    for block in blocks:
        duration_s += block.duration_s
        meters.push(block)
        fidelity.push(block)
        side.push(block)
        pending = np.concatenate([pending, downmixer.push(block)])
        while len(pending) >= CHUNK:  # So that the size of the blocks changes nothing.
            mono.push(pending[:CHUNK], last=False)
            pending = pending[CHUNK:]
    pending = np.concatenate([pending, downmixer.finish()])
    if len(pending) > CHUNK:
        mono.push(pending[:CHUNK], last=False)
        pending = pending[CHUNK:]
    mono.push(pending, last=True)
    return Sound(
        duration_s=duration_s,
        loudness_lufs=meters.loudness.lufs(),
        meters=meters,
        rms=mono.short.rms.take(),
        timbre_frames=mono.short.timbre.take(),
        bands=mono.short.bands.take(),
        octave_envelope=mono.envelope.take(),
        peaks=mono.peaks.peaks(),
        onsets_s=mono.onsets.onsets_s(),
        long_spectrum=mono.long.total,
        excerpts=mono.excerpts,
        side=side.finish() if fidelity.is_stereo else None,
        bandwidth_hz=fidelity.bandwidth_hz(),
        is_stereo=fidelity.is_stereo,
        sample_bits=fidelity.sample_bits(),
    )
