"""The measures that the view `audit` judges."""

from dataclasses import dataclass
from typing import Any

from collection.features.frontend.meters import Meters
from collection.features.frontend.snippets import Snippets
from collection.features.frontend.sound import Sound
from collection.features.master import channels, codec_frames, ends, shelves


@dataclass(frozen=True)
class Master:
    true_peak_dbtp: float | None = None
    loudness_range_lu: float | None = None
    peak_at_s: float | None = None
    clipped_samples: int | None = None
    clipped_at_s: float | None = None
    used_bits: int | None = None
    # Of the first two channels.
    correlation: float | None = None
    bass_correlation: float | None = None  # Even a wide mix has its bass in the middle.
    octave_correlation: float | None = None  # The mean over all moments and octaves.
    reversed_s: float | None = None  # For how long they cancel.
    reversed_at_s: float | None = None
    difference_db: float | None = None  # The level of left less right, beside their own.
    balance_db: float | None = None  # The level of the left over that of the right.
    # None if all is silent.
    silence_before_s: float | None = None
    silence_after_s: float | None = None
    longest_gap_s: float | None = None
    gap_at_s: float | None = None
    start_dbfs: float | None = None
    end_dbfs: float | None = None
    first_sample: float | None = None
    last_sample: float | None = None
    next_sample_slack: float | None = None
    # Only a lossless file is searched for the traces of an earlier form.
    brightest_at_s: float | None = None
    framing_codec: str | None = None
    framing_score: float | None = None
    shelf_hz: float | None = None
    shelf_db: float | None = None
    resampled_edge_hz: float | None = None


def describe_master(sound: Sound) -> Master:
    """The meters have heard all the parts of a long track so far."""
    meters, peaks = sound.meters, sound.meters.peaks
    if peaks.dbtp is None:
        return Master()
    return Master(
        true_peak_dbtp=peaks.dbtp,
        loudness_range_lu=meters.loudness.range_lu(),
        peak_at_s=peaks.peak_at_s,
        clipped_samples=peaks.clipped_samples,
        clipped_at_s=peaks.clipped_at_s,
        used_bits=sound.sample_bits,
        **channels.measures(meters.stereo.take(), meters.snippets),
        **_ends(meters),
        **(earlier_form(meters.snippets) if sound.is_lossless else {}),
    )


def _ends(meters: Meters) -> dict[str, Any]:
    steps_lufs = meters.loudness.steps_lufs()
    silences = ends.silences(steps_lufs, meters.loudness.lufs()) if len(steps_lufs) else (0,) * 4
    if silences is None or not meters.tail.size:
        return {}
    names = "silence_before_s", "silence_after_s", "longest_gap_s", "gap_at_s"
    return dict(zip(names, silences, strict=True)) | {
        "start_dbfs": ends.edge_level_db(meters.head, meters.rate_hz),
        "end_dbfs": ends.edge_level_db(meters.tail[:, ::-1], meters.rate_hz),
        "first_sample": meters.head[0, 0],
        "last_sample": meters.tail[0, -1],
        "next_sample_slack": ends.next_sample_slack(meters.tail[0]),
    }


def earlier_form(snippets: Snippets) -> dict[str, Any]:
    """Measure the traces of a lossy codec, and of a lower sample rate."""
    if not (brightest := snippets.brightest(shelves.SNIPPETS)):
        return {}
    rate_hz, levels_db = snippets.rate_hz, shelves.mean_levels_db(brightest)
    scores = codec_frames.codec_scores(brightest, rate_hz)
    shelf_hz, shelf_db = shelves.lowest_shelf(levels_db, rate_hz) or (None, None)
    return {
        "brightest_at_s": brightest[0].start / rate_hz,
        "framing_codec": max(scores, key=scores.__getitem__, default=None),
        "framing_score": max(scores.values(), default=None),
        "shelf_hz": shelf_hz,
        "shelf_db": shelf_db,
        "resampled_edge_hz": shelves.resampled_edge_hz(levels_db, rate_hz),
    }
