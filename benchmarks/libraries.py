"""The CPU time of the product's own front end, beside libraries that compute the same things."""

import time
from statistics import median

import aubio
import librosa
import numpy as np
import pywt

from benchmarks.harness import in_parallel, options, print_table
from collection.features.frontend import onsets, wavelet
from collection.features.frontend.excerpts import CHUNK
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.peaks import PeakPicker
from collection.features.frontend.short_spectra import ShortSpectra


def streamed(push, samples):
    for start in range(0, len(samples), CHUNK):
        push(samples[start : start + CHUNK])


def own_onsets(samples):
    streamed((detector := onsets.OnsetDetector()).push, samples)
    return detector.onsets_s()


def aubio_onsets(samples):
    detector = aubio.onset("hfc", onsets.SIZE, onsets.HOP, RATE_HZ)
    hops = samples[: len(samples) // onsets.HOP * onsets.HOP].reshape(-1, onsets.HOP)
    return [detector.get_last() for hop in hops if detector(hop)[0]]


def pywavelets_envelope(samples):
    count = len(samples) // 128
    bands = pywt.wavedec(samples[: count * 128], "db2", "periodization", wavelet.OCTAVES)
    return sum(np.abs(band).reshape(count, -1).mean(axis=1) for band in bands)


def ratios(path):
    samples = librosa.load(path, sr=RATE_HZ)[0]
    low = samples[::2].copy()
    pairs = {
        "Onsets: aubio": (lambda: own_onsets(samples), lambda: aubio_onsets(samples)),
        "Mel spectrogram: librosa": (
            lambda: streamed(ShortSpectra().push, samples),
            lambda: librosa.feature.melspectrogram(y=samples, n_fft=512, hop_length=128, n_mels=40),
        ),
        "Spectral peaks: librosa": (
            lambda: streamed(PeakPicker().push, low),
            lambda: librosa.piptrack(y=low, sr=RATE_HZ // 2, n_fft=2048, hop_length=512),
        ),
        "Wavelet envelope: PyWavelets": (
            lambda: streamed(wavelet.octave_envelope, samples),
            lambda: pywavelets_envelope(samples),
        ),
    }
    return {name: cpu_s(theirs) / cpu_s(ours) for name, (ours, theirs) in pairs.items()}


def cpu_s(function):
    function()  # Compiles and imports.
    before = time.process_time()
    function()
    return time.process_time() - before


if __name__ == "__main__":
    clips = sorted((options(__doc__).data / "genres").glob("*.ogg"))[::3]
    by_clip = in_parallel(ratios, clips, workers=1)
    columns = {name: [of_clip[name] for of_clip in by_clip] for name in by_clip[0]}
    rows = [[name, median(column), min(column), max(column)] for name, column in columns.items()]
    print_table(f"Their time over ours (n = {len(clips)})", ["", "median", "least", "most"], rows)
