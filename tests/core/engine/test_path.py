"""The rule that integrates terms of every frequency at once."""

import numpy as np
import pytest

from cedant.core.engine.collective._path import path


@pytest.mark.parametrize("end", [1e-7, 0.01, 1.0])
def test_a_few_nodes_integrate_slow_and_fast_terms_alike(end):
    nodes, lengths = path(np.array([0, end]), np.full(2, 1e-6), spacing=0.05, damped=8)
    frequencies = np.geomspace(1e-3, 1e7, 200)
    exact = -np.expm1(-1j * frequencies * end) / (1j * frequencies)
    errors = np.abs(np.exp(-1j * np.outer(frequencies, nodes)) @ lengths - exact)
    assert nodes.size < 80
    assert errors[frequencies < 1].max() < 1e-11
    # A term with the spacing for its period errs all along the path, and the fastest at its ends.
    assert errors.max() < np.exp(-8) * end + 2e-6
