import itertools
import threading

import pytest

from pumphouse._ahead import map_ahead


def test_results_keep_their_order_when_a_later_one_finishes_first():
    second_done = threading.Event()

    def work(item):
        if item == 0:
            assert second_done.wait(60)
        second_done.set()
        return item

    assert list(map_ahead(work, range(7))) == list(range(7))


def test_it_takes_only_a_few_items_ahead():
    items = itertools.count()
    results = map_ahead(str, items)
    assert next(results) == "0"
    results.close()
    assert next(items) == 3


def test_an_error_comes_in_its_turn():
    results = map_ahead(int, ["1", "first", "second"])
    assert next(results) == 1
    with pytest.raises(ValueError, match="first"):
        next(results)
