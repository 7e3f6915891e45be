"""Embeds each track as a vector, so that Euclidean distance says how unlike two tracks are.

Each descriptor is divided by its usual spread in real music, and not by its spread in the library.
So a distance of 1 means the same everywhere, and noise among like tracks stays small.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from collection.features.arrays import FloatArray, IntArray, widened
from collection.features.learned.vocabulary import INSTRUMENTS, PLACES, STYLE_PLACES, VOICES
from collection.grouping.facets import FACETS, FacetWeights

SIZES = {"timbre": 64, "rhythm": 32, "melody": 24, "harmony": 24, "style": 48}
WIDTH = sum(SIZES.values())
_CHUNK = 1024  # Rows that are weighted at once, so that they stay in the processor's cache.
_ENDS = np.cumsum([SIZES[facet] for facet in FACETS])
COLUMNS = {f: slice(end - SIZES[f], end) for f, end in zip(FACETS, _ENDS.tolist(), strict=True)}
INPUTS = (
    *("cepstral_mean", "cepstral_shape", "cepstral_motion"),
    *("groove", "rhythm_pattern", "tempo_bpm"),
    *("section_grooves", "section_patterns", "section_tempi_bpm"),
    *("melody_pattern", "fourier_magnitudes", "harmony_vector"),
    *("style_embedding", "tag_scores"),
)
_LINE_UP = [PLACES[tag] for tag in ("acoustic", *INSTRUMENTS, *VOICES)]  # Who plays and sings.

# The spreads and shares in this module were set by judgement, on released music.

Descriptors = Mapping[str, Any]


def _joined(*blocks: tuple[FloatArray, float, float]) -> FloatArray:
    """Join descriptors into one vector. Each comes with its usual spread and its share."""
    return np.concatenate(
        [values.ravel().astype("f4") * (share**0.5 / spread) for values, spread, share in blocks]
    )


def _rhythm(groove: FloatArray, pattern: FloatArray, bpm: float | None) -> FloatArray:
    octaves = np.log2((bpm or 100) / 100)
    turn = 2 * np.pi * octaves  # Half and double time come round to the same place.
    tempo = np.array([octaves, 0.3 * np.cos(turn), 0.3 * np.sin(turn)]) * (bpm is not None)
    return _joined((groove, 0.9, 0.55), (pattern, 0.28, 0.3), (tempo, 0.47, 0.15))


def facet_vector(facet: str, track: Descriptors) -> FloatArray | None:
    """Join a facet's descriptors. The result is None if the track lacks that facet."""
    if facet == "timbre" and track["cepstral_mean"] is not None:
        # The higher cepstra vary less, but tell as much.
        mean = track["cepstral_mean"] * np.sqrt(np.arange(1, len(track["cepstral_mean"]) + 1))
        shapes = (track["cepstral_shape"], 3.3, 0.36), (track["cepstral_motion"], 2.6, 0.36)
        return _joined((mean, 7.0, 0.28), *shapes)
    if facet == "rhythm" and track["groove"] is not None:
        return _rhythm(track["groove"], track["rhythm_pattern"], track["tempo_bpm"])
    if facet == "melody" and track["melody_pattern"] is not None:
        return _joined(
            (track["melody_pattern"], 0.41, 0.7), (track["fourier_magnitudes"], 0.29, 0.3)
        )
    if facet == "harmony" and track["harmony_vector"] is not None:
        return _joined((track["harmony_vector"], 0.44, 1))
    if facet == "style" and track["style_embedding"] is not None:
        tags = np.sqrt(track["tag_scores"] / 100)
        by_style, by_instrument = track["style_embedding"]
        heard = (by_style, 8.2, 0.38), (by_instrument, 4.7, 0.14)
        return _joined(*heard, (tags[STYLE_PLACES], 0.88, 0.32), (tags[_LINE_UP], 0.77, 0.16))
    return None


@dataclass(frozen=True)
class PcaBasis:
    """For each facet, the library's mean as the first row, and its principal axes as the rest."""

    bases: Mapping[str, FloatArray]

    def embed(self, tracks: Sequence[Descriptors]) -> FloatArray:
        """Return an embedding of WIDTH values for each track, with NaN in facets that it lacks."""
        points = np.full((len(tracks), WIDTH), np.nan, np.float32)
        for facet in self.bases:
            vectors = {
                i: v for i, t in enumerate(tracks) if (v := facet_vector(facet, t)) is not None
            }
            if vectors:
                points[list(vectors), COLUMNS[facet]] = self._project(facet, [*vectors.values()])
        return points.astype(np.float16)

    def embed_sections(self, track: Descriptors) -> FloatArray | None:
        """Embed each of a track's rhythms in the rhythm facet, if it has several."""
        if track["section_grooves"] is None or "rhythm" not in self.bases:
            return None
        parts = (track[f"section_{name}"] for name in ("grooves", "patterns", "tempi_bpm"))
        return self._project("rhythm", list(map(_rhythm, *parts))).astype(np.float16)

    def _project(self, facet: str, vectors: list[FloatArray]) -> FloatArray:
        """Project onto a facet's axes, with zeros where a small library gave too few axes."""
        basis = self.bases[facet].astype(np.float32)
        projected = (np.array(vectors, np.float32) - basis[0]) @ basis[1:].T
        return np.pad(projected, ((0, 0), (0, SIZES[facet] + 1 - len(basis))))


def fit_basis(tracks: Sequence[Descriptors]) -> PcaBasis:
    """Fit the principal axes of each facet to a sample of the library."""
    from collection.grouping.principal_axes import principal_axes  # A search needs no SciPy.

    bases = {}
    for facet in FACETS:
        vectors = np.array([v for t in tracks if (v := facet_vector(facet, t)) is not None])
        if len(vectors):
            mean = vectors.mean(axis=0)
            axes = principal_axes(vectors - mean, SIZES[facet])
            bases[facet] = np.vstack([mean, axes]).astype(np.float16)
    return PcaBasis(bases)


def weighted(points: FloatArray, weights: FacetWeights, rows: IntArray | None = None) -> FloatArray:
    """Join the chosen facets by their weights. One that a track lacks counts as the mean."""
    rows = np.arange(len(points)) if rows is None else rows
    joined = np.empty((len(rows), sum(SIZES[facet] for facet in weights)), np.float32)
    for first in range(0, len(rows), _CHUNK):
        start, chunk = 0, rows[first : first + _CHUNK]
        for facet, weight in weights.items():
            part = joined[first : first + _CHUNK, start : start + SIZES[facet]]
            halves = points[chunk, COLUMNS[facet]].astype(np.float16, copy=False)
            part[:] = widened(halves, weight**0.5)
            part[np.isnan(halves[:, 0])] = 0
            start += SIZES[facet]
    return joined


def has_any(points: FloatArray, weights: FacetWeights) -> Any:
    """Tell for each track whether it has at least one of the facets."""
    firsts = np.array([COLUMNS[facet].start for facet in weights], int)
    return np.isfinite(points[:, firsts]).any(axis=1)
