import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from pumphouse.hydraulics._pchip import pchip


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_scipy_on_falling_turning_and_level_points(seed):
    random = np.random.default_rng(seed)
    size = random.integers(3, 12)
    nodes = np.cumsum(random.uniform(1, 300, size))
    rises = [-random.lognormal(0, 2, size), random.normal(0, 5, size), random.integers(-1, 2, size)][seed % 3]
    values, at = 70.0 + np.cumsum(rises), np.append(np.linspace(nodes[0], nodes[-1], 200), nodes)
    np.testing.assert_allclose(pchip(nodes, values)(at), PchipInterpolator(nodes, values)(at), rtol=0, atol=1e-11)
