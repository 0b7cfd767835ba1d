import pytest
from hypothesis import settings

from tests.shops import tiny_shop

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture
def tiny():
    return tiny_shop()
