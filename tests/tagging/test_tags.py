from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.features.learned.vocabulary import BROADER, KINDS, PLACES
from collection.tagging.inputs import INPUTS
from collection.tagging.tags import tags_of
from tests.music import measured, song


@cache
def band(**options):
    return measured(song(seconds=20, **options))


def test_a_fast_band_has_more_energy_than_a_slow_air_with_no_drums():
    lively, gentle = tags_of([band(bpm=150, groove="rock"), band(bpm=60, groove="none")])
    assert lively.energy > gentle.energy + 15
    assert lively.tag_scores[PLACES["calm"]] < gentle.tag_scores[PLACES["calm"]]


def test_tagging_again_or_from_an_earlier_releases_38_scores_changes_nothing():
    [first] = tags_of([band()])
    for stored in (first.tag_scores, first.tag_scores[:38]):
        [again] = tags_of([band() | vars(first) | {"tag_scores": stored}])
        assert again.tag_scores.tolist() == first.tag_scores.tolist()


def test_a_tracks_tags_do_not_depend_on_the_others_that_are_tagged_with_it():
    [alone], [_, together] = tags_of([band()]), tags_of([band(bpm=60, groove="none"), band()])
    assert together.tag_scores == pytest.approx(alone.tag_scores, abs=0.01)


@given(st.sets(st.sampled_from(sorted(set(INPUTS) - {"style_embedding", "tag_scores"}))))
def test_whatever_a_track_lacks_its_scores_are_in_range_and_no_narrow_style_tops_its_broad(lacking):
    [tags] = tags_of([band() | dict.fromkeys(lacking)])
    values = np.append(tags.tag_scores, (tags.energy, tags.valence))
    assert len(tags.tag_scores) == len(KINDS)
    assert ((values >= 0) & (values <= 100)).all()
    for narrow, broad in BROADER.items():
        assert tags.tag_scores[PLACES[narrow]] <= tags.tag_scores[PLACES[broad]]
