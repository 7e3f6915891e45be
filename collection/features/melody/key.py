"""Key and mode."""

import numpy as np

from collection.features.arrays import FloatArray, chunks, unit_length
from collection.features.fitted import read_fitted
from collection.features.frontend.sound import Sound, shared
from collection.features.learned.family import describe_learned
from collection.features.learned.vocabulary import STYLES
from collection.features.melody.camelot import NOTES
from collection.features.melody.chroma import fold, tonal_weights, tuning

KEYS = tuple(f"{note} {mode}" for mode in ("major", "minor") for note in NOTES)
# How much each degree is used in major and in minor (Albrecht and Shanahan 2013).
PROFILES = np.array(
    [
        [0.238, 0.006, 0.111, 0.006, 0.137, 0.094, 0.016, 0.214, 0.009, 0.080, 0.008, 0.081],
        [0.220, 0.006, 0.104, 0.123, 0.019, 0.103, 0.012, 0.214, 0.062, 0.022, 0.061, 0.052],
    ]
)
# One for each column of `cues`. `python -m training.key` fits them.
WEIGHTS = np.array(read_fitted("collection.features.melody", "key.json")["weights"])
# Set by judgement: how far each style leans to minor keys.
MINOR_STYLES = {"blues": 1, "metal": 1, "hip-hop": 0.7, "electronic": 0.6}
MINOR_STYLES |= {"disco": 0.2, "jazz": -0.2, "classical": -0.2, "folk": -0.6, "country": -1}

_DEGREES = (np.arange(12)[:, None] + np.arange(12)) % 12


def _chroma(sound: Sound, lowest: int, highest: int) -> FloatArray:
    def folded(cents: FloatArray, weights: FloatArray) -> FloatArray:
        pitches = (cents - np.float32(tuning(sound)[0])) / 100 + 69
        nearest = np.rint(pitches)
        in_range = (np.minimum(pitches - lowest, highest - pitches) / 6).clip(0, 1)
        on_note = np.cos(np.float32(np.pi) * (pitches - nearest)) ** 2
        return fold(nearest, weights * in_range * on_note, 12)

    return np.vstack(list(map(folded, chunks(sound.peaks.cents), chunks(tonal_weights(sound)))))


@shared
def treble_chroma(sound: Sound) -> FloatArray:
    """Return a chromagram of twelve bins from C, with each frame's strongest scaled to 1."""
    chroma = _chroma(sound, 46, 98)
    scaled: FloatArray = chroma / np.maximum(chroma.max(axis=1, keepdims=True), 0.05)
    return scaled


@shared
def bass_profile(sound: Sound) -> FloatArray:
    """How long each pitch class, from C, is the bass note."""
    chroma = _chroma(sound, 24, 56)
    is_bass = chroma == chroma.max(axis=1, keepdims=True)
    profile: FloatArray = (is_bass * np.minimum(chroma, 0.15)).sum(axis=0)
    return profile


def _standard(profile: FloatArray) -> FloatArray:
    return unit_length(profile - profile.mean(axis=-1, keepdims=True))


def cues(sound: Sound) -> FloatArray:
    """Return a row of evidence for each of KEYS.

    The columns are the fit of its profile, its tonic in the bass, its seventh, and the style's
    leaning to its mode. A note's fifth harmonic sounds a major third whatever the mode, so the
    seventh, natural or flat, is further evidence of the mode.
    """
    treble = _standard(treble_chroma(sound).sum(axis=0))[_DEGREES]
    fit = (_standard(PROFILES) @ treble.T).ravel()
    seventh = treble[:, 11] - treble[:, 10]
    bass = np.tile(_standard(bass_profile(sound)), 2)
    leaning = describe_learned(sound).styles @ [MINOR_STYLES.get(style, 0) for style in STYLES]
    mode = np.repeat([-0.5, 0.5], 12) * leaning
    return np.column_stack([fit, bass, np.append(seventh, -seventh), mode])


def key_chances(sound: Sound) -> FloatArray:
    """The probability of each of KEYS."""
    odds: FloatArray = np.exp(cues(sound) @ WEIGHTS)
    return odds / float(odds.sum())
