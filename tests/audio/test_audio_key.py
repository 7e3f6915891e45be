import pytest
from mutagen.apev2 import APEv2
from mutagen.id3 import ID3, TIT2

from collection.audio.identity import identify


@pytest.mark.parametrize("kind", ["flac", "wav", "aiff", "alac", "wv", "oga"])
def test_one_sample_changes_the_key(write, sweep, kind):
    samples = sweep()
    first = identify(write(f"a.{kind}", samples)).audio_key
    assert identify(write(f"b.{kind}", samples)).audio_key == first
    samples[0, 50_000] += 0.001
    assert identify(write(f"c.{kind}", samples)).audio_key != first


@pytest.mark.parametrize("kind", ["mp3", "ogg", "opus", "m4a"])
def test_a_click_changes_the_key_of_a_lossy_file(write, sweep, kind):
    samples = sweep()
    first = identify(write(f"a.{kind}", samples)).audio_key
    samples[0, 50_000] += 0.4
    assert identify(write(f"b.{kind}", samples)).audio_key != first


def test_the_same_samples_at_another_rate_have_another_key(write, sweep):
    keys = {identify(write("a.wav", sweep(), rate)).audio_key for rate in (44100, 48000)}
    assert len(keys) == 2


@pytest.mark.parametrize("kind", ["mp3", "flac"])
def test_tags_stacked_at_both_ends_leave_the_key_alone(write, kind):
    path = write(f"a.{kind}")
    key = identify(path).audio_key
    tags, ape = ID3(), APEv2()
    tags.add(TIT2(text="x"))
    tags.save(path, padding=lambda _: 5000)
    ape["Title"] = "y"
    ape.save(path)
    lyrics = b"LYRICSBEGININD0000210000021LYRICS200"
    path.write_bytes(path.read_bytes() + lyrics + b"TAG" + bytes(125))
    assert identify(path).audio_key == key
