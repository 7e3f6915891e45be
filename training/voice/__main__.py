"""Fits the network that follows a voice, and prints its figures on music that it never heard."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from benchmarks import intervals, mixes, sets
from benchmarks.harness import options, print_table
from collection.features.arrays import FloatArray
from collection.features.frontend.peaks import LOW_RATE_HZ
from collection.features.voice.network import VoiceNetwork
from collection.features.voice.spectrogram import magnitudes, network_inputs
from collection.features.voice.tracking import probabilities, tracked
from training.caching import cached
from training.shipping import ship
from training.voice.fitting import fit_network
from training.voice.material import (
    AGREED_CENTS,
    agreed_pitches,
    at_frames,
    gathered,
    is_spared,
    lowered,
    singer_labels,
    swift_f0,
)


def _followed(samples: FloatArray, network: VoiceNetwork) -> tuple[FloatArray, FloatArray]:
    """Return the pitches that the network follows, and those that SwiftF0 does."""
    low = lowered(samples).astype(np.float32) / 10
    swift = swift_f0().detect(low, LOW_RATE_HZ)
    cents = np.where(swift.confidence > 0.5, 1200 * np.log2(swift.pitch_hz / 440), np.nan)
    ours = tracked(probabilities(network_inputs(magnitudes(low)), network)).cents
    return ours, at_frames(swift.timestamps, cents, low)


def _recall_and_precision(cents: FloatArray, truth: FloatArray) -> tuple[float, float]:
    right = np.sum(np.abs(cents - truth) < AGREED_CENTS)
    return right / np.isfinite(truth).sum(), right / max(
        1, np.sum(np.isfinite(cents) & ~np.isinf(truth))
    )


def _mixes(chosen: Namespace, network: VoiceNetwork) -> Iterator[list[str]]:
    voices = [case.path for case in sets.singers(chosen.data, "clips") if case.is_held_out]
    truths = [agreed_pitches(mixes.read(path)) for path in voices]
    for decibels in (-60, 0, 6):
        shares = []
        for path, truth in zip(voices, truths, strict=True):
            mix = mixes.over(path, chosen.data / "singers/backing" / path.name, decibels)
            shares.append(
                np.ravel([_recall_and_precision(c, truth) for c in _followed(mix, network)])
            )
        yield [f"{decibels:+} dB", str(len(voices)), *map(intervals.mean, np.transpose(shares))]


def _records(chosen: Namespace, network: VoiceNetwork) -> Iterator[list[str]]:
    labels = singer_labels(chosen)
    for name, wanted in (("Songs", True), ("Instrumentals", False)):
        paths = [case.path for case, label in labels.items() if label is wanted and is_spared(case)]
        shares = [np.isfinite(_followed(mixes.read(p), network)).mean(axis=1) for p in paths]
        yield [name, str(len(paths)), *map(intervals.mean, np.transpose(shares))]


def main() -> None:
    chosen = options(__doc__, library=True)
    network = cached(chosen.cache / "voice network.pickle", lambda: fit_network(gathered(chosen)))
    ship("features/voice/network.json", vars(network))
    headings = ["backing", "n", "recall", "precision", "SwiftF0's recall", "its precision"]
    print_table("Frames followed to within 50 cents", headings, _mixes(chosen, network))
    headings = ["", "n", "the network", "SwiftF0"]
    print_table(
        "Share of released recordings that is followed", headings, _records(chosen, network)
    )


if __name__ == "__main__":
    main()
