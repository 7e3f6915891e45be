"""Whether `preview_start_s` finds the chorus, in songs that are assembled from real music.

Every section of a song is a passage of one instrumental, so they share a sound. The verses and the
choruses each have their own passage and their own singing, which is laid a little differently each
time. The chorus is from 0 to 4 dB louder than the verse. Nothing was fitted to these songs.
"""

from itertools import repeat

import numpy as np
import soundfile
import soxr

from benchmarks import intervals, sets
from benchmarks.harness import in_parallel, options, print_table, sound_of
from collection.audio.decoding.decoder import Decoder
from collection.features.frontend.framing import RATE_HZ
from collection.features.preview import LENGTH_S, describe_preview, preview_cues

# Intro, verse, pre-chorus, chorus, bridge, solo and outro.
FORMS = ("IVCVCBCO", "IVPCVPCBCCO", "IVVCVCSCO", "ICVCVCO", "IVCVCSVCO", "IVPCVPCSCO")
SONGS_A_TRACK = 3
NEAR_S = 2.0


def mono(path):
    with Decoder(path) as decoder:
        blocks = list(decoder.blocks())
    samples = np.concatenate([block.samples.mean(axis=0) for block in blocks])
    return soxr.resample(samples, blocks[0].rate_hz, RATE_HZ)


def assembled(backing, voices, chance):
    """Return a song, and the start and end of each chorus."""
    lengths_s = {"V": (18, 30), "C": (14, 24), "B": (12, 20), "S": (14, 24)}
    places = chance.permutation(7) * (len(backing) - 31 * RATE_HZ) // 6
    kinds = {}
    for kind, place, voice in zip("IVPCBSO", places, chance.permutation(voices), strict=False):
        length = int(chance.uniform(*lengths_s.get(kind, (7, 16))) * RATE_HZ)
        sung = np.resize(mono(voice), length) if kind in "VPCB" else None
        gain_db = chance.uniform(*{"C": (0, 4), "V": (0, 0), "S": (-1, 4)}.get(kind, (-5, 1)))
        kinds[kind] = backing[place : place + length], sung, 10 ** (gain_db / 20)
    sections, choruses = [], []
    for kind in chance.choice(FORMS):
        played, sung, gain = kinds[kind]
        section = played / (played.std() + 1e-4)
        if sung is not None:
            late = int(chance.uniform(0, 0.08 if kind == "C" else 0.3) * RATE_HZ)
            section = section + np.roll(sung, late) / sung.std() * chance.uniform(0.7, 1.1)
        start_s = sum(map(len, sections)) / RATE_HZ
        sections.append(0.05 * gain * chance.uniform(0.93, 1.07) * section / section.std())
        choruses += [(start_s, start_s + len(section) / RATE_HZ)] * (kind == "C")
    return np.concatenate(sections), np.array(choruses)


def outcomes(number, path, voices):
    """For each way to choose, tell whether it holds most of a chorus, and starts with one."""
    backing, results = mono(path), []
    for song in range(SONGS_A_TRACK):
        samples, choruses = assembled(backing, voices, np.random.default_rng([number, song]))
        cell_s, cues = preview_cues(sound := sound_of(samples))
        starts_s = {"Preview": describe_preview(sound).preview_start_s}
        starts_s["Start at 30%"] = 0.3 * sound.duration_s
        starts_s |= {f"By {name} alone": cell_s * cue.argmax() for name, cue in cues.items()}
        results.append({})
        for name, start_s in starts_s.items():
            held_s = np.diff(choruses.clip(start_s, start_s + LENGTH_S))
            is_near = np.abs(choruses[:, 0] - start_s).min() < NEAR_S
            results[-1][name] = (held_s / np.diff(choruses)).max() >= 0.8, is_near
    return results


if __name__ == "__main__":
    chosen = options(__doc__, library=True)
    games = (case.path for case in sets.game_music(chosen.library))
    paths = [path for path in games if soundfile.info(path).duration > 150]
    voices = [case.path for case in sets.singers(chosen.data, "clips")]
    each = in_parallel(outcomes, range(len(paths)), paths, repeat(voices))
    songs, groups = (
        [song for of_track in each for song in of_track],
        np.repeat(paths, SONGS_A_TRACK),
    )
    rows = (
        [
            name,
            *(
                intervals.bootstrapped(np.mean, [s[name][i] for s in songs], groups=groups)
                for i in (0, 1)
            ),
        ]
        for name in songs[0]
    )
    headings = ["", "holds 80% of a chorus", f"starts within {NEAR_S:g} s of one"]
    print_table(f"{len(songs)} songs from {len(paths)} tracks", headings, rows)
