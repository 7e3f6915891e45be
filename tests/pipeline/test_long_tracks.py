"""A long track is analysed in parts, which are shortened here."""

import numpy as np
import pytest

from collection import analyse
from collection.demo.band import Players
from collection.features.frontend.framing import RATE_HZ
from collection.pipeline.extract import describing
from tests.music import save, song


@pytest.fixture
def in_parts(monkeypatch):
    def run(path):
        with monkeypatch.context() as patch:
            patch.setattr(describing, "PART_S", 32)
            return analyse(path)

    return run


def lasting(seconds, **options):
    return np.resize(song(seconds=seconds, **options), seconds * RATE_HZ)


@pytest.mark.slow
def test_length_loudness_and_rhythms_cover_all_the_parts(tmp_path, in_parts):
    pieces = [lasting(32, bpm=84) / 4, np.zeros(32 * RATE_HZ), *[lasting(32, bpm=126)] * 2]
    path = save(tmp_path / "mix.flac", np.concatenate([*pieces, pieces[0][:99]]))
    whole, parted = analyse(path), in_parts(path)
    assert parted.summary["duration_s"] == pytest.approx(whole.summary["duration_s"])
    for name, slack in (("loudness_lufs", 0.01), ("sounding_s", 3), ("tempo_bpm", 2)):
        assert parted.features[name] == pytest.approx(whole.features[name], abs=slack)
    for name in ("true_peak_dbtp", "loudness_range_lu"):
        assert parted.summary[name] == pytest.approx(whole.summary[name], abs=0.01)
    segments = parted.vectors["rhythm_segments"]
    assert segments[[0, -1], 2] == pytest.approx([84, 126], abs=2)
    assert (segments[0, 0], segments[-1, 1]) == pytest.approx((0, 128), abs=4)
    assert len(parted.vectors["segment_perceptual_bpm"]) == len(segments)
    rows = len(whole.vectors["running_histograms"])
    assert len(parted.vectors["running_histograms"]) == pytest.approx(rows, abs=1)


def test_the_weak_passages_of_a_later_part_keep_their_times(tmp_path, in_parts):
    band = lasting(32, players=Players(timing_error_ms=30, pitch_error_cents=25))
    alone = analyse(save(tmp_path / "alone.flac", band))
    late = in_parts(save(tmp_path / "late.flac", np.append(np.zeros(64 * RATE_HZ), band)))
    assert late.summary["ability"] == pytest.approx(alone.summary["ability"])
    assert len(alone.vectors["weak_passages"])
    assert late.vectors["weak_passages"] == pytest.approx(
        alone.vectors["weak_passages"] + [64, 64, 0]
    )


def test_parts_of_silence_give_no_score(tmp_path, in_parts):
    analysis = in_parts(save(tmp_path / "silence.flac", np.zeros(70 * RATE_HZ)))
    assert (analysis.summary["ability"], analysis.summary["duration_s"]) == (None, 70)


@pytest.mark.slow
def test_the_beat_grid_of_one_part_is_not_given_to_the_whole(tmp_path, in_parts):
    steady = lasting(32, bpm=120, players=Players(timing_error_ms=0, tempo_wander=0))
    assert analyse(save(tmp_path / "alone.flac", steady)).features["grid_bpm"]
    mix = np.concatenate([lasting(32, bpm=84), steady, steady])
    features = in_parts(save(tmp_path / "mix.flac", mix)).features
    assert features["tempo_bpm"] == pytest.approx(120, abs=2)
    assert (features["grid_bpm"], features["first_beat_s"]) == (None, None)
