"""How exactly each moment's onsets recur nearby, at several scales of detail.

A groove repeats its own swing and syncopation, so neither lowers the match. Jitter wipes out the
finest scale first, and a drifting tempo the longest span.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.ability.playing.faults.slips import shares, slips
from collection.features.arrays import FloatArray
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.kernel import kernel
from collection.features.rhythm.onset_strength import register_onsets

BLOCK = 64  # Frames: 0.37 s.
SHORTEST_LAG, LONGEST_LAG = 24, 544  # From 0.14 to 3.2 s, both forwards and backwards.
SPANS = (1, 3, 7, 19)  # The numbers of blocks over which one lag must hold.
# Each scale keeps the detail between two Gaussian widths, and every so many frames of it.
_FINE, _MIDDLE, _COARSE = (0.7, 2.0, 1), (1.2, 6.0, 2), (5.0, 14.0, 4)
_PART_BLOCKS = 256  # Matched at once, which bounds the memory.
_RIPPLE = 1e-4  # Less power than this is the ripple of a steady sound, and matches nothing.


@kernel
def _products(padded: FloatArray, size: int, reach: int) -> FloatArray:
    """Multiply each block of the rows by what lies at each lag from it."""
    sums = np.empty(((len(padded) - 2 * reach) // size, 2 * reach + 1), np.float32)
    flat, width, last = padded.ravel(), np.uint64(padded.shape[1]), sums.shape[1] - 4
    for block in range(len(sums)):
        here = flat[(block * size + reach) * padded.shape[1] :][: size * padded.shape[1]]
        for step in range(0, last + 4, 4):  # Four lags at a time share their reads.
            lag = min(step, last)
            a = b = c = d = np.float32(0)
            start = np.uint64(block * size + lag) * width  # Unsigned, so that it vectorises.
            for i in range(len(here)):
                place = start + np.uint64(i)
                a += here[i] * flat[place]
                b += here[i] * flat[place + width]
                c += here[i] * flat[place + width + width]
                d += here[i] * flat[place + width + width + width]
            row = sums[block, lag:]  # Assigning to a slice would take seconds to compile.
            row[0], row[1], row[2], row[3] = a, b, c, d
    return sums


@kernel
def _add(sums: FloatArray, row: FloatArray, factor: np.float32) -> None:
    for place in range(len(sums)):
        sums[place] += factor * row[place]


@kernel
def _matches(
    products: FloatArray, energy: FloatArray, size: int, nearest: int, span: int
) -> FloatArray:
    """Return the best correlation of each span of blocks, and the RMS of all the positive ones.

    `energy` is the running sum of the padded envelopes' power.
    """
    count, reach = len(products), products.shape[1] // 2
    out, sums = np.empty((count, 2), np.float32), np.empty(products.shape[1], np.float32)
    squares, start, end = np.empty(len(sums), np.float32), 0, 0
    sums[:] = 0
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


@kernel
def _correlations(products: FloatArray, energy: FloatArray, size: int, nearest: int) -> FloatArray:
    """Normalise each block's products as `_matches` does for a span of one."""
    out, reach = np.empty_like(products), products.shape[1] // 2
    floor = np.float32(_RIPPLE * size)
    for block in range(len(out)):
        before, after = energy[block * size :], energy[(block + 1) * size :]
        power = after[reach] - before[reach] + floor
        for lag in range(out.shape[1]):
            other = max(after[lag] - before[lag] + floor, np.float32(0.5) * power)
            out[block, lag] = products[block, lag] / np.sqrt(power * other)
        out[block, reach - nearest : reach + nearest] = 0
    return out


@kernel
def _filtered(padded: FloatArray, taps: FloatArray) -> FloatArray:
    """Filter each row. SciPy takes several times as long."""
    out = np.empty((len(padded), padded.shape[1] - len(taps) + 1), np.float32)
    out[:] = 0
    for row in range(len(out)):
        for first in range(0, out.shape[1], 2048):
            for tap in range(len(taps)):
                _add(out[row, first : first + 2048], padded[row, first + tap :], taps[tap])
    return out


def _detail(registers: FloatArray, scale: tuple[float, float, int]) -> FloatArray:
    impulse = np.eye(1, 2 * (reach := round(3 * scale[1])) + 1, reach, np.float32)[0]
    finer, coarser = (
        gaussian_filter1d(impulse, width, truncate=3, mode="constant") for width in scale[:2]
    )
    padded = np.pad(registers, ((0, 0), (reach, reach)), "symmetric")
    return np.ascontiguousarray(_filtered(padded, finer - coarser)[:, :: scale[2]])


def _matched(
    detail: FloatArray, step: int, spans: tuple[int, ...]
) -> tuple[FloatArray, FloatArray]:
    """Return each block's matches over these spans, and the counts of its slips."""
    size, reach, nearest = BLOCK // step, LONGEST_LAG // step, SHORTEST_LAG // step
    count, margin = -(-detail.shape[1] // size), max(SPANS) // 2
    padded = np.pad(detail, ((0, 0), (reach, reach + count * size - detail.shape[1])))
    matches, counts = [], []
    for first in range(0, count, _PART_BLOCKS):
        start, end = max(0, first - margin), min(count, first + _PART_BLOCKS + margin)
        part = np.ascontiguousarray(padded[:, start * size : end * size + 2 * reach].T)
        products = _products(part, size, reach)
        energy = np.append(0, np.cumsum(np.einsum("ij,ij->i", part, part), dtype=float)).astype(
            "f4"
        )
        kept = slice(first - start, first - start + _PART_BLOCKS)
        rows = np.hstack([_matches(products, energy, size, nearest, span) for span in spans])
        matches.append(rows[kept])
        correlations = _correlations(products, energy, size, nearest)
        counts.append(slips(correlations, FRAME_RATE_HZ / step)[kept])
    return np.vstack(matches), np.vstack(counts)


def repetition(sound: Sound) -> FloatArray:
    """Return a row for each BLOCK, of correlations and slips by scale, register and span."""
    registers = register_onsets(sound)
    # A quiet hi-hat keeps the time as well as a loud guitar does.
    spreads = registers.std(axis=1, keepdims=True)
    registers = registers / np.sqrt((spreads + 0.1 * spreads.max() + 1e-6) * (spreads.max() + 1e-6))
    middle, step = _detail(registers, _MIDDLE), _MIDDLE[2]
    matches, counts = _matched(middle, step, SPANS)
    columns = [matches, shares(counts, is_pooled=False), shares(counts, is_pooled=True)]
    for matches, counts in (
        *(_matched(_detail(registers, scale), scale[2], SPANS) for scale in (_FINE, _COARSE)),
        *(_matched(half, step, SPANS[2:3]) for half in (middle[:2], middle[2:])),
    ):
        columns += [matches, shares(counts.sum(axis=1), is_pooled=True)]
    return np.hstack(columns)
