"""Fits the network to mixtures, and then also to released songs as it labels them itself.

The songs are heard again with more accompaniment, so the network learns to follow through a dense
mix what it could follow through a clear one. This is the noisy student of Xie and others.
"""

from dataclasses import replace

import numpy as np
import torch
from scipy.ndimage import maximum_filter1d
from torch import Tensor

from collection.features.voice.network import PITCH_CENTS, VoiceNetwork
from collection.features.voice.spectrogram import magnitudes, network_inputs
from collection.features.voice.tracking import probabilities, tracked
from training.voice.layers import Layers
from training.voice.material import UNKNOWN, Material, Part
from training.voice.mixtures import mixture

STEPS, BATCH = 4000, 8
LABELLED_AT = (0.3, 0.6)  # Shares of the steps.
MATRIX_RATE, OTHER_RATE, WEIGHT_DECAY = 0.008, 0.003, 0.02
TARGET_CENTS = 20.0  # The width of the bell that the network is to put around each pitch.
VOICED_WEIGHT = 1.3
TRUSTED, SILENT, SILENT_FRAMES = 0.5, 0.15, 7


def self_labelled(song: Part, network: VoiceNetwork) -> Part:
    track = tracked(probabilities(network_inputs(magnitudes(song.samples)), network))
    is_sung = np.isfinite(track.cents) & (track.sureness > TRUSTED)
    is_rest = maximum_filter1d(track.voicing, SILENT_FRAMES) < SILENT
    return replace(song, cents=np.where(is_sung, track.cents, np.where(is_rest, np.nan, UNKNOWN)))


def _loss(logits: Tensor, cents: Tensor) -> Tensor:
    """The cross-entropy of the frames that have a label."""
    distances = (cents[..., None] - torch.from_numpy(PITCH_CENTS).float()) / TARGET_CENTS
    bells = torch.softmax(-distances.nan_to_num(0, 0, 0).square() / 2, -1)
    wanted = torch.cat(
        [VOICED_WEIGHT * bells * cents.isfinite()[..., None], cents.isnan()[..., None]], -1
    )
    return -(wanted * logits.log_softmax(-1)).sum(-1).mean()


def _optimisers(layers: Layers) -> list[torch.optim.Optimizer]:
    matrices, others = [], []
    for weights in layers.parameters():
        (matrices if weights.ndim == 2 and len(weights) > 2 else others).append(weights)
    return [
        torch.optim.Muon(matrices, MATRIX_RATE, WEIGHT_DECAY),
        torch.optim.Adam(others, OTHER_RATE),
    ]


def fit_network(material: Material, steps: int = STEPS) -> VoiceNetwork:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    layers, chance, known = Layers(), np.random.default_rng(0), replace(material, songs=[])
    optimisers, losses = _optimisers(layers), []
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            optimiser, lambda step: min((step + 1) / 50, 1, 1.6 * (1 - step / steps))
        )
        for optimiser in optimisers
    ]
    for step in range(steps):
        if step in (int(share * steps) for share in LABELLED_AT):
            songs = (self_labelled(song, layers.in_numpy()) for song in material.songs)
            known = replace(known, songs=[s for s in songs if np.isfinite(s.cents).mean() > 0.15])
        inputs, cents = map(
            np.array, zip(*(mixture(known, chance) for _ in range(BATCH)), strict=True)
        )
        layers.zero_grad()
        loss = _loss(layers(torch.from_numpy(inputs)), torch.from_numpy(cents).float())
        loss.backward()
        torch.nn.utils.clip_grad_norm_(layers.parameters(), 2.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        losses.append(loss.item())
        if len(losses) % 250 == 0:
            print(f"Step {len(losses)} of {steps}: loss {np.mean(losses[-250:]):.3f}", flush=True)
    return layers.in_numpy()
