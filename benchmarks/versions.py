"""Copies and versions of songs, in one untagged library with other performances as decoys.

Each song is an amateur's voice over other music, so its instrumental is known.
"""

import shutil
import subprocess
import tempfile
from collections import defaultdict
from itertools import repeat
from pathlib import Path

import numpy as np

from benchmarks import intervals, mixes, render, sets
from benchmarks.copies import ENCODINGS
from benchmarks.harness import in_parallel, options, print_table
from collection import Library
from collection.features.frontend.framing import RATE_HZ

LONGEST_S = 120


def versions_of(backing, voice, chance):
    """The voice sings through the middle two thirds, from 6 dB under the backing to level."""
    sung = np.resize(voice, len(backing)) * 10 ** (chance.uniform(-6, 0) / 20)
    sung[: len(sung) // 6] = sung[-len(sung) // 6 :] = 0
    song, word = backing + sung, RATE_HZ // 2
    loud = np.square(sung[: len(sung) // word * word]).reshape(-1, word).sum(axis=1).argsort()[-8:]
    clean, first = song.copy(), word * chance.choice(loud)
    clean[first : first + word] = backing[first : first + word]
    cut, length = int(chance.uniform(0.3, 0.5) * len(song)), len(song) // 5
    return {
        "song": song,
        "instrumental": backing,
        "one word muted": clean,
        "edit": np.delete(song, slice(cut, cut + length)),
        "excerpt": song[cut : cut + min(30 * RATE_HZ, len(song) // 2)],
    }


def write_song(number, backing, voice, folder):
    if any(folder.glob(f"{number}_re-encode.*")):  # It is written last.
        return
    samples = mixes.read(backing)[: LONGEST_S * RATE_HZ], mixes.read(voice)
    made = versions_of(*samples, np.random.default_rng(number))
    settings = dict.fromkeys(made, ("mp3", "-b:a", "160k")) | {"song": ("flac",)}
    settings["re-encode"] = list(ENCODINGS.values())[number % len(ENCODINGS)]
    for kind, (ending, *others) in settings.items():
        source = ("-f", "f32le", "-ar", str(RATE_HZ), "-i", "-", "-ar", "48000")
        command = ["ffmpeg", "-v", "error", *source, *others, folder / f"{number}_{kind}.{ending}"]
        subprocess.run(
            command, input=made.get(kind, made["song"]).astype("f4").tobytes(), check=True
        )


def print_figures(library):
    tracks = {row["track_id"]: row for row in library.query("SELECT * FROM tracks")}
    in_works = set(library.query("SELECT track_id FROM work_tracks").column("track_id"))
    names = {i: tuple(Path(row["path"]).stem.split("_")) for i, row in tracks.items()}
    best = {names[i]: row["duplicate_of"] or i for i, row in tracks.items()}
    outcomes = defaultdict(list)
    for i, (song, kind) in names.items():
        source = tracks[i]["version_of"]
        if kind == "decoy":
            outcomes[kind].append(
                (list(best.values()).count(best[song, kind]) > 1, bool(source), 0)
            )
        elif kind != "song":
            is_copy = best[song, kind] == best[song, "song"]
            outcomes[kind].append((is_copy, source == best[song, "song"], i in in_works))
    rows = [[k, len(v), *map(intervals.share, zip(*v, strict=True))] for k, v in outcomes.items()]
    headings = ["", "n", "called a copy", "linked as a version", "wrongly in a work"]
    print_table("Versions", headings, sorted(rows))


def main():
    chosen = options(__doc__, library=True)
    # The comparison was developed on other tracks of these sets.
    backings = [*sets.bands(chosen.data)[1::3], *sets.moods(chosen.data)[13::20]]
    backings += [*sets.genres(chosen.data)[4::6], *sets.game_music(chosen.library)[4::5][:9]]
    voices = sets.singers(chosen.data, "clips")[8:]
    (folder := chosen.cache / "versions").mkdir(exist_ok=True)
    paths = ([case.path for case in cases] for cases in (backings, voices))
    in_parallel(write_song, range(len(backings)), *paths, repeat(folder))
    decoys = [case.path for case in sets.soloists(chosen.data)[1:41]]
    decoys += [*list(render.performances(chosen).values())[:20]]
    decoys += [case.path for case in sets.dance(chosen.data)[1::6]]
    for number, path in enumerate(decoys):
        shutil.copy(path, folder / f"d{number}_decoy{path.suffix}")
    with tempfile.TemporaryDirectory() as scratch, Library(Path(scratch, "a.db")) as library:
        library.index(folder)
        print_figures(library)


if __name__ == "__main__":
    main()
