import numpy as np
import pytest
import pywt

from collection.demo.band import Players
from collection.demo.instruments import drum, mix_in
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.wavelet import OCTAVES, octave_envelope
from collection.features.learned.vocabulary import STYLES
from collection.features.rhythm.histogram import BPMS, running_histograms
from collection.features.rhythm.mixture import MEAN, SHARE, VARIANCE, fit_mixtures, shifts
from collection.features.rhythm.onset_strength import window_bands
from collection.features.rhythm.patterns import fluctuation_pattern, onset_patterns, scale_transform
from collection.features.rhythm.tempo import estimate_tempo
from collection.features.rhythm.tempogram import tempogram
from tests.music import drums, measured, noise, sine, song, sound_of

BACKBEAT = ("kick hat", "hat", "snare hat", "hat")


def rhythm(samples):
    return measured(samples, "rhythm")


def test_a_tempo_change_starts_a_new_segment():
    values = rhythm(np.append(drums(80, 60), drums(180, 60)))
    segments = values["rhythm_segments"]
    assert segments[:, 2].round().tolist() == [80, 180]
    assert segments[1, 0] == pytest.approx(60, abs=4)
    assert values["rhythm_changes_per_min"] == pytest.approx(0.5)
    assert values["histogram_shifts_per_min"] > 0
    assert sorted(values["section_tempi_bpm"].round()) == [80, 180]


def test_skipped_beats_start_no_segment():
    pattern = np.where(np.random.default_rng(0).random(200) < 0.15, "", "kick")
    values = rhythm(drums(100, 90, pattern))
    assert values["rhythm_segments"][:, 2].round().tolist() == [100]
    assert values["rhythm_changes_per_min"] == 0


@pytest.mark.parametrize("bpm", [70, 96, 128, 174])
def test_the_tempo_is_that_of_the_backbeat_and_not_of_the_hats(bpm):
    values = rhythm(drums(bpm, 30, BACKBEAT, per_beat=2))
    assert values["tempo_bpm"] == pytest.approx(bpm, rel=0.005)
    assert values["tempo_confidence"] > 0.4
    assert values["second_tempo_bpm"] != pytest.approx(bpm, rel=0.04)


def test_a_march_and_a_waltz_at_one_tempo_differ():
    march = rhythm(drums(120, 30, ("kick", "snare")))
    waltz = rhythm(drums(120, 30, ("kick", "snare", "snare")))
    assert [round(x["tempo_bpm"]) for x in (march, waltz)] == [120, 120]
    assert [march["metre"], waltz["metre"]] == ["duple", "triple"]


def test_alternating_and_overlapping_marches_have_one_tempo():
    for pattern in (("kick", "snare"), ("kick", "kick snare")):
        assert rhythm(drums(112, 30, pattern))["tempo_bpm"] == pytest.approx(112, rel=0.01)


def test_the_beat_histogram_peaks_at_the_tempo():
    values = rhythm(drums(90, 30))
    assert BPMS[values["beat_histogram"].argmax()] == pytest.approx(90, abs=1)
    assert values["perceptual_tempo_bpm"] == pytest.approx(90, abs=2)


def scattered(seconds):
    mix = np.zeros(seconds * RATE_HZ, np.float32)
    for at_s in np.random.default_rng(1).uniform(0, seconds, 4 * seconds):
        mix_in(mix, drum("snare"), at_s)
    return mix


@pytest.mark.parametrize("samples", [noise(30), sine(440, 30), sine(87, 30), scattered(30)])
def test_without_a_pulse_there_is_no_tempo(samples):
    values = rhythm(samples)
    assert values["tempo_bpm"] is values["metre"] is values["rhythm_segments"] is None


def test_the_running_histogram_fades_by_the_papers_weights():
    partials = np.zeros((6, 1))
    partials[1] = 1
    assert running_histograms(partials).ravel().tolist() == [0, 1, 0.5, 0.2, 0.1, 0]


def test_three_gaussians_are_recovered_and_their_move_is_noticed():
    def histogram(means):
        shares = (0.2, 0.5, 0.3)
        return sum(s * np.exp(-((BPMS - m) ** 2) / 8) for m, s in zip(means, shares, strict=True))

    fits = fit_mixtures(np.array([histogram(m) for m in [(60, 120, 180)] * 2 + [(70, 120, 180)]]))
    assert fits[0, MEAN] == pytest.approx([60, 120, 180], abs=0.1)
    assert fits[0, VARIANCE] == pytest.approx([4, 4, 4], abs=0.1)
    assert fits[0, SHARE] == pytest.approx([0.2, 0.5, 0.3], abs=0.01)
    assert shifts(fits).tolist() == [False, False, True]


@pytest.mark.slow
def test_a_rhythm_is_nearer_to_itself_at_another_tempo_than_to_another_rhythm():
    def pattern(marks, bpm):
        steps = ["snare" if mark == "x" else "" for mark in marks]
        return rhythm(drums(bpm, 16, steps, per_beat=4))["rhythm_pattern"].astype(float)

    son = "x..x..x...x.x..."
    assert pattern(son, 100) @ pattern(son, 125) > 0.95
    assert pattern(son, 100) @ pattern("x..x...x..x.x...", 100) < 0.85


def test_silence_around_a_song_leaves_its_tempo():
    padded = np.pad(song(seconds=20, bpm=104), 15 * RATE_HZ)
    assert rhythm(padded)["tempo_bpm"] == pytest.approx(104, rel=0.01)


def test_the_octave_bands_are_pywavelets():
    samples = song(seconds=3)[: 400 * 128].astype("f4")
    bands = pywt.wavedec(samples, "db2", "periodization", OCTAVES)
    levels = (
        np.abs(b).reshape(400, -1).mean(axis=1) * np.sqrt(len(b) / len(samples)) for b in bands
    )
    assert octave_envelope(samples) == pytest.approx(sum(levels), abs=1e-5)


def test_the_groove_shows_which_drum_follows_which():
    """The axes are the lag in twelfths of a beat, the earlier register and the later one."""
    groove = rhythm(drums(100, 30, ("kick", "hat", "", ""), per_beat=4))["groove"]
    assert groove[:12, 0, 3].argmax() == 3
    assert groove[:12, 3, 0].argmax() == 9
    assert groove[1:18, 0, 0].argmax() + 1 == 12


def tremolo(hz):
    return noise(30) * (1 + 0.9 * sine(hz, 30, amplitude=1))


@pytest.mark.parametrize("name", ["onset_pattern", "fluctuation_pattern"])
@pytest.mark.parametrize("hz", [2.0, 3.5, 6.0])
def test_a_pattern_peaks_at_the_rate_of_a_tremolo(name, hz):
    bands = window_bands(sound_of(tremolo(hz)))
    pattern = onset_patterns(bands).mean(axis=0) if "onset" in name else fluctuation_pattern(bands)
    assert (pattern.argmax() + 1) / 10 == pytest.approx(hz, abs=0.11)


def test_the_scale_transform_finds_a_ripple_in_log_frequency_at_any_stretch():
    """Twenty half cycles over the range of log frequency are the twentieth scale."""
    hz = np.arange(1, 201) / 10
    for stretch in (1, 1.3):
        ripple = np.cos(20 * np.pi * np.log(stretch * hz) / np.log(200)) / np.sqrt(hz)
        assert scale_transform(ripple[None] * (hz > 0.8)).argmax() + 1 == 20


def test_each_segment_has_its_own_perceptual_tempo():
    values = rhythm(np.append(drums(70, 60), drums(96, 60)))
    assert values["segment_perceptual_bpm"] == pytest.approx([70, 96], abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("bpm", [93.7, 124.0])
def test_a_steady_track_gets_a_beat_grid_and_a_wandering_one_none(bpm):
    steady = measured(drums(bpm, 60, ("kick", "hat", "snare", "hat"), per_beat=2), "rhythm")
    assert steady["grid_bpm"] == pytest.approx(bpm, abs=0.02)
    assert steady["first_beat_s"] == pytest.approx(0.1, abs=0.012)
    wandering = song(seconds=60, bpm=bpm, players=Players(tempo_wander=0.03))
    assert measured(wandering, "rhythm")["grid_bpm"] is None


def test_the_style_chooses_between_half_and_double():
    pattern = ("kick hat", "hat", "snare hat", "hat", "hat", "kick hat", "snare hat", "hat")
    beats = [tempogram(sound_of(drums(bpm, 15, pattern, 2))) for bpm in range(160, 200, 10)]

    def bpms_as(*styles):
        chances = 1.0 * np.isin(STYLES, styles)
        return np.array([estimate_tempo(beat.mean(axis=0), chances).bpm for beat in beats])

    ratios = bpms_as("drum and bass", "dance", "electronic") / bpms_as("hip-hop")
    assert {2} <= set(ratios.round(1)) <= {1, 2}


def in_free_time(seed):
    chance, mix = np.random.default_rng(seed), np.zeros(62 * RATE_HZ, np.float32)
    fading = np.exp(-np.arange(2 * RATE_HZ, dtype=np.float32) / 9000)
    for at_s in np.cumsum(chance.uniform(0.2, 1.1, 85)):
        hz = 220 * 2 ** (chance.choice([0, 2, 3, 5, 7, 8, 12]) / 12)
        mix_in(mix, sum(sine(hz * k, 2) / k**2 for k in range(1, 6)) * fading, at_s, 0.3)
    return mix


@pytest.mark.slow
def test_notes_in_free_time_seldom_have_a_tempo():
    assert sum(rhythm(in_free_time(seed))["tempo_bpm"] is not None for seed in range(6)) <= 1
