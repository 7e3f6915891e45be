"""Prints the figures of scores that were each given by models fitted without their singer."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks import intervals
from benchmarks.harness import print_table
from benchmarks.sets import is_held_out
from collection.features.arrays import BoolArray, FloatArray
from training.rankings import LISTED, auc, one_artist
from training.singing.fitting import with_sources
from training.singing.kinds import Verdict, classes
from training.singing.spoiling import WAYS
from training.singing.table import RELEASED, Table
from training.voice.material import is_spared

Row = list[object]
MIXES = ("karaoke -6", "karaoke", "karaoke +3")


def _above(table: Table, singing: FloatArray, better: BoolArray, worse: BoolArray) -> Row:
    better, worse = better & np.isfinite(singing), worse & np.isfinite(singing)
    rows = better | worse
    figure = intervals.bootstrapped(auc, singing[rows], better[rows], groups=table.group[rows])
    return [f"{better.sum()}; {worse.sum()}", figure]


def _rankings(table: Table, singing: FloatArray) -> Iterator[Row]:
    for setting in ("karaoke", "over a record", "alone"):
        amateurs = table.is_amateur & (table.setting == setting)
        yield [
            f"Great above amateurs, {setting}",
            *_above(table, singing, table.is_great, amateurs),
        ]
        yield [f"Released above them, {setting}", *_above(table, singing, table.is_hit, amateurs)]
    others = table.is_hit & ~table.is_great
    yield ["Great above other released", *_above(table, singing, table.is_great, others)]
    rows = table.is_hit & np.isfinite(singing)
    yield ["Two songs by one artist", *one_artist(singing[rows], table.group[rows])]


def _listeners(table: Table, singing: FloatArray) -> Iterator[Row]:
    """The voice's network learned from two thirds of these clips, though not from their ratings."""
    is_unheard = np.array([is_held_out(group) for group in table.group])
    alone = singing[table.first]
    for setting in dict.fromkeys(table.setting[table.is_amateur]):
        rows = table.is_amateur & (table.setting == setting) & np.isfinite(singing)
        figures = (
            intervals.spearman(singing[r], table.rating[r]) for r in (rows, rows & is_unheard)
        )
        yield [
            setting,
            rows.sum(),
            *figures,
            np.median(singing[rows]),
            np.nanmean(np.abs(singing - alone)[rows]),
        ]
    rows = table.of("song") & np.isfinite(singing)
    figure = intervals.spearman(singing[rows], table.rating[rows])
    yield ["the paper's song", rows.sum(), figure, "", np.median(singing[rows]), ""]


def _changes(table: Table, singing: FloatArray) -> Iterator[Row]:
    for set_name in ("hits", "clips"):
        for way in (*WAYS, "edited", "tuned"):
            rows = table.of(set_name) & (table.way == way)
            real, changed = with_sources(table.original, rows, np.isfinite(singing)).T
            gains, groups = singing[changed] - singing[real], table.group[real]
            lower = intervals.bootstrapped(np.mean, gains < 0, groups=groups)
            gain = intervals.bootstrapped(np.median, gains, digits=1, groups=groups)
            yield [set_name, way, len(real), lower, gain]


def _kinds(table: Table, verdicts: Sequence[Verdict], is_corrected: BoolArray) -> Iterator[Row]:
    has_vocals, is_solo, is_speech, is_scored = np.transpose(
        [(v.has_vocals, v.is_solo, v.is_speech, v.measures is not None) for v in verdicts]
    )
    was_vocal = np.array([example.learned.has_vocals for example in table.examples])
    is_record, is_song = table.is_plain & table.of(*RELEASED), table.has_singer == 1
    is_unheard = np.array([is_spared(example.case) for example in table.examples])
    is_rap = classes(table)["spoken"][0] & is_record
    for title, rows in {
        "Karaoke mixes": np.isin(table.setting, MIXES),
        "Amateurs over records or a guitar": np.isin(
            table.setting, ("over a record", "with a guitar")
        ),
        "Voices alone": table.is_alone & (table.is_amateur | table.of("song")),
        "Great singers": table.is_great,
        "Released songs": is_record & is_song,
        "Rap among them": is_rap,
        "All released tracks": is_record,
        "Backings": table.of("backing"),
        "Famous instrumentalists": is_record & table.is_player,
        "Those that the network never heard": is_record & table.is_player & is_unheard,
        "Soloists": table.of("soloists", "solo-instruments"),
        "Speech": table.of("speech", "speech-over-quiet-music"),
        "Tuned copies": table.way == "tuned",
        "Edited copies": table.way == "edited",
    }.items():
        columns = was_vocal, has_vocals, is_solo, is_speech, is_scored, is_scored & is_corrected
        yield [title, rows.sum(), *(int(column[rows].sum()) for column in columns)]


def print_figures(
    table: Table, verdicts: Sequence[Verdict], singing: FloatArray, is_corrected: BoolArray
) -> None:
    print_table("Cross-validated by singer", ["", "n", ""], _rankings(table, singing))
    headings = ["", "n", "Spearman", "unheard by the network", "median", "gap to the voice alone"]
    print_table("Against listeners", headings, _listeners(table, singing))
    headings = ["", "way", "n", "share that score lower", "median change"]
    print_table("Spoiled and corrected copies", headings, _changes(table, singing))
    headings = ["", "n", "vocals by tags", "vocals", "solo", "speech", "scored", "corrected"]
    print_table("What is found", headings, _kinds(table, verdicts, is_corrected))


def print_ends(table: Table, singing: FloatArray) -> None:
    """List the best and the worst singers of the famous records, to be read as a musician would."""
    rows = np.flatnonzero(table.is_plain & table.of("hits") & np.isfinite(singing))
    ranked, labels = rows[np.argsort(-singing[rows])], ("file", "artist", "genres", "reputation")
    print("\nThe median of released singers:", np.median(singing[rows]).round(1))
    for title, ends in (("The top", ranked[:LISTED]), ("The bottom", ranked[::-1][:LISTED])):
        lines = (
            [f"{singing[r]:.0f}", *map(table.examples[r].case.labels.get, labels)] for r in ends
        )
        print_table(title, ["singing", *labels], lines)
