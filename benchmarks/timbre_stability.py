"""How far the 68 timbre features move under MP3, and which tell instruments from styles."""

import itertools
import subprocess
from collections import Counter

import numpy as np
from scipy import stats

from benchmarks.harness import in_parallel, options, print_table, sound_of
from benchmarks.render import Setting, render
from collection.features.timbre.family import describe_timbre
from collection.features.timbre.texture import TEXTURE_FEATURES

KBITS = (320, 192, 128, 32)
BINS = {"under 1%": 1, "1 to 5%": 5, "5 to 10%": 10, "over 10%": np.inf}
# Each group's composer and General MIDI program. The first is the base.
GROUPS = {
    "piano, Bach fugues": ("bach-fugue", 0),
    "piano, Bach preludes": ("bach-prelude", 0),
    "piano, Beethoven": ("beethoven", 0),
    "piano, Chopin": ("chopin", 0),
    "piano, Liszt": ("liszt", 0),
    "cello, Bach preludes": ("bach-prelude", 42),
    "violin, Bach preludes": ("bach-prelude", 40),
}


def texture(path):
    return describe_timbre(sound_of(path)).texture


def encoded(source, cache, kbits):
    target = cache / f"{source.stem}.{kbits}.mp3"
    command = ["ffmpeg", "-v", "error", "-y", "-i", source, "-ar", "44100", "-b:a", f"{kbits}k"]
    subprocess.run([*command, target], check=True)
    try:
        return texture(target)
    finally:
        target.unlink()


def compression(chosen):
    clips = sorted((chosen.data / "genres").glob("*.ogg"))
    plain, rows = np.array(in_parallel(texture, clips)), []
    for kbits in KBITS:
        lossy = in_parallel(encoded, clips, itertools.repeat(chosen.cache), itertools.repeat(kbits))
        moved = np.abs(lossy - plain)
        percent = 100 * np.median(moved / np.abs(plain), axis=0)
        spreads = np.median(moved, axis=0) / plain.std(axis=0)
        counts = np.bincount(np.digitize(percent, list(BINS.values())), minlength=len(BINS))
        worst = ", ".join(
            f"{TEXTURE_FEATURES[i]} {spreads[i]:.2f}" for i in np.argsort(-spreads)[:5]
        )
        rows.append([kbits, *counts, worst])
    headings = ["kbit/s", *BINS, "most moved, in standard deviations of the clips"]
    print_table(f"Features by their median change under MP3 (n = {len(clips)})", headings, rows)


def instruments(chosen):
    groups = []
    for prefix, program in GROUPS.values():
        sources = sorted((chosen.data / "performances").glob(f"{prefix}*/0[1-5].mid"))[::2][:10]
        names = [f"{source.parent.name}-{source.stem}-{program}.flac" for source in sources]
        targets = [chosen.cache / "instruments" / name for name in names]
        in_parallel(render, sources, targets, itertools.repeat(Setting(program, longest_s=30)))
        groups.append(in_parallel(texture, targets))
    differs = [stats.ttest_ind(groups[0], g, equal_var=False).pvalue < 0.05 for g in groups[1:]]
    words = ["".join("S" if is_so else "I" for is_so in column) for column in np.transpose(differs)]
    rows = [
        [
            word,
            count,
            " ".join(n for n, w in zip(TEXTURE_FEATURES, words, strict=True) if w == word),
        ]
        for word, count in Counter(words).most_common()
    ]
    title = f"Against {'; '.join(GROUPS)}. S differs (p < 0.05), I does not; IIIISS is ideal"
    print_table(title, ["pattern", "features", "names"], rows)


if __name__ == "__main__":
    chosen = options(__doc__)
    compression(chosen)
    instruments(chosen)
