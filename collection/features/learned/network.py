"""Runs a musicnn network on one patch of a log-mel spectrogram, in NumPy.

Most filters of the first layers died in training, and give one value whatever they hear, so they
are not run. A test holds the outputs to those of TensorFlow on the published graph.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from collection.features.arrays import BoolArray, FloatArray
from collection.features.kernel import kernel
from collection.features.learned.weights import load_tensors

FRAMES, BANDS = 187, 96
EMBEDDING_SIZE = 200
_EPSILON = 1e-3
_TAPS = 7  # The frames that a timbral filter or a middle layer spans.
_DEAD = 1e-2  # A filter is dead if inputs of 1 can move its output by no more than this.
_TILE = 48  # Frames computed at once, so that their products stay in the processor's cache.
_BAND_TILE = 24
_RUN = 11  # It divides FRAMES.
_BINS = BANDS // 2 + 1

Tensors = Mapping[str, FloatArray]


@dataclass(frozen=True)
class _Layer:
    """A kernel and bias, then a ReLU, then batch normalisation as a gain and an offset."""

    kernel: FloatArray
    bias: FloatArray
    gain: FloatArray
    offset: FloatArray

    def activated(self, products: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(products + self.bias, 0) * self.gain + self.offset)

    @property
    def is_alive(self) -> BoolArray:
        return np.asarray(np.abs(self.kernel).sum(axis=0) * np.abs(self.gain) > _DEAD)

    @property
    def resting(self) -> FloatArray:
        """The outputs of the dead filters, with 0 for the living."""
        return np.where(self.is_alive, np.float32(0), self.activated(np.zeros_like(self.bias)))

    def living(self) -> "_Layer":
        return _Layer(*(np.ascontiguousarray(array[..., self.is_alive]) for array in astuple(self)))

    @property
    def signs(self) -> FloatArray:
        """Under a negative gain the largest output comes from the smallest product."""
        return np.where(self.gain < 0, np.float32(-1), np.float32(1))


def _normalisation(tensors: Tensors, number: int) -> tuple[FloatArray, FloatArray]:
    name = f"batch_normalization_{number}".removesuffix("_0")
    gain = tensors[f"{name}/gamma"] / np.sqrt(tensors[f"{name}/moving_variance"] + _EPSILON)
    return gain, tensors[f"{name}/beta"] - gain * tensors[f"{name}/moving_mean"]


def _layer(tensors: Tensors, name: str, normalisation: int) -> _Layer:
    bias = tensors[f"{name}/bias"]
    flat = tensors[f"{name}/kernel"].reshape(-1, len(bias))
    flat = flat * (np.abs(flat) > 1e-12)  # Some processors are very slow on denormal products.
    return _Layer(flat, bias, *_normalisation(tensors, normalisation))


@kernel
def _largest_pair(even: FloatArray, odd: FloatArray, out: FloatArray) -> None:
    """Keep each column's largest of even + odd and even - odd."""
    for row in range(len(even)):
        for column in range(len(out)):
            out[column] = max(out[column], even[row, column] + abs(odd[row, column]))


@kernel
def _largest(rows: FloatArray, out: FloatArray) -> None:
    """Keep each column's largest. NumPy's own maximum takes as long as the product before it."""
    for row in range(len(rows)):
        for column in range(len(out)):
            out[column] = max(out[column], rows[row, column])


class _TimbralFilters:
    """Wide filters that slide over frequency, of which only the largest output is kept.

    The sliding is a product of Fourier transforms. Positions on either side of the middle one
    share their cosine and sine sums, so all this takes a quarter of the plain arithmetic.
    """

    def __init__(self, layer: _Layer) -> None:
        self._layer = layer
        taps = (layer.kernel * layer.signs).reshape(_TAPS, -1, len(layer.bias))
        middle, turns = (BANDS - taps.shape[1]) / 2, 2 * np.pi * np.arange(_BINS) / BANDS
        shift = np.exp(1j * turns * middle) * np.r_[1, np.full(_BINS - 2, 2), 1] / BANDS
        spectrum = np.fft.rfft(taps, BANDS, axis=1).conj().swapaxes(0, 1) * shift[:, None, None]
        real, imaginary = spectrum.real, spectrum.imag
        parts = [np.stack([real, -imaginary], axis=2), np.stack([imaginary, real], axis=2)]
        self._products = np.array(parts, np.float32).reshape(2, _BINS, 2 * _TAPS, -1)
        angles = np.outer(np.arange(middle % 1, middle + 0.5), turns)
        self._inverse = np.array([np.cos(angles), np.sin(angles)], np.float32)

    def __call__(self, spectra: FloatArray) -> FloatArray:
        """`spectra` has the real and imaginary parts of each tap, by bin and frame."""
        pooled = np.full((FRAMES, len(self._layer.bias)), -np.inf, np.float32)
        for start in range(0, FRAMES, _TILE):
            products = spectra[:, start : start + _TILE] @ self._products
            even, odd = self._inverse @ products.reshape(2, _BINS, -1)
            _largest_pair(even, odd, pooled[start : start + _TILE].ravel())
        return self._layer.activated(pooled * self._layer.signs)


class _TemporalFilters:
    """Long filters that slide over time in every band, of which the largest output is kept.

    One product gives _RUN successive frames, so that far fewer windows have to be copied.
    """

    def __init__(self, layer: _Layer) -> None:
        self._layer, self._length = layer, len(layer.kernel)
        signed = layer.kernel * layer.signs
        self._kernel = np.hstack([np.pad(signed, ((i, _RUN - 1 - i), (0, 0))) for i in range(_RUN)])

    def __call__(self, patch: FloatArray) -> FloatArray:
        span = len(self._kernel)
        padded = np.pad(patch.T, ((0, 0), ((self._length - 1) // 2, self._length // 2)))
        windows = sliding_window_view(padded, span, axis=1)[:, ::_RUN]
        pooled = np.full((FRAMES, len(self._layer.bias)), -np.inf, np.float32)
        for start in range(0, BANDS, _BAND_TILE):
            products = windows[start : start + _BAND_TILE].reshape(-1, span) @ self._kernel
            _largest(products.reshape(_BAND_TILE, -1), pooled.ravel())
        return self._layer.activated(pooled * self._layer.signs)


def _with_taps(frames: FloatArray) -> FloatArray:
    """Return each frame joined with the three on either side."""
    padded = np.pad(frames, ((_TAPS // 2, _TAPS // 2), (0, 0)))
    return sliding_window_view(padded, _TAPS, axis=0).swapaxes(1, 2).reshape(FRAMES, -1).copy()


def _largest_and_mean(frames: FloatArray) -> FloatArray:
    return np.column_stack([frames.max(axis=0), frames.mean(axis=0)])


class Network:
    def __init__(self, tensors: Tensors) -> None:
        names = [f"conv2d_{number}".removesuffix("_0") for number in range(8)]
        layers = [_layer(tensors, name, number) for number, name in enumerate(names, 1)]
        self._input = _normalisation(tensors, 0)
        self._timbral = [_TimbralFilters(layer.living()) for layer in layers[:2]]
        self._temporal = [_TemporalFilters(layer.living()) for layer in layers[2:5]]
        self._is_alive = np.concatenate([layer.is_alive for layer in layers[:5]])
        self._resting = np.concatenate([layer.resting for layer in layers[:5]])
        self._first, self._later = layers[5], layers[6:]
        by_tap = self._first.kernel.reshape(_TAPS, len(self._resting), -1)
        self._from_living = by_tap[:, self._is_alive].reshape(-1, by_tap.shape[2])
        self._from_dead = _with_taps(np.tile(self._resting, (FRAMES, 1))) @ self._first.kernel
        self._pooled = _normalisation(tensors, 9)
        self._dense = _layer(tensors, "dense", 10)
        self._output = tensors["dense_1/kernel"], tensors["dense_1/bias"]

    def embed(self, patch: FloatArray) -> FloatArray:
        """Return the EMBEDDING_SIZE values before the last layer, for FRAMES by BANDS."""
        patch = (patch * self._input[0] + self._input[1]).astype(np.float32)
        transformed = np.pad(scipy.fft.rfft(patch).T, ((0, 0), (_TAPS // 2, _TAPS // 2)))
        parts = np.ascontiguousarray(transformed).view(np.float32)
        spectra = sliding_window_view(parts, 2 * _TAPS, axis=1)[:, ::2].copy()
        front = [
            *(layer(spectra) for layer in self._timbral),
            *(layer(patch) for layer in self._temporal),
        ]
        living = np.hstack(front)
        outputs = [self._first.activated(_with_taps(living) @ self._from_living + self._from_dead)]
        for layer in self._later:
            outputs.append(layer.activated(_with_taps(outputs[-1]) @ layer.kernel) + outputs[-1])
        of_front = np.column_stack([self._resting, self._resting])
        of_front[self._is_alive] = _largest_and_mean(living)
        pooled = np.vstack([of_front, _largest_and_mean(np.hstack(outputs))]).ravel()
        normalised = pooled * self._pooled[0] + self._pooled[1]
        return self._dense.activated(normalised @ self._dense.kernel)

    def logits(self, embeddings: FloatArray) -> FloatArray:
        """Return the log odds of the network's fifty tags."""
        return np.asarray(embeddings @ self._output[0] + self._output[1])


@cache
def network(name: str) -> Network:
    """Load "MSD", which knows styles, or "MTT", which knows instruments and voices."""
    return Network(load_tensors(name))
