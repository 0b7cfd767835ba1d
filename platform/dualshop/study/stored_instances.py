"""A study's own copies of its instances."""

from collections.abc import Mapping
from pathlib import Path

from dualshop.formats import instance_json
from dualshop.formats.safe import file_name
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.study.plan import Damaged, PlannedInstance


def plan_instances(instances: Mapping[str, Instance]) -> dict[str, PlannedInstance]:
    """Give each instance a file of its own, also where file names ignore case."""
    planned, taken = {}, set()
    for name, instance in instances.items():
        stem = file_name(name)
        if stem.lower() in taken:
            stem = file_name(f"{name} ")
        taken.add(stem.lower())
        planned[name] = PlannedInstance(f"{stem}.json", instance.digest)
    return planned


def current_path(study: Path, planned: PlannedInstance) -> Path:
    return study / "instances" / planned.file


def earlier_path(study: Path, planned: PlannedInstance) -> Path:
    """Where an instance goes when an edit of the job drops or changes it."""
    return study / "earlier-instances" / f"{planned.digest[:12]}-{planned.file}"


def read_stored_instance(study: Path, planned: PlannedInstance) -> Instance:
    # A driver that died while taking in an edit has moved the file but not yet the plan.
    for path in current_path(study, planned), earlier_path(study, planned):
        try:
            instance = instance_json.loads(path.read_text("utf-8"), name=path.stem, place=path)
        except (FileNotFoundError, UnicodeError, InputError):
            continue
        if instance.digest == planned.digest:
            return instance
    raise Damaged(current_path(study, planned))
