"""Whether a track has a voice. `python -m training.singing` fits the weights in vocals.json.

The tagging networks expect a voice in whatever sounds like a song, so one must be followed too.
"""

from functools import cache

import numpy as np
from scipy.special import logit

from collection.features.arrays import FloatArray
from collection.features.fitted import logistic, read_fitted
from collection.features.frontend.sound import Sound
from collection.features.learned.activations import Activations
from collection.features.learned.heads import released_heads
from collection.features.learned.lead_voice import lead_voice
from collection.features.learned.vocabulary import STYLES
from collection.features.voice.tracking import Track

WORTH_FOLLOWING = 0.25  # Where the tagging networks give a voice less, their word is enough.
SHOUTED = ("metal", "punk")  # In these styles a voice may have no pitch.


def log_odds(probability: float) -> float:
    return float(logit(np.clip(probability, 0.003, 0.997)))


def vocal_inputs(tagged: Activations, track: Track) -> FloatArray:
    heads = released_heads()
    shouted = heads.style_probabilities(tagged)[np.isin(STYLES, SHOUTED)].sum()
    followed = np.sqrt(track.voicing.mean())
    return np.array([log_odds(heads.voice_probability(tagged)), shouted, followed])


@cache
def _weights() -> FloatArray:
    return np.array(read_fitted("collection.features.learned", "vocals.json")["vocals"])


def vocal_probability(sound: Sound, tagged: Activations) -> float:
    if (expected := released_heads().voice_probability(tagged)) < WORTH_FOLLOWING:
        return expected
    return float(logistic(vocal_inputs(tagged, lead_voice(sound).track), _weights()))
