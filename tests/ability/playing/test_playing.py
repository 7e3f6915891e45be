from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import chirp

from collection.ability.measures import Measures
from collection.ability.ranking import artist_standings, percentiles
from collection.ability.score import score
from collection.demo.band import Players
from collection.features.frontend.framing import RATE_HZ
from tests.music import drums, measured, noise, scores_of, sine, song, speech

pytestmark = pytest.mark.slow


def scored(players=None, seconds=24, **options):
    return scores_of(measured(song(seconds=seconds, players=players, **options)))


def test_each_error_lowers_its_own_score():
    tight = scored()
    late, flat = scored(Players(timing_error_ms=30)), scored(Players(pitch_error_cents=28))
    assert late.timing < tight.timing - 30
    assert late.intonation == pytest.approx(tight.intonation, abs=4)
    assert flat.intonation < tight.intonation - 30
    assert flat.timing == pytest.approx(tight.timing, abs=4)
    assert max(late.ability, flat.ability) < tight.ability


def test_a_tight_ballad_beats_a_loose_busy_band():
    ballad = scored(bpm=66, notes_per_beat=1)
    assert ballad.timing > scored(Players(timing_error_ms=22), notes_per_beat=4).timing + 15


@pytest.mark.parametrize("swing", [0.08, 0.167])
def test_swing_and_laid_back_playing_are_not_errors(swing):
    assert scored(swing=swing).timing == pytest.approx(scored().timing, abs=5)


def test_vibrato_and_another_reference_pitch_are_not_errors():
    plain = scored(lead="strings").intonation
    vibrato, sour = (
        scored(players, lead="strings").intonation
        for players in (Players(vibrato_cents=30), Players(pitch_error_cents=30))
    )
    assert plain - vibrato < (plain - sour) / 6
    assert scored(lead="strings", tonic=60.45).intonation == pytest.approx(plain, abs=3)


def test_a_deliberate_change_of_tempo_and_key_costs_nothing():
    first, second = song(seconds=40, bpm=96), song(1, seconds=40, bpm=132, tonic=63)
    parts, whole = [measured(first), measured(second)], measured(np.append(first, second))
    assert scores_of(whole).ability > np.mean([scores_of(part).ability for part in parts]) - 3
    assert whole["section_rhythm_entropy"] < whole["log_gap_entropy"] - 0.2


def test_gain_and_length_do_not_matter():
    players = Players(timing_error_ms=16, pitch_error_cents=14)
    samples = song(seconds=24, players=players)
    plain = scores_of(measured(samples))
    assert scores_of(measured(samples / 4)).ability == pytest.approx(plain.ability, abs=0.5)
    longer = scored(players, seconds=72)
    assert longer.ability == pytest.approx(plain.ability, abs=5)
    assert longer.ability_confidence > plain.ability_confidence


def test_a_sequencer_is_flagged_and_gains_nothing():
    machine = scored(Players(timing_error_ms=0, tempo_wander=0))
    player = scored(Players(timing_error_ms=6, tempo_wander=0.002))
    assert (machine.is_machine_timed, scored().is_machine_timed) == (True, False)
    assert machine.timing == pytest.approx(70)
    assert machine.ability < player.ability


def test_hesitations_are_found_where_they_happen():
    players = Players(hesitations_s=(8.0, 17.0, 26.0))
    halting = measured(song(seconds=36, groove="none", bpm=70, notes_per_beat=1, players=players))
    fluent = measured(song(seconds=36, groove="none", bpm=70, notes_per_beat=1))
    assert fluent["hesitations_per_min"] == 0
    middles_s = [row[:2].mean() for row in halting["weak_passages"] if row[2] == 2]
    assert middles_s
    assert all(min(abs(middle_s - at_s) for at_s in (8, 18, 28)) < 2 for middle_s in middles_s)
    assert scores_of(halting).timing < scores_of(fluent).timing


@pytest.mark.parametrize(
    ("players", "fault"), [(Players(timing_error_ms=40), 0), (Players(pitch_error_cents=35), 1)]
)
def test_the_worst_passage_is_the_spoilt_one(players, fault):
    samples, spoilt = song(seconds=40), slice(20 * RATE_HZ, 27 * RATE_HZ)
    samples[spoilt] = song(seconds=40, players=players)[spoilt]
    spans = [row[:2] for row in measured(samples)["weak_passages"] if row[2] == fault]
    assert spans
    assert all(18 < span.mean() < 29 for span in spans)


def test_rubato_is_no_fault_and_jitter_is():
    free, strict = scored(Players(tempo_wander=0.08), groove="none"), scored(groove="none")
    jittery = scored(Players(timing_error_ms=35), groove="none")
    assert free.timing > strict.timing - 5 > jittery.timing + 15
    assert free.ability > strict.ability - 5 > jittery.ability
    assert jittery.ability_confidence < strict.ability_confidence


def test_another_temperament_is_noted_and_is_not_taken_for_bad_intonation():
    equal_steps = tuple(np.arange(7) * 12 / 7)
    other, plain = scored(scale=equal_steps), scored()
    assert other.ability_note == "not in equal temperament"
    assert other.ability_confidence < plain.ability_confidence
    assert other.intonation > scored(Players(pitch_error_cents=28)).intonation + 20


def test_drums_alone_are_judged_by_their_rhythm_and_not_by_their_ringing():
    band = Measures.of(measured(song(seconds=24)))
    strokes = ("kick hat", "snare", "snare hat", "kick", "snare hat", "hat")
    solo = replace(band, sonority=measured(drums(104, 24, strokes, per_beat=4))["sonority"])
    ringing = {"pitch_error_cents": 35.0, "intonation_fault": 1.0, "lead_speed_hz": 0.5}
    band_loss, solo_loss = (
        score(track).ability - score(replace(track, **ringing)).ability for track in (band, solo)
    )
    assert solo_loss < band_loss / 2
    assert score(solo).intonation is None
    assert "drums" in score(solo).ability_note


def metronome():
    mix = np.zeros(20 * RATE_HZ)
    for beat in range(38):
        click = sine(880 if beat % 4 else 1320, 0.03) * np.hanning(661)
        mix[beat * RATE_HZ // 2 :][:661] = click
    return mix


@pytest.mark.parametrize(
    ("make", "note"),
    [
        (lambda: np.zeros(20 * RATE_HZ), "silence"),
        (lambda: song(seconds=6), "too short to judge"),
        (lambda: noise(20), "noise"),
        (lambda: np.cumsum(noise(20)) / 300, "noise"),
        (lambda: sine(1000, 20), "test tone"),
        (lambda: sine(440, 20) + sine(554.4, 20), "test tone"),
        (lambda: 0.5 * chirp(np.arange(20 * RATE_HZ) / RATE_HZ, 60, 20, 4000, "log"), "test tone"),
        (lambda: drums(120, 20, ("hat",)), "click track"),
        (metronome, "click track"),
        (lambda: speech(20), "speech"),
    ],
)
def test_what_is_no_performance_gets_no_score_and_a_reason(make, note):
    scores = scores_of(measured(make()))
    assert (scores.ability, scores.timing, scores.ability_note) == (None, None, note)


def test_one_lucky_track_does_not_make_the_best_artist():
    tracks = [(1, "Lucky", 95, 0.9), *((i, "Steady", 84, 0.9) for i in range(2, 10))]
    tracks += [(i, "Others", 40, 0.9) for i in range(10, 20)]
    ids, names, abilities, confidences = zip(*tracks, strict=True)
    ranked = artist_standings(names, *map(np.array, (ids, abilities, confidences)))
    assert [artist for artist, _ in ranked] == ["Steady", "Lucky", "Others"]


def test_equal_scores_share_a_percentile():
    assert percentiles([90, 50, 50, 10]).tolist() == [87.5, 50, 50, 12.5]


@pytest.mark.parametrize(
    "pause", [np.zeros(60 * RATE_HZ), noise(20) / 300], ids=["silence", "hiss"]
)
def test_silence_and_hiss_around_a_track_move_no_score(pause):
    samples = song(seconds=24, players=Players(timing_error_ms=16))
    plain, padded = measured(samples), measured(np.concatenate([pause, samples, pause]))
    assert padded["off_beat_error_ms"] == pytest.approx(plain["off_beat_error_ms"], rel=0.12)
    assert scores_of(padded).ability == pytest.approx(scores_of(plain).ability, abs=2)
