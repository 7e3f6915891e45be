import av
import numpy as np
import pytest
import soundfile
import soxr
from scipy.signal import butter, sosfilt

from collection.audio.decoding.block import Block
from collection.audio.decoding.decoder import Decoder
from collection.features.frontend.snippets import Snippets
from collection.features.master import codec_frames
from collection.features.master.family import earlier_form
from collection.store.schema.audit_view import LEAST_FRAMING_SCORE
from tests.music import master, sine

RATE_HZ = 44_100
MASTER = master(seconds=5)


def traces(samples, rate_hz=RATE_HZ, bits=16):
    snippets, steps = Snippets(), 2.0 ** (bits - 1)
    pair = np.broadcast_to(np.rint(samples * steps) / steps, (2, samples.shape[-1]))
    snippets.push(Block(pair.astype("f4"), rate_hz, ("FL", "FR")))
    return earlier_form(snippets)


def through(path, codec, samples=MASTER):
    """Encode and decode a master, and cut its start so that no frame begins at a round place."""
    if codec == "vorbis":
        soundfile.write(path, samples.T, RATE_HZ, compression_level=0.4)
    else:
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples, "f4"), "fltp", "stereo")
        frame.sample_rate = RATE_HZ
        with av.open(str(path), "w") as file:
            stream = file.add_stream(codec, rate=48_000 if "opus" in codec else RATE_HZ)
            stream.bit_rate = 128_000
            file.mux([*stream.encode(frame), *stream.encode(None)])
    with Decoder(path) as decoder:
        blocks = list(decoder.blocks())
    decoded = np.hstack([block.samples for block in blocks])[:, 333:]
    return soxr.resample(decoded.T, blocks[0].rate_hz, RATE_HZ, "VHQ").T


@pytest.mark.parametrize(
    ("name", "codec", "called"),
    [
        ("a.mp3", "libmp3lame", "MP3"),
        ("a.m4a", "aac", "AAC or Vorbis"),
        ("a.ogg", "vorbis", "AAC or Vorbis"),
        ("a.opus", "libopus", "Opus"),
    ],
)
def test_each_codecs_frames_are_found_after_a_change_of_level(tmp_path, name, codec, called):
    found = traces(0.8 * through(tmp_path / name, codec))
    assert (found["framing_codec"], found["framing_score"] > LEAST_FRAMING_SCORE) == (called, True)


def test_faint_frames_are_found_by_looking_at_more_of_the_track(tmp_path, monkeypatch):
    decoded = through(tmp_path / "a.mp3", "libmp3lame", master(seconds=7))
    hissing = decoded + np.random.default_rng(0).normal(0, 0.003, decoded.shape)
    patient = traces(hissing)["framing_score"]
    monkeypatch.setattr(codec_frames, "SUSPICIOUS_SCORE", np.inf)
    assert patient > max(LEAST_FRAMING_SCORE, traces(hissing)["framing_score"] + 1)


def test_a_shelf_outlasts_the_resampling_that_hides_the_frames(tmp_path):
    decoded = through(tmp_path / "a.mp3", "libmp3lame")
    found = traces(soxr.resample(decoded.T, RATE_HZ, 48_000).T, 48_000)
    assert found["framing_score"] < LEAST_FRAMING_SCORE
    assert 15_500 < found["shelf_hz"] < 17_500


@pytest.mark.parametrize(
    "samples",
    [
        MASTER,
        MASTER / 100,
        sosfilt(butter(8, 7000, fs=RATE_HZ, output="sos"), MASTER),
        sine(1000, 5, RATE_HZ),
        sum(sine(hz, 5, RATE_HZ, 0.02) for hz in range(400, 12_000, 400)),
        MASTER / 50 + 0.5 * (np.arange(5 * RATE_HZ) % 11_025 == 0),
        0.3 * np.sign(np.arange(5 * RATE_HZ) % 441 - 220.5),
        np.arange(5 * RATE_HZ) % 64 / 128 - 0.25,
    ],
    ids=[
        "full-band",
        "quiet",
        "dull",
        "a tone",
        "an organ",
        "a metronome",
        "a square wave",
        "a saw",
    ],
)
def test_lossless_sound_shows_no_trace(samples):
    found = traces(samples)
    assert found["framing_score"] < LEAST_FRAMING_SCORE
    assert (found["shelf_hz"], found["resampled_edge_hz"]) == (None, None)


@pytest.mark.parametrize(
    ("from_hz", "to_hz"), [(44_100, 96_000), (44_100, 48_000), (22_050, 44_100)]
)
def test_the_spectrum_ends_at_half_the_rate_that_it_was_upsampled_from(from_hz, to_hz):
    upsampled = soxr.resample(master(rate_hz=from_hz).T, from_hz, to_hz).T
    assert traces(upsampled, to_hz, 24)["resampled_edge_hz"] == pytest.approx(from_hz / 2, rel=0.05)
    assert traces(master(rate_hz=to_hz), to_hz, 24)["resampled_edge_hz"] is None
