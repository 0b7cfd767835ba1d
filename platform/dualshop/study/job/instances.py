"""The instances that a job names, and what others have reached on them."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from dualshop.formats.best_known import read_best_known
from dualshop.formats.finding import instance_name
from dualshop.formats.instances import find_instances, read_instance
from dualshop.formats.notes import note
from dualshop.shop.instance import Instance


def read_instances(
    patterns: Iterable[str | os.PathLike[str]], base: Path, format: str | None
) -> dict[Path, Instance]:
    """Read each matching file once. Instances of one name are renamed after their paths."""
    paths: dict[Path, Path] = {}
    for pattern in patterns:
        for path in find_instances(pattern, base):
            paths.setdefault(path.resolve(), path)
    found = {path: read_instance(path, format=format) for path in paths.values()}
    names = {path: [found[path].name, *_longer_names(real, path)] for real, path in paths.items()}
    while True:
        counts = Counter(choices[0] for choices in names.values())
        clashes = [c for c in names.values() if counts[c[0]] > 1 and len(c) > 1]
        if not clashes:
            break
        for choices in clashes:
            del choices[0]
    return {
        path: shop if shop.name == names[path][0] else replace(shop, name=names[path][0])
        for path, shop in found.items()
    }


def _longer_names(real: Path, path: Path) -> list[str]:
    """For edata/la01.txt: la01, edata/la01, edata/la01.txt, and so on up to the whole path."""
    stem = instance_name(path)
    tails = ["/".join(real.parts[-count:]) for count in range(2, len(real.parts) + 1)]
    names = [stem, f"{real.parent.name}/{stem}", *tails]
    return [os.fsencode(name).decode(errors="backslashreplace") for name in names]


def find_tables(table: str, base: Path, files: Iterable[Path]) -> dict[Path, list[Path]]:
    """Group instance files by their table of best known values.

    It lies beside the job file, or else in an instance's folder or the one above: public
    collections keep it there, and so it follows `--instances`.
    """
    groups = defaultdict(list)
    for file in files:
        places = (folder / table for folder in (base, file.parent, (file.parent / "..").resolve()))
        if found := next((place for place in places if place.is_file()), None):
            groups[found.resolve()].append(file)
    return groups


def best_known_values(
    tables: Mapping[Path, list[Path]], instances: Mapping[Path, Instance]
) -> dict[str, float]:
    """Return the published makespan of each instance that its table names beyond doubt."""
    values = {}
    for table, files in tables.items():
        known = {name.casefold(): value for name, value in read_best_known(table).items()}
        stems = Counter(instance_name(file).casefold() for file in files)
        missing = []
        for file in files:
            name, stem = instances[file].name, instance_name(file).casefold()
            keys = [f"{file.absolute().parent.name}/{stem}", name, *[stem] * (stems[stem] == 1)]
            value = next((known[key] for key in map(str.casefold, keys) if key in known), None)
            if value is None:
                missing.append(name)
            else:
                values[name] = value
        if missing:
            note(
                f'{table} has no value for {len(missing)} of the instances, such as "{missing[0]}".'
            )
    return values
