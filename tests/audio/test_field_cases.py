"""Files as other programs and people really leave them."""

import struct

import av
import numpy as np
import pytest
import soundfile
import soxr
from mutagen.flac import FLAC

from collection.audio.decoding.block import Block
from collection.audio.decoding.decoder import Decoder
from collection.audio.identity import identify
from collection.audio.tags.charsets import decode_fields
from collection.audio.tags.numbers import disc_and_track
from collection.audio.tags.values import read_tags, tags_from
from collection.features.frontend.loudness import LoudnessMeter
from collection.pipeline.scan.crawl import crawl
from tests.music import encode, noise, save, sine, song


def id3(version=3, **frames):
    body = b"".join(k.encode() + struct.pack(">IH", len(v), 0) + v for k, v in frames.items())
    size = bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0))
    return b"ID3" + bytes([version, 0, 0]) + size + body


def write(path, codec, samples, *, pictures=0, tags=None, options=None, quality=None):
    with av.open(str(path), "w", options=options or {}) as file:
        file.metadata.update(tags or {})
        film = file.add_stream("mpeg4", 10, width=32, height=32) if pictures else None
        audio = file.add_stream(codec, 22050, layout="mono") if codec else None
        if quality is not None:
            audio.codec_context.options = {"flags": "+qscale", "global_quality": str(quality)}
        for _ in range(pictures):
            file.mux(film.encode(av.VideoFrame(32, 32, "yuv420p")))
        if audio:
            frame = av.AudioFrame.from_ndarray(np.asarray(samples, "f4")[None], "fltp", "mono")
            frame.sample_rate = 22050
            file.mux([*audio.encode(frame), *audio.encode()])
    return path


def test_a_bare_stream_of_varying_rate_gets_its_true_length_and_rate(tmp_path):
    options = {"write_xing": "0", "id3v2_version": "0"}
    samples = np.append(np.zeros(44100), noise(8))
    path = write(tmp_path / "a.mp3", "libmp3lame", samples, options=options, quality=118)
    with Decoder(path) as decoder:
        length_s = sum(block.duration_s for block in decoder.blocks())
    assert (decoder.damage, decoder.stream.duration_s) == ({}, pytest.approx(length_s, abs=0.1))
    assert decoder.stream.bit_rate == pytest.approx(8 * path.stat().st_size / length_s, rel=0.02)


def test_ffmpeg_reads_the_tags_that_mutagen_cannot(tmp_path):
    tags = {"title": "Été", "artist": "A", "album": "B", "date": "2004", "track": "3/9"}
    read = read_tags(write(tmp_path / "a.mka", "pcm_s16le", sine(440, 1), tags=tags))
    assert (read.title, read.artist, read.year, read.track_number) == ("Été", "A", 2004, 3)


@pytest.mark.parametrize(
    ("codec", "pictures", "tracks"), [("aac", 20, 0), (None, 20, 0), ("aac", 1, 1)]
)
def test_a_video_is_no_track_but_a_still_picture_is_no_video(tmp_path, codec, pictures, tracks):
    assert (
        len(identify(write(tmp_path / "a.mp4", codec, sine(440, 2), pictures=pictures)).parts)
        == tracks
    )


@pytest.mark.parametrize(
    ("page", "title", "artist"),
    [
        ("cp1253", "Το τραγούδι της θάλασσας", "Ορχήστρα Αιγαίου"),
        ("cp1250", "Żółta łódź płynie", "Zespół Północ"),
        ("cp1250", "Píseň o měsíčku", "Antonín Dvořák"),
        ("cp1254", "Akşam şarkısı", "Doğu Işığı"),
        ("cp1255", "שיר לשלום", "להקת הים"),
        ("cp1256", "أغنية البحر", "فرقة النيل"),
        ("cp1257", "Dziesma par jūru un vējiņu", "Rīgas skaņu ķēde"),
        ("cp874", "เพลงของทะเล", "วงดนตรีเชียงใหม่"),
        ("koi8_r", "Песня о море", "Ансамбль Волна"),
        ("euc_jp", "さくらの歌", "東京バンド"),
        ("cp1252", "Með suð í eyrum", "Þórður og Guðrún"),
        ("cp1252", "Où est le garçon", "Søren & João"),
    ],
)
def test_legacy_text_is_read_even_after_a_wrong_conversion(page, title, artist):
    raw = [title.encode(page), artist.encode(page)]
    assert decode_fields(raw) == [title, artist]
    assert decode_fields([text.decode("latin-1") for text in raw]) == [title, artist]


@pytest.mark.parametrize(
    "text",
    [
        b"\0" + "Dvořák".encode(),
        b"\0" + "Dvořák".encode("utf-16"),
        b"\1" + "Dvořák".encode().decode("cp1252").encode("utf-16"),
        b"\1" + "Dvořák".encode(),
        b"\3" + "Dvořák".encode("cp1250"),
    ],
)
def test_unicode_that_is_marked_wrongly(tmp_path, text):
    (tmp_path / "a.mp3").write_bytes(id3(4, TIT2=text, TALB=b"\0" + "Písně".encode("cp1250")))
    assert read_tags(tmp_path / "a.mp3").title == "Dvořák"


def test_a_code_page_in_vorbis_comments(tmp_path):
    path = tmp_path / "a.flac"
    save(path, sine(440, 1), title="x" * 12)
    path.write_bytes(path.read_bytes().replace(b"x" * 12, "Группа крови".encode("cp1251")))
    assert FLAC(path)["title"] != [read_tags(path).title] == ["Группа крови"]


def test_the_folder_settles_a_word_that_could_be_western(tmp_path):
    def tagged(name, title):
        (tmp_path / name).write_bytes(id3(TIT2=b"\0" + title.encode("cp1250")))

    tagged("1.mp3", "Tęcza")
    assert read_tags(tmp_path / "1.mp3").title == "Têcza"
    tagged("2.mp3", "Żółta łódź")
    tagged("3.mp3", "Północ")
    assert read_tags(tmp_path / "1.mp3").title == "Tęcza"


@pytest.mark.parametrize(
    ("disc", "track", "numbers"),
    [
        *((None, text, (None, 3)) for text in ("03", "3/12", "3 of 12", "No. 3", "(3)", "III")),
        (None, "A2", (None, 102)),
        (None, "Side B-1", (None, 201)),
        (None, "AA", (None, 201)),
        (None, "2-05", (2, 5)),
        ("1/2", "3-12", (1, 3)),
        ("Disc Two", "n/a", (2, None)),
    ],
)
def test_numbers_as_people_write_them(disc, track, numbers):
    assert disc_and_track(disc, track) == numbers


@pytest.mark.parametrize(
    ("writer", "values"),
    [
        (b"traktor@native-instruments.de", (51, 102, 153, 204, 255)),
        (b"Windows Media Player 9 Series", (1, 64, 128, 196, 255)),
    ],
)
def test_stars_follow_the_program_that_wrote_them(tmp_path, writer, values):
    for stars, value in enumerate(values, 1):
        (tmp_path / "a.mp3").write_bytes(id3(POPM=writer + bytes([0, value])))
        assert read_tags(tmp_path / "a.mp3").user_rating == stars


def test_the_work_of_itunes_and_the_labels_tags(tmp_path):
    texts = {
        "TIT1": "Suite",
        "MVNM": "Air",
        "TPUB": "Oak",
        "TSRC": "X1",
        "TXXX": "CATALOGNUMBER\0O-1",
    }
    frames = {name: b"\0" + text.encode() for name, text in texts.items()}
    (tmp_path / "a.mp3").write_bytes(id3(**frames, UFID=b"http://musicbrainz.org\0abc"))
    read = read_tags(tmp_path / "a.mp3")
    assert (read.work, read.record_label, read.catalogue_number) == ("Suite", "Oak", "O-1")
    assert (read.isrc, read.musicbrainz_id) == ("X1", "abc")
    assert tags_from({"grouping": ["Party"]}).work is None


def sheet(path, files, extra=""):
    lines, number = ['PERFORMER "Band"'], 0
    for name, starts_s in files.items():
        lines.append(f'FILE "{name}" WAVE')
        for start_s in starts_s:
            number += 1
            lines += [
                f"TRACK {number} AUDIO",
                f'TITLE "Song {number}"',
                f"INDEX 01 00:{start_s}:00",
            ]
    path.write_text("\n".join(lines) + extra)
    return [path]


def titles(path, sheets):
    return [part.tags.title for part in identify(path, cue_sheets=sheets).parts]


def test_a_side_with_one_track_and_comments_that_look_like_tracks(tmp_path):
    for side in "AB":
        save(tmp_path / f"{side}.flac", sine(440, 9), title=f"Side {side}")
    comments = "\nREM TRACK 04 AUDIO\nREM INDEX 01 00:05:00\nREM TITLE no"
    sheets = sheet(tmp_path / "LP.cue", {"A.flac": [0, 4], "B.flac": [0]}, comments)
    assert titles(tmp_path / "A.flac", sheets) == ["Song 1", "Song 2"]
    assert titles(tmp_path / "B.flac", sheets) == ["Song 3"]


@pytest.mark.parametrize("order", "<>")
def test_a_raw_disc_image_in_either_byte_order(tmp_path, order):
    samples = soxr.resample(song(seconds=8), 22050, 44100)
    (tmp_path / "CD.bin").write_bytes(np.repeat(20000 * samples, 2).astype(f"{order}i2").tobytes())
    (tmp_path / "firmware.bin").write_bytes(bytes(9999))
    sheets = sheet(tmp_path / "CD.cue", {"CD.bin": [0, 4]})
    assert [file.path for file in crawl([tmp_path]).files] == [str(tmp_path / "CD.bin")]
    assert titles(tmp_path / "CD.bin", sheets) == ["Song 1", "Song 2"]
    with Decoder(tmp_path / "CD.bin", start_s=4) as decoder:
        decoded = next(decoder.blocks()).samples[0, :9999]
    assert decoded == pytest.approx(samples[176400:][:9999] * 20000 / 32768, abs=1e-3)


def test_a_sheet_is_applied_to_the_only_file_there_or_else_reported(tmp_path):
    save(tmp_path / "renamed.flac", sine(440, 9))
    sheets = sheet(tmp_path / "rip.cue", {"CDImage.wav": [0, 4]})
    assert (len(titles(tmp_path / "renamed.flac", sheets)), crawl([tmp_path]).unreadable) == (2, ())
    save(tmp_path / "other.flac", sine(440, 9))
    [reported] = crawl([tmp_path]).unreadable
    assert (reported.path, "CDImage.wav" in reported.reason) == (str(sheets[0]), True)


def test_only_the_sides_of_seven_channels_count_for_more():
    def lufs(loud, names):
        meter = LoudnessMeter()
        rows = np.array([sine(1000, 3) * (name == loud) for name in names.split()], "f4")
        meter.push(Block(rows, 22050, tuple(names.split())))
        return meter.lufs()

    seven, five = "FL FR FC LFE BL BR SL SR", "FL FR FC LFE BL BR"
    assert lufs("BL", seven) == pytest.approx(lufs("FL", seven))
    assert lufs("SL", seven) == pytest.approx(lufs("BL", five))
    assert lufs("SL", seven) - lufs("FL", seven) == pytest.approx(1.5, abs=0.05)


@pytest.mark.slow
def test_the_best_copy_is_the_one_that_holds_the_most(cli, tmp_path):
    music = soxr.resample(song(seconds=24), 22050, 44100)
    music = 0.6 * music + 0.02 * np.resize(noise(24), len(music))
    stereo = np.column_stack([music, 0.8 * music])
    folder = tmp_path / "m"
    encode(folder / "b.mp3", song(seconds=24), "libmp3lame", 96_000)
    soundfile.write(folder / "a fake.flac", soundfile.read(folder / "b.mp3")[0], 44100)
    soundfile.write(folder / "c 8 bits.wav", stereo, 44100, "PCM_U8")
    soundfile.write(
        folder / "d upsampled.flac", soxr.resample(stereo, 44100, 96000, "VHQ"), 96000, "PCM_24"
    )
    soundfile.write(folder / "e true.flac", stereo, 44100)
    soundfile.write(folder / "f fast.ogg", np.tanh(3 * music[: len(music)]) / 1.2, 44900)
    db = tmp_path / "a.db"
    assert cli("index", folder, "--db", db, "--workers", 1).code == 0
    rows = cli("copies", "--db", db, "--format", "json").json
    reasons = {row["path"].rpartition("/")[2][0]: row["reason"] for row in rows}
    assert list(reasons)[:2] == ["e", "d"]
    assert (reasons["c"], reasons["f"], reasons["a"]) == (
        "only 8 bits",
        "mono",
        "mono",
    )
    assert "MB" in cli("copies", "--db", db).err
    assert cli("works", "--db", db, "--format", "json").json == []
