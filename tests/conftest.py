import signal

import pytest
from hypothesis import settings

from tests.shops import tiny_shop

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
# Started in a shell's background, we and our commands would ignore the Ctrl-C that tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def tiny():
    return tiny_shop()
