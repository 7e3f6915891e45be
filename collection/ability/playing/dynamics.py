"""How the loudness is shaped and controlled. The measures are ratios, which gain cannot move."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from collection.ability.playing.notes import Notes
from collection.features.arrays import TINY
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import WINDOW_RATE_HZ, Sound
from collection.features.rhythm.onset_strength import onset_strength

STEP_S = 0.1
PHRASE_S = 1.2  # Changes that are slower than this are shaping, and quicker ones are bumps.
SECTION_S = 15.0  # Still slower ones are the form of the piece.


def loudness_arcs(sound: Sound, notes: Notes) -> float:
    """Compare the slow changes in the notes' loudness with the quick ones. More is more shaped."""
    windows = np.minimum((notes.times_s * WINDOW_RATE_HZ).astype(int) + 2, len(sound.rms) - 1)
    levels = np.log(maximum_filter1d(sound.rms, 5)[windows] + 1e-3 * sound.level)
    grid_s = np.arange(notes.times_s[0], notes.times_s[-1], STEP_S)
    curve = np.interp(grid_s, notes.times_s, levels)
    slow, form = (gaussian_filter1d(curve, width_s / STEP_S) for width_s in (PHRASE_S, SECTION_S))
    return float(np.abs(slow - form).mean() / (np.abs(curve - slow).mean() + TINY))


def uneven_attacks(sound: Sound, notes: Notes) -> float:
    """Measure the mean log ratio between the strengths of successive attacks."""
    strength = gaussian_filter1d(onset_strength(sound), 1.0)
    frames = np.minimum(np.rint(notes.times_s * FRAME_RATE_HZ).astype(int), len(strength) - 1)
    return float(np.abs(np.diff(np.log(maximum_filter1d(strength, 3)[frames] + 1e-3))).mean())


def attack_clarity(sound: Sound) -> float:
    """Measure how far the attacks stand out: about 2 for strings in a hall, and 10 for drums."""
    usual, attacks = np.percentile(gaussian_filter1d(onset_strength(sound), 1.0), (50, 97))
    return float(attacks / (usual + 0.02 * attacks + TINY))
