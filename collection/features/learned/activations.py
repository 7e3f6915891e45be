"""Chooses the patches of a track, and runs both networks on them."""

from dataclasses import dataclass

import numpy as np
import soxr
from scipy.special import expit

from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.excerpts import STEP
from collection.features.frontend.filter_banks import mel_bank
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import kept_steps, music_level
from collection.features.frontend.sound import Sound, shared
from collection.features.frontend.spectra import spectra
from collection.features.learned.network import BANDS, FRAMES, network

NETWORKS = ("MSD", "MTT")
NETWORK_RATE_HZ = 16_000
SIZE, HOP = 512, 256
PATCHES = 6  # For each network. They take turns, so together they hear twice as many places.
LEVEL = 0.1  # The RMS that every track is brought to, since the networks depend on level.
_SAMPLES = SIZE + (FRAMES - 1) * HOP
PATCH_STEPS = int(_SAMPLES * RATE_HZ / NETWORK_RATE_HZ / STEP) + 1
_WINDOW = np.hanning(SIZE + 1)[:-1].astype(np.float32)


@dataclass(frozen=True)
class Activations:
    """Each array is by patch, then by network in the order of NETWORKS, then by unit or tag."""

    embeddings: FloatArray
    logits: FloatArray

    @property
    def probabilities(self) -> FloatArray:
        """The mean over the patches, for the tags of one network and then of the other."""
        return np.asarray(expit(self.logits).mean(axis=0).ravel())


def log_mel_patch(samples: FloatArray) -> FloatArray:
    """Turn three seconds at RATE_HZ into the networks' input. A shorter sound is repeated."""
    resampled = np.resize(soxr.resample(samples, RATE_HZ, NETWORK_RATE_HZ), _SAMPLES)
    bank = mel_bank(NETWORK_RATE_HZ, SIZE, BANDS, NETWORK_RATE_HZ / 2, htk=False)
    return np.asarray(np.log10(1 + 10_000 * (np.square(spectra(resampled, _WINDOW, HOP)) @ bank)))


def patch_starts(steps: int) -> IntArray:
    """Return where each patch begins among so many steps, by patch and then by network."""
    count = min(PATCHES, -(-steps // PATCH_STEPS))
    shares = (np.arange(count * len(NETWORKS)) + 0.5) / (count * len(NETWORKS))
    return np.rint(shares * max(0, steps - PATCH_STEPS)).astype(int).reshape(count, -1)


@shared
def activations(sound: Sound) -> Activations | None:
    """Run the networks on patches that are spread evenly over the music, if there is any."""
    steps = kept_steps(sound)
    if len(steps) < PATCH_STEPS // 3:
        return None
    starts = patch_starts(len(steps))
    gain = np.float32(LEVEL / music_level(sound))
    embeddings, logits = [], []
    for name, its_starts in zip(NETWORKS, starts.T, strict=True):
        excerpts = (sound.excerpts.samples(steps[at : at + PATCH_STEPS]) for at in its_starts)
        embeddings.append(
            np.array([network(name).embed(log_mel_patch(gain * x)) for x in excerpts])
        )
        logits.append(network(name).logits(embeddings[-1]))
    return Activations(np.stack(embeddings, axis=1), np.stack(logits, axis=1))
