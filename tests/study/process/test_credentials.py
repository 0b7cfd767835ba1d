import pytest

from dualshop.study.process.credentials import public_address, redact


@pytest.mark.parametrize(
    ("address", "public"),
    [
        ("http://host:5000/path", "http://host:5000/path"),
        ("https://me:hunter2@host", "https://host"),
        ("https://hunter2@host", "https://host"),
        ("postgresql+psycopg2://me:hunter2/@#?x@host/db", "postgresql+psycopg2://host/db"),
        ("postgresql://host/db?user=me&password=hunter2", "postgresql://host/db"),
        ("me:hunter2@host:5000", "host:5000"),
        ("https://me:hunter2%21@host", "https://host"),
    ],
)
def test_secrets_go_and_the_place_stays(address, public):
    assert public_address(address) == public
    assert redact(f"no answer from {address}", address) == f"no answer from {public}"
    if "hunter2" in address:
        assert "hunter2" not in redact("invalid port 'hunter2!'", address)


def test_a_short_secret_spoils_no_words():
    assert redact("refused: e", "http://me:e@host") == "refused: ***"
