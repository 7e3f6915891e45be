import numpy as np
import pytest

from collection.audio.decoding.block import Block
from collection.audio.decoding.downmix import Downmixer

STEREO = ("FL", "FR")
SURROUND = ("FL", "FR", "FC", "LFE", "BL", "BR")


def tone(hz=440, rate=44100, seconds=2):
    return (0.5 * np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate)).astype(np.float32)


def mixed(*blocks):
    mixer = Downmixer(22_050)
    return np.concatenate([*map(mixer.push, blocks), mixer.finish()])


@pytest.mark.parametrize(
    ("gains", "names", "rate"),
    [
        ([1, 1], STEREO, 44100),
        ([1], ("FC",), 22050),
        ([1, -1], STEREO, 44100),
        ([1, 1], STEREO, 192000),
        ([0, 0, 1, 0, 0, 0], SURROUND, 48000),
        ([1, 1, 0, 1, 0, 0], SURROUND, 48000),
    ],
)
def test_every_layout_gives_the_same_mono(gains, names, rate):
    samples = np.outer(np.float32(gains), tone(rate=rate))
    mono = mixed(*(Block(half, rate, names) for half in np.hsplit(samples, 2)))
    assert mono.dtype == np.float32
    np.testing.assert_allclose(mono[200:-200], tone(rate=22050)[200:-200], atol=0.005)


def test_wide_stereo_is_always_the_plain_average():
    random = np.random.default_rng(1)
    blocks = []
    for likeness in (-0.7, 0.5, -1.0, -0.6, 0.2):
        left, other = random.normal(size=(2, 22050))
        right = likeness * left + (1 - likeness**2) ** 0.5 * other
        blocks.append(Block(np.float32([left, right]), 22050, STEREO))
    expected = np.hstack([block.samples for block in blocks]).mean(axis=0)
    np.testing.assert_allclose(mixed(*blocks), expected, atol=1e-6)


def test_a_change_of_rate_loses_no_time():
    blocks = [Block(tone(rate=rate)[None], rate, ("FC",)) for rate in (44100, 22050, 8000)]
    assert len(mixed(*blocks)) == 6 * 22050


@pytest.mark.parametrize(("hz", "gain"), [(10000, 1), (12500, 0)])
def test_resampling_keeps_ten_kilohertz_and_does_not_alias(hz, gain):
    mono = mixed(Block(tone(hz)[None], 44100, ("FC",)))
    assert mono[500:-500].std() / tone(hz).std() == pytest.approx(gain, abs=0.05)
