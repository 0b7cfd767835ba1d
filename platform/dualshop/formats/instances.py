"""Read and write an instance in any format."""

import gzip
import os
from pathlib import Path

from dualshop.formats import instance_json
from dualshop.formats.atomic import write_atomically
from dualshop.formats.benchmark.dialects import DIALECTS
from dualshop.formats.benchmark.read import read_benchmark
from dualshop.formats.benchmark.write import write_benchmark
from dualshop.formats.finding import builtin_names, find_instances, instance_name, locate, suffix
from dualshop.formats.notes import listing, located, note
from dualshop.formats.text import read_text
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.instance import Instance

__all__ = ["FORMATS", "builtin_names", "find_instances", "read_instance", "write_instance"]

FORMATS = ("json", "csv", "xlsx", *DIALECTS)


def read_instance(source: str | os.PathLike[str], *, format: str | None = None) -> Instance:
    """Read a shop from a file, a folder of tables or a built-in name such as "DMK01"."""
    path = locate(source)
    text = read_text(path)
    if format == "json" or text.lstrip()[:1] in ("{", "["):
        return instance_json.loads(text, name=instance_name(path), place=path)
    return read_benchmark(text, instance_name(path), path, format)


def write_instance(
    instance: Instance, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write a shop. An `InputWarning` lists whatever the format cannot hold."""
    path = Path(path)
    if format and format not in FORMATS:
        raise InputError(f'there is no format "{format}". {suggest(format, FORMATS)}')
    lost: list[str] = []
    with located(path):
        if (format or suffix(path)[1:]) == "json":
            text = instance_json.dumps(instance)
        else:
            text, lost = write_benchmark(
                instance, format or ("fjssp-w" if instance.workers else "fjsp")
            )
    write_atomically(path, gzip.compress(text.encode(), mtime=0) if path.suffix == ".gz" else text)
    if lost:
        note(f"{path}: this format drops {listing(lost)}. Write .json to keep everything.")
