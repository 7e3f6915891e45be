"""Fits the choice among a clip's candidate tempi, and then the test of its pulse."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path

import numpy as np

from benchmarks.harness import in_parallel, sound_of
from collection.features.arrays import BoolArray, FloatArray
from collection.features.fitted import logistic
from collection.features.frontend.pauses import without_pauses
from collection.features.learned.activations import activations
from collection.features.learned.heads import released_heads
from collection.features.learned.vocabulary import STYLES
from collection.features.rhythm import pulse, tempo
from collection.features.rhythm.tempogram import tempogram
from training.choice import FOLDS, Choice, cross_validated, fit_choice
from training.hearing import sound_with_activations
from training.regression import fit_to_shares
from training.tempo.clips import Clip

PENALTY, STYLE_PENALTY = 0.1, 0.5
IMPORTANCE = {"genres": 1.0, "drummers": 0.3, "synthesised": 0.3, "pianists": 0.15, "styles": 0.1}
LEVELS = (1, 2, 3, 4, 3 / 2, 1 / 2, 1 / 3, 1 / 4, 2 / 3)  # Of the metre, as ratios to the beat.
PLAIN_PULSE = 0.12  # With less strength than this, the range of a style says nothing.


@dataclass(frozen=True, eq=False)
class Candidates:
    bpms: FloatArray
    choice: Choice
    pulse_cues: FloatArray  # A row for each candidate.


@dataclass(frozen=True)
class Fit:
    weights: dict[str, FloatArray]
    held_out_bpm: dict[Clip, float]  # By weights that never saw its group. NaN for no pulse.


def is_near(
    bpms: FloatArray, truth: FloatArray | float, factors: Sequence[float] = (1,)
) -> BoolArray:
    return np.asarray(
        np.any([np.abs(bpms / truth / k - 1) < tempo.SAME_TEMPO for k in factors], axis=0)
    )


def _candidates(clip: Clip, cache: Path) -> Candidates | None:
    is_file = isinstance(clip.source, Path)
    whole = sound_with_activations(clip.source, cache) if is_file else sound_of(clip.source)
    sound, tagged = without_pauses(whole), activations(whole)
    windows = tempogram(sound)
    bpms, strengths = tempo.candidates(curves := windows.mean(axis=0))
    if tagged is None or not len(bpms):
        return None
    is_right = is_near(bpms, clip.bpm)
    if clip.usual_bpm and strengths[0] > PLAIN_PULSE:
        is_right = is_near(bpms, bpms[0], LEVELS) & (bpms.clip(*clip.usual_bpm) == bpms)
    cues = tempo.cues(curves, bpms, strengths, released_heads().style_probabilities(tagged))
    choice = Choice(cues, is_right, IMPORTANCE.get(clip.set_name, 0), clip.group)
    evidence = [pulse.pulse_cues(windows, sound.sounding_s, bpm, strengths[0]) for bpm in bpms]
    return Candidates(bpms, choice, np.array(evidence))


def fit(clips: Sequence[Clip], cache: Path) -> Fit:
    every = zip(clips, in_parallel(_candidates, clips, repeat(cache)), strict=True)
    heard = {clip: candidates for clip, candidates in every if candidates}
    choices = [candidates.choice for candidates in heard.values()]
    penalty = np.full(choices[0].cues.shape[1], PENALTY)
    penalty[-2 * len(STYLES) :] = STYLE_PENALTY
    picks = list(zip(heard.values(), cross_validated(choices, penalty), strict=True))
    bpms = np.array([candidates.bpms[pick] for candidates, pick in picks])
    evidence = np.array([candidates.pulse_cues[pick] for candidates, pick in picks])
    is_metrical = is_near(bpms, np.array([clip.bpm for clip in heard]), LEVELS)
    is_known = np.array([clip.usual_bpm is None for clip in heard])

    def fit_pulse(rows: BoolArray) -> FloatArray:
        return fit_to_shares(evidence[rows], 1.0 * is_metrical[rows], np.ones(rows.sum()), 0.3)

    folds = np.unique([clip.group for clip in heard], return_inverse=True)[1] % FOLDS
    for fold in range(FOLDS):
        chances = logistic(evidence, fit_pulse(is_known & (folds != fold)))
        bpms[(folds == fold) & (chances < pulse.LIKELY)] = np.nan
    weights = {"cues": fit_choice(choices, penalty), "pulse": fit_pulse(is_known)}
    return Fit(weights, dict.fromkeys(clips, np.nan) | dict(zip(heard, bpms, strict=True)))
