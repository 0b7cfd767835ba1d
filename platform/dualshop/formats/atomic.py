"""Write a file so that it is whole or absent, whatever happens midway."""

import os
import secrets
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content`, making its folder if need be. Text is stored as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    if target.is_char_device() or target.is_fifo():  # /dev/stdout must not be replaced
        target.write_bytes(data)
        return
    target = target.resolve()
    # The leading dot hides a leftover from Parquet readers and from folder listings.
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
