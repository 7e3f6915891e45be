"""How exactly each moment's onsets recur nearby, at several scales of detail.

A groove repeats its own swing and syncopation, so neither lowers the match. Jitter wipes out the
finest scale first, and a drifting tempo the longest span.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import FloatArray
from collection.features.frontend.sound import Sound
from collection.features.kernel import kernel
from collection.features.rhythm.onset_strength import register_onsets

BLOCK = 64  # Frames: 0.37 s.
SHORTEST_LAG, LONGEST_LAG = 24, 544  # From 0.14 to 3.2 s, both forwards and backwards.
SPANS = (1, 3, 7, 19)  # The numbers of blocks over which one lag must hold.
# Each scale keeps the detail between two Gaussian widths, and every so many frames of it.
_SCALES = ((0.7, 2.0, 1), (2.0, 5.0, 2), (5.0, 14.0, 4))
_PART_BLOCKS = 256  # Matched at once, which bounds the memory.
_RIPPLE = 1e-4  # Less power than this is the ripple of a steady sound, and matches nothing.


@kernel
def _products(padded: FloatArray, size: int, reach: int) -> FloatArray:
    """Multiply each block of the rows by what lies at each lag from it."""
    sums = np.empty(((len(padded) - 2 * reach) // size, 2 * reach + 1), np.float32)
    flat, width = padded.ravel(), padded.shape[1]
    for block in range(len(sums)):
        here = flat[(block * size + reach) * width :][: size * width]
        for lag in range(sums.shape[1]):
            total, start = np.float32(0), np.uint64((block * size + lag) * width)
            for i in range(len(here)):
                total += here[i] * flat[start + np.uint64(i)]  # Unsigned, so that it vectorises.
            sums[block, lag] = total
    return sums


@kernel
def _add(sums: FloatArray, row: FloatArray, sign: np.float32) -> None:
    for lag in range(len(sums)):
        sums[lag] += sign * row[lag]


@kernel
def _matches(
    products: FloatArray, energy: FloatArray, size: int, nearest: int, span: int
) -> FloatArray:
    """Return the best correlation of each span of blocks, and the RMS of all the positive ones.

    `energy` is the running sum of the padded envelopes' power.
    """
    count, reach = len(products), products.shape[1] // 2
    out, sums = np.zeros((count, 2), np.float32), np.zeros(products.shape[1], np.float32)
    squares, start, end = np.zeros(len(sums), np.float32), 0, 0
    bits = squares.view(np.int32)  # They are in the same order, and their maximum vectorises.
    for block in range(count):
        while end < min(count, block + span // 2 + 1):
            _add(sums, products[end], np.float32(1))
            end += 1
        while start < block - span // 2:
            _add(sums, products[start], np.float32(-1))
            start += 1
        before, after = energy[start * size :], energy[end * size :]
        floor = np.float32(_RIPPLE * size * (end - start))
        power = after[reach] - before[reach] + floor
        for lag in range(len(sums)):
            product = max(sums[lag], np.float32(0))
            # A lag that runs off the track is compared with no less than half of this power.
            other = max(after[lag] - before[lag] + floor, np.float32(0.5) * power)
            squares[lag] = product * product / (power * other)
        squares[reach - nearest : reach + nearest] = 0
        best, total = np.int32(0), np.float32(0)
        for lag in range(len(sums)):
            best, total = max(best, bits[lag]), total + squares[lag]
        bits[0] = best
        out[block, 0], out[block, 1] = np.sqrt(squares[0]), np.sqrt(total / len(sums))
    return out


def _at_scale(detail: FloatArray, step: int, spans: tuple[int, ...]) -> FloatArray:
    size, reach, margin = BLOCK // step, LONGEST_LAG // step, max(spans) // 2
    count = -(-detail.shape[1] // size)
    padded = np.pad(detail, ((0, 0), (reach, reach + count * size - detail.shape[1])))
    parts = []
    for first in range(0, count, _PART_BLOCKS):
        start, end = max(0, first - margin), min(count, first + _PART_BLOCKS + margin)
        part = np.ascontiguousarray(padded[:, start * size : end * size + 2 * reach].T)
        products = _products(part, size, reach)
        energy = np.append(0, np.cumsum(np.square(part).sum(axis=1), dtype=float)).astype("f4")
        rows = np.hstack([_matches(products, energy, size, SHORTEST_LAG // step, n) for n in spans])
        parts.append(rows[first - start :][:_PART_BLOCKS])
    return np.vstack(parts)


def repetition(sound: Sound) -> FloatArray:
    """Return a row for each BLOCK, of correlations by scale, register and span."""
    registers = register_onsets(sound)
    # A quiet hi-hat keeps the time as well as a loud guitar does.
    spreads = registers.std(axis=1, keepdims=True)
    registers = registers / np.sqrt((spreads + 0.1 * spreads.max() + 1e-6) * (spreads.max() + 1e-6))
    columns, finer = [], gaussian_filter1d(registers, _SCALES[0][0])
    for _, widest, step in _SCALES:
        coarser = gaussian_filter1d(registers, widest, truncate=3)
        detail, finer = (finer - coarser)[:, ::step], coarser
        columns.append(_at_scale(detail, step, SPANS))
        if step == 2:
            columns += [_at_scale(half, step, SPANS[2:3]) for half in (detail[:2], detail[2:])]
    return np.hstack(columns)
