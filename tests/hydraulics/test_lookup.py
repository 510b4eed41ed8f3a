import numpy as np
import pytest

from pumphouse.hydraulics._lookup import look_up


@pytest.mark.parametrize("right", [None, 0.0])
@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_numpy_on_uneven_and_repeated_nodes(seed, right):
    random = np.random.default_rng(seed)
    size = random.choice([1, 2, 3, 50, 2049])
    steps = [np.ones(size), random.lognormal(0, 4, size), random.integers(0, 2, size) * 0.1][seed % 3]
    nodes, values = np.cumsum(steps) - 5, random.normal(0, 100, size)
    odd = [np.nan, np.inf, -np.inf, 1e300, -1e300, *nodes, *np.nextafter(nodes, -np.inf), *np.nextafter(nodes, np.inf)]
    at = random.permutation(np.append(random.uniform(nodes[0] - 1, nodes[-1] + 1, 5000), odd))
    expected = np.interp(at, nodes, values, right=right)
    np.testing.assert_allclose(look_up(at, nodes, values, right), expected, rtol=0, atol=1e-12)
