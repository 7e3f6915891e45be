import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays

from collection.store.schema import blobs
from collection.works.outline import chord_signature


@given(arrays.arrays("float32", arrays.array_shapes(min_side=0)) | arrays.arrays("int8", 5))
def test_arrays_come_back_as_they_were_stored(array):
    back = blobs.unpack(blobs.pack(array))
    assert back.dtype == array.dtype
    assert np.array_equal(back, array, equal_nan=True)


@pytest.mark.parametrize("kind", ["f2", "f4", "i1", "i4"])
def test_a_large_array_is_deflated_and_loses_nothing(kind):
    array = np.random.default_rng(0).poisson(3, (60, 60)).astype(kind).T
    packed = blobs.pack(array)
    assert len(packed) < 0.6 * array.nbytes
    assert blobs.unpack(packed).dtype == array.dtype
    assert np.array_equal(blobs.unpack(packed), array)
    assert not blobs.unpack(packed).flags.writeable


def test_chord_signatures_are_unpacked_together_however_plain_they_are():
    signatures = [
        chord_signature(chords).astype("f2") for chords in (np.ones((30, 12)), np.eye(12))
    ]
    assert np.array_equal(blobs.unpack_alike(list(map(blobs.pack, signatures))), signatures)
