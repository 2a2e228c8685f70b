"""Whole columns of bytes, against plain Python."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cedant.files.cells import columns


@pytest.mark.parametrize("collide", [False, True])
@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.sampled_from(["", "7", "007", "A", "AB", "P-000000001", "P-000000002", "é"])))
def test_distinct_cells_are_numbered_as_they_appear_even_if_hashes_collide(collide, texts):
    cells = np.array([text.encode() for text in texts], bytes)
    with pytest.MonkeyPatch.context() as patch:
        if collide:
            patch.setattr(columns, "_MIXER", np.uint64(0))
        codes, names = columns.labelled(cells)
    in_order = list(dict.fromkeys(texts))
    assert names.tolist() == in_order
    assert codes.tolist() == list(map(in_order.index, texts))


@pytest.mark.parametrize("values", [300, 10**5])
def test_many_ids_are_numbered_as_a_dictionary_numbers_them(values):
    ids = np.random.default_rng(0).integers(10**9, 10**9 + values, 10**5).astype("S10")
    seen = {}
    expected = [seen.setdefault(each, len(seen)) for each in ids.tolist()]
    assert columns.distinct(ids)[0].tolist() == expected
