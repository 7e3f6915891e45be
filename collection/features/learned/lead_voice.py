"""Chooses where to listen for a singer, and follows the voice there."""

from dataclasses import dataclass

import numpy as np
import soxr

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.peaks import LOW_RATE_HZ
from collection.features.frontend.sound import Sound, shared
from collection.features.learned.activations import PATCH_STEPS, activations, patch_starts
from collection.features.learned.heads import released_heads
from collection.features.voice.network import released_network
from collection.features.voice.spectrogram import centred, magnitudes, network_inputs
from collection.features.voice.tracking import Track, probabilities, tracked

STRETCHES = 6
STRETCH_STEPS = 11 * RATE_HZ // 2 // STEP
MOST_STEPS = STRETCHES * STRETCH_STEPS  # The time that following takes is in proportion to this.
FRAMES_PER_STEP = 2


@dataclass(frozen=True, eq=False)
class LeadVoice:
    steps: IntArray
    track: Track  # Over those steps, joined end to end.


def vocal_steps(count: int, logits: FloatArray) -> IntArray:
    """Choose among `count` steps by the patches' logits for a voice, which come in pairs.

    The better patch of each pair goes first if it has a voice, which spreads them over the song.
    """
    centres = patch_starts(count).ravel() + PATCH_STEPS // 2
    is_first = (np.arange(2) == logits.argmax(axis=1, keepdims=True)) & (logits > 0)
    is_chosen = np.zeros(count, bool)
    for centre in centres[np.lexsort((-logits.ravel(), ~is_first.ravel()))]:
        is_chosen[max(0, centre - STRETCH_STEPS // 2) : centre + STRETCH_STEPS // 2] = True
        if is_chosen.sum() > MOST_STEPS - STRETCH_STEPS // 2:
            break
    return np.flatnonzero(is_chosen)


def _track(sound: Sound, steps: IntArray) -> Track:
    both = magnitudes(soxr.resample(sound.excerpts.samples(steps), RATE_HZ, LOW_RATE_HZ))
    if sound.side is not None and sound.side.has(steps).all():
        both = centred(both, magnitudes(sound.side.samples(steps)))
    return tracked(probabilities(network_inputs(both), released_network()))


def followed(sound: Sound, steps: IntArray) -> LeadVoice:
    """Follow the voice over any number of steps. No phrase runs across a gap between them."""
    tracks = [
        vars(_track(sound, part)) for part in np.array_split(steps, -(-len(steps) // MOST_STEPS))
    ]
    track = Track(**{name: np.concatenate([part[name] for part in tracks]) for name in tracks[0]})
    track.cents[FRAMES_PER_STEP * (np.flatnonzero(np.diff(steps) > 1) + 1)] = np.nan
    return LeadVoice(steps, track)


@shared
def lead_voice(sound: Sound) -> LeadVoice:
    """Follow all of a short track, and six stretches of a longer one."""
    steps = kept_steps(sound)
    if len(steps) > MOST_STEPS and (outputs := activations(sound)) is not None:
        steps = steps[vocal_steps(len(steps), released_heads().voice_logits(outputs))]
    return followed(sound, steps)
