"""How many of the first 30 tracks fit each request in find_requests.csv.

The requests are model-written, and avoid their label's word. Each is put to the recordings whose
labels can say whether they fit, tagged by a model that never met their artist or subgenre.
"""

from pathlib import Path

import numpy as np

from benchmarks import intervals
from benchmarks.harness import options, print_table, read_labels
from collection.library.search.fit import fits
from collection.library.search.reading import read_known
from collection.library.search.understanding import understand
from collection.tagging.qualities import packed_qualities
from training.tagging.examples import all_examples
from training.tagging.held_out import held_out
from training.tagging.styles import genres_of

FIRST = 30
FAMILIES = ("house", "techno", "trance", "jungle", "breakbeat", "downtempo", "hardcore")


def does_fit(case, label):
    """Return True or False, or None if the recording's labels do not say."""
    genres = genres_of(case)
    if label in FAMILIES:
        is_other = genres and "electronic" not in genres
        return (
            case.labels["family"] == label if case.kind == "dance" else False if is_other else None
        )
    if label == "classical" and case.set_name == "moods":
        return case.kind == label
    return label in {*genres, case.labels["quadrant"]} if genres else None


def precision(tagged, reading, label):
    known = [one for one in tagged if does_fit(one.case, label) is not None]
    truth = np.array([does_fit(one.case, label) for one in known])
    if not reading.understood:
        return 0.0, truth
    tracks = [one.track for one in known]
    scores = np.array([np.append(t["tag_scores"], (t["energy"], t["valence"])) for t in tracks])
    qualities = packed_qualities(scores, [track["tempo_bpm"] for track in tracks])
    fit, is_allowed = fits(qualities, reading.understood)
    return truth[np.argsort(-fit * is_allowed, kind="stable")[:FIRST]].mean(), truth


def print_figures(tagged):
    requests = read_labels(Path(__file__).with_name("find_requests.csv"))
    for name in dict.fromkeys(row["set"] for row in requests):
        rows = []
        for row in (row for row in requests if row["set"] == name):
            reading = understand(row["request"], lambda _: None)
            if reading.lacks_model:
                raise SystemExit(reading.notes[0])
            share, truth = precision(tagged, reading, row["label"])
            offline = precision(tagged, read_known(row["request"]), row["label"])[0]
            rows.append([row["label"], share, offline, truth.mean(), reading])
        means = [intervals.mean([row[column] for row in rows]) for column in (1, 2, 3)]
        headings = ["", "fitting", "without the text model", "by chance", ""]
        print_table(f"Requests: {name}", headings, [*rows, [f"Mean of {len(rows)}", *means, ""]])


if __name__ == "__main__":
    print_figures(held_out(all_examples(options(__doc__, library=True))))
