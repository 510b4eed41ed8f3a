"""A receiver of notifications."""

import pytest

from support.webhook import webhook


@pytest.fixture
def hook():
    with webhook() as receiver:
        yield receiver
