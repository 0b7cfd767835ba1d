"""Keep the secrets in an address out of whatever is shown or stored."""

import re
from urllib.parse import unquote

# Greedy up to the last "@": people paste passwords with "/" or "@" in them unescaped.
_ADDRESS = re.compile(
    r"(?P<scheme>[\w+.-]+://)?(?:(?P<login>.*)@)?(?P<place>[^?#]*)(?P<query>.*)", re.DOTALL
)


def public_address(address: str) -> str:
    """The address without its user, password and query."""
    parts = _split(address)
    return parts["scheme"] + parts["place"]


def redact(text: str, address: str) -> str:
    """Remove the address's secrets from another library's message, however it quotes them."""
    parts = _split(address)
    text = text.replace(address, public_address(address))
    text = re.sub(r"://[^\s/]*@", "://", text)
    user, colon, password = parts["login"].partition(":")
    secrets = [password if colon else user, *re.findall(r"=([^&]+)", parts["query"])]
    # A URL parser cuts an unescaped password at these, and may then quote a piece.
    pieces = [piece for secret in secrets for piece in re.split(r"[/?#@]", secret)]
    for secret in sorted({*secrets, *map(unquote, secrets), *pieces} - {""}, key=len, reverse=True):
        # A short one may be part of an innocent word.
        edge = r"\b" if len(secret) < 4 else ""
        text = re.sub(edge + re.escape(secret) + edge, "***", text)
    return text


def _split(address: str) -> dict[str, str]:
    match = _ADDRESS.fullmatch(address)
    assert match  # every part is optional
    return match.groupdict("")
