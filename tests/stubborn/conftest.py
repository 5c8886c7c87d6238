import pytest

import stubborn
from tests import small_debate


@pytest.fixture
def door(topic):
    """The test's topic, through the front door."""
    return stubborn.open(topic.name)


@pytest.fixture
def debate(topic, door):
    small_debate.store(topic)
    return door
