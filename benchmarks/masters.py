"""Lossless music for the audit. All the real music at hand is lossy, so this is made.

It is rendered from MIDI, or synthesised, or a record that is played so much faster that its
encoder's shelf and frames are gone. The held-out masters have other seeds, and other records.
"""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr
from scipy.signal import butter, sosfilt

from benchmarks import sets
from benchmarks.render import DRUM_NOTES, KEYBOARDS, KITS, SOUND_FONT, timed_messages
from collection.audio.decoding.decoder import Decoder
from collection.features.frontend.fidelity import FidelityMeter

RATE_HZ, LENGTH_S = 44_100, 15
KINDS = ("rendered band", "rendered soloist", "synthesiser", "faster record")
FIRST_HELD_OUT = 100
TREATMENTS = ("full-band", "dull", "quiet", "old-sounding")
ENCODERS = {"MP3": "libmp3lame", "AAC": "aac", "Vorbis": "libvorbis", "Opus": "libopus"}
_SUFFIXES = {"MP3": "mp3", "AAC": "m4a", "Vorbis": "ogg", "Opus": "opus"}
_PROGRAMS = (0, 4, 7, 16, 25, 27, 29, 30, 48, 56, 61, 65, 81, 89)
SLOWEST, FASTEST = 1.45, 2.3
BEYOND_HZ = 24_000  # A record is played so fast that its spectrum ends here or higher.


@dataclass(frozen=True)
class Master:
    kind: str
    number: int
    record: Path | None = None

    def chance(self, purpose):
        return np.random.default_rng([KINDS.index(self.kind), self.number, purpose])


def chosen_masters(chosen):
    """Return the masters on which the limits were chosen, or else the held-out ones."""
    first, folder, counts = FIRST_HELD_OUT, chosen.held_out, (20, 16, 16, 40)
    if chosen.development:
        first, folder, counts = 0, chosen.library, (30, 24, 24, 60)
    long = [c.path for c in sets.game_music(folder) if soundfile.info(c.path).duration > 40]
    return [
        Master(kind, first + n, long[n * len(long) // count] if kind == KINDS[-1] else None)
        for kind, count in zip(KINDS, counts, strict=True)
        for n in range(count)
    ]


def _rendered(source, program, chance):
    track, last = mido.MidiTrack(), 0
    for channel in range(10):
        track.append(mido.Message("program_change", channel=channel, program=int(program)))
        track.append(mido.Message("control_change", channel=channel, control=91, value=70))
        pan = int(chance.integers(35, 95))
        track.append(mido.Message("control_change", channel=channel, control=10, value=pan))
    for at_s, message in timed_messages(source):
        if at_s < LENGTH_S + 5 and (message.type in ("note_on", "note_off") or message.is_cc(64)):
            if message.channel == 9 and message.type != "control_change":
                message.note = DRUM_NOTES.get(message.note, message.note)
            track.append(message.copy(time=round(1000 * at_s) - last))
            last = round(1000 * at_s)
    track += [mido.Message("control_change", channel=c, control=120, time=5) for c in range(16)]
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "in.mid"), Path(folder, "out.raw")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)
        options = f"-niq -r {RATE_HZ} -T raw -O float -o synth.dynamic-sample-loading=1".split()
        command = ["fluidsynth", *options, "-F", raw, SOUND_FONT, midi]
        subprocess.run(command, check=True, capture_output=True)
        samples = np.fromfile(raw, np.float32).reshape(-1, 2)[3 * RATE_HZ :]
    return np.resize(samples, (LENGTH_S * RATE_HZ, 2)) / samples.std()


def _synthesised(chance):
    """Filtered saws, a kick drum and hats of noise."""
    time_s = np.arange(LENGTH_S * RATE_HZ) / RATE_HZ
    beats = time_s * chance.uniform(90, 140) / 60
    mix = np.sin(2 * np.pi * 55 * time_s)[:, None] * np.exp(-9 * (beats % 1))[:, None] * [1, 1]
    hats = chance.normal(size=mix.shape) * np.exp(-14 * (2 * beats % 1))[:, None]
    mix += chance.uniform(0.05, 0.3) * sosfilt(
        butter(2, 5000, "high", fs=RATE_HZ, output="sos"), hats, 0
    )
    for octave in (1, 2, 4):
        pitches_hz = 55 * octave * 2 ** (chance.choice([0, 3, 5, 7, 10], 200) / 12)
        saw = np.cumsum(pitches_hz[(beats * octave / 2).astype(int)]) / RATE_HZ % 1 - 0.5
        tone = butter(2, chance.uniform(800, 9000), fs=RATE_HZ, output="sos")
        mix += 0.4 * sosfilt(tone, saw)[:, None] * chance.uniform(0.5, 1, 2)
    return mix


def _faster(path):
    fidelity = FidelityMeter()
    with Decoder(path, start_s=5, end_s=5 + LENGTH_S * FASTEST) as decoder:
        blocks = list(decoder.blocks())
    for block in blocks:
        fidelity.push(block)
    speed = np.clip(BEYOND_HZ / fidelity.bandwidth_hz(), SLOWEST, FASTEST)
    samples = np.hstack([block.samples for block in blocks])[[0, -1]].T
    return soxr.resample(samples, blocks[0].rate_hz * speed, RATE_HZ, "VHQ")[: LENGTH_S * RATE_HZ]


def samples_of(master, chosen):
    """Return a master's stereo samples, with a peak of 1."""
    path = chosen.cache / "masters" / f"{master.kind} {master.number}.npy"
    if not path.exists():
        chance = master.chance(0)
        piece = chance.choice(sorted(chosen.data.glob("concerts/*.mid")))
        if master.kind == "rendered band":
            beat = chance.choice(sorted(chosen.data.glob("drummers/*.mid")))
            samples = _rendered(piece, chance.choice(_PROGRAMS), chance)
            samples += chance.uniform(0.4, 1.2) * _rendered(beat, chance.choice(KITS), chance)
        elif master.kind == "rendered soloist":
            samples = _rendered(piece, chance.choice([*KEYBOARDS, 48, 71]), chance)
        elif master.kind == "synthesiser":
            samples = _synthesised(chance)
        else:
            samples = _faster(master.record)
        path.parent.mkdir(exist_ok=True)
        np.save(path, (samples / np.abs(samples).max()).astype("f4"))
    return np.load(path)


def treated(samples, treatment, chance):
    if treatment == "dull":
        tone = butter(
            chance.choice((2, 4, 6, 8)), chance.uniform(2500, 12_000), fs=RATE_HZ, output="sos"
        )
        samples = sosfilt(tone, samples, 0)
    elif treatment == "old-sounding":
        band_hz = chance.uniform(60, 250), chance.uniform(3000, 9000)
        mono = sosfilt(butter(4, band_hz, "band", fs=RATE_HZ, output="sos"), samples.mean(axis=1))
        hiss = chance.normal(size=samples.shape) * mono.std() * 10 ** chance.uniform(-2.2, -1.2)
        worn = butter(
            chance.choice((1, 2, 4)), chance.uniform(5000, 15_000), fs=RATE_HZ, output="sos"
        )
        samples = mono[:, None] + sosfilt(worn, hiss, 0)
    peak_db = chance.uniform(-45, -20) if treatment == "quiet" else chance.uniform(-6, -1.5)
    return samples * 10 ** (peak_db / 20) / np.abs(samples).max()


def write_flac(path, samples, chance, bits=16, rate_hz=RATE_HZ):
    """Half of the files are dithered, and the others only rounded."""
    steps = samples * 2.0 ** (bits - 1)
    steps = steps + chance.triangular(-1, 0, 1, samples.shape) * (chance.random() < 0.5)
    whole = np.rint(steps).clip(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1).astype("i4") << (32 - bits)
    soundfile.write(path, whole, rate_hz, f"PCM_{bits}")
    return path


def ffmpeg(*arguments):
    command = ["ffmpeg", "-nostdin", "-hide_banner", "-y", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stderr


def transcode(source, target, codec, kbps, chance):
    """Encode a file, and make a CD's FLAC of it, from a start that lies anywhere in a frame."""
    lossy = target.with_suffix(f".{_SUFFIXES[codec]}")
    ffmpeg("-i", source, "-c:a", ENCODERS[codec], "-b:a", f"{kbps}k", lossy)
    with Decoder(lossy) as decoder:
        blocks = list(decoder.blocks())
    lossy.unlink()
    samples = np.hstack([block.samples for block in blocks]).T[chance.integers(2000) :]
    if blocks[0].rate_hz != RATE_HZ:
        samples = soxr.resample(samples, blocks[0].rate_hz, RATE_HZ, "VHQ")
    return write_flac(target, samples, chance)


def files_of(master, chosen):
    """Return the treatment, codec, bit rate and path of each of a master's files.

    Each treatment is there as it is, with no codec. The full-band one comes through each codec at
    one of the low rates and one of the high, and each other through one codec.
    """
    folder, files = chosen.cache / "masters" / f"{master.kind} {master.number}", []
    folder.mkdir(parents=True, exist_ok=True)
    for place, treatment in enumerate(TREATMENTS):
        chance, clean = master.chance(1 + place), folder / f"{treatment}.flac"
        if not clean.exists():
            samples = treated(samples_of(master, chosen), treatment, chance)
            write_flac(clean, samples, chance, int(chance.choice((16, 16, 24))))
        files.append((treatment, None, None, clean))
        for turn, codec in enumerate(ENCODERS, master.number):
            rates = [(96, 128, 160, 192)[turn % 4], (256, 320)[turn % 2]]
            if place:
                is_its_turn = codec == list(ENCODERS)[(master.number + place) % 4]
                rates = [(128, 192)[master.number // 4 % 2]] * is_its_turn
            for kbps in rates:
                if not (target := folder / f"{treatment} {codec} {kbps}.flac").exists():
                    transcode(clean, target, codec, kbps, master.chance(1000 * turn + kbps + place))
                files.append((treatment, codec, kbps, target))
    return files
