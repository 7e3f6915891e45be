from dataclasses import replace

import numpy as np
import pytest

from collection.ability.kind import kind_of
from collection.ability.measures import Measures
from collection.ability.norms import released_norms
from collection.ability.score import PROVISIONAL, score
from collection.ability.terms import PLAYING, WEIGHTS, calibrated
from collection.features.learned.vocabulary import KINDS
from tests.music import measured, song


def usual(*tags, **changes):
    """Measures that are exactly the norms of the kind that these tags describe."""
    scores = np.array([100.0 * (tag in ("instrumental", *tags)) for tag in KINDS])
    measures = replace(
        Measures.of(measured(song(seconds=24))),
        tag_scores=scores,
        attack_clarity=4,
        treble_attacks=1.3,
        tightest_error_ms=9,
        fine_repetition=0.1,
        coarse_repetition=0.1,
    )
    for _ in range(3):  # The kind depends on how slow the notes are.
        norms = released_norms().slopes @ kind_of(measures).traits
        found = {name: t.measure(n) for (name, t), n in zip(PLAYING.items(), norms, strict=True)}
        measures = replace(measures, **found | {"pitch_drift_cents": None})
    return replace(measures, **{name: getattr(measures, name) * by for name, by in changes.items()})


@pytest.mark.parametrize("tags", [("classical", "piano"), ("jazz",), ("rock", "drums"), ("dance",)])
def test_a_usual_professional_scores_about_70_in_any_style(tags):
    assert score(usual(*tags)).ability == pytest.approx(70, abs=6)


def test_leaving_the_beat_costs_a_band_more_than_a_pianist_and_stumbling_less():
    def lost(*tags, **changes):
        return score(usual(*tags)).ability - score(usual(*tags, **changes)).ability

    band, pianist = ("rock", "drums"), ("classical", "piano")
    rubato = {"off_beat_error_ms": 1.6, "uneven_beats_ms": 2, "tempo_wander": 3}
    stumbles = {"uneven_notes_ms": 1.8, "stalls_per_min": 3}
    assert lost(*band, **rubato) > 2 * lost(*pianist, **rubato)
    assert lost(*pianist, **stumbles) > 2 * lost(*band, **stumbles) > 0


def test_a_full_texture_gains_only_when_it_is_played_cleanly():
    def gained(**faults):
        full = usual("classical", "piano", fullness=1.6, range_semitones=1.3, **faults)
        return score(full).ability - score(usual("classical", "piano", **faults)).ability

    assert gained() > 5
    assert gained(uneven_notes_ms=2.5, interval_misfit=2.5, stalls_per_min=4) < 0.5


def test_a_thin_slow_tune_is_below_a_professional_however_even():
    beginner = usual("classical", "piano", fullness=0.7, played_notes_hz=0.5, uneven_notes_ms=0.6)
    assert score(beginner).ability < 62


def test_a_calibration_of_the_first_release_still_applies():
    unchanged = calibrated({"ability": [0.26, 0.15, 0.19, 0.05, 0.12, 0.23]})
    assert unchanged["ability"] == pytest.approx(WEIGHTS["ability"])
    by_ear = calibrated({"ability": [0, 0, 0, 0, 0, 1]})
    loose = usual("rock", "drums", off_beat_error_ms=2, uneven_notes_ms=2)
    assert score(loose).ability < 60 < 66 < score(loose, by_ear).ability


def test_a_track_from_before_an_upgrade_says_so():
    found = score(replace(usual("jazz"), tag_scores=None))
    assert (found.ability_note, found.ability_confidence < 0.25) == (PROVISIONAL, True)
