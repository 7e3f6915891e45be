"""Whether a voice is alone, and whether it speaks or sings.

Each is a logistic regression. `python -m training.singing` fits the weights in kinds.json.
"""

from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from collection.ability.playing.monophony import texture
from collection.ability.playing.partials import partials
from collection.ability.singing.accompaniment import backing_partials, voice_at_steps
from collection.ability.singing.voice import Voice
from collection.features.arrays import TINY, FloatArray
from collection.features.fitted import logistic, read_fitted
from collection.features.frontend.pauses import without_pauses
from collection.features.frontend.sound import Sound
from collection.features.learned.family import Learned
from collection.features.learned.lead_voice import LeadVoice
from collection.features.learned.vocals import log_odds

NEAR_STEPS = 5  # A rest begins half as many steps from the voice.
LEAST_RAP = 0.03  # Being still less like hip-hop is no sign that a voice sings.
FAINT = 0.01  # Keeps the logarithms finite.


def solo_inputs(sound: Sound, lead: LeadVoice) -> FloatArray:
    """An accompaniment holds partials beside the voice's, in tune, and plays on in its rests."""
    held, whole = partials(sound), texture(without_pauses(sound))
    backing = backing_partials(held, lead)
    turns = np.exp(2j * np.pi * held.centre_cents[lead.steps] / 100)
    in_tune = abs(np.sum(backing * turns)) / len(backing)
    is_near = maximum_filter1d(np.isfinite(voice_at_steps(lead)), NEAR_STEPS)
    rests = backing[~is_near].sum() / max(NEAR_STEPS, np.sum(~is_near))
    share = backing.sum() / (held.note_weights[lead.steps].sum() + TINY)
    amounts = np.array([backing.sum() / len(backing), in_tune, rests, whole.bass_share])
    return np.array([*np.log(amounts + FAINT), share, whole.one_note_share])


def spoken_inputs(voice: Voice, learned: Learned) -> FloatArray:
    """Speech and rap come in short runs that never rest on a pitch."""
    tags = learned.speech_share or 0, max(learned.probability("hip-hop"), LEAST_RAP)
    manner = np.log(np.array([voice.steady_share, voice.phrase_s, voice.slide_cents_per_s]) + FAINT)
    return np.array([*map(log_odds, tags), *manner])


@cache
def _weights(kind: str) -> FloatArray:
    return np.array(read_fitted("collection.ability.singing", "kinds.json")[kind])


def solo_probability(sound: Sound, lead: LeadVoice) -> float:
    return float(logistic(solo_inputs(sound, lead), _weights("solo")))


def spoken_probability(voice: Voice, learned: Learned) -> float:
    return float(logistic(spoken_inputs(voice, learned), _weights("spoken")))
