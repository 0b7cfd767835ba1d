"""Do what is missing of some studies, on one Ray cluster."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from dualshop.shop.instance import Instance
from dualshop.study.cluster.executor import open_executor
from dualshop.study.job.resolve import ResolvedJob
from dualshop.study.progress import Meter, Notices
from dualshop.study.store.writer import Store
from dualshop.study.task import Task


def complete(
    studies: Sequence[tuple[ResolvedJob, Store]],
    address: str | None,
    cpus: int | None,
    notices: Notices,
) -> None:
    """Run the missing tasks. However this ends, what has finished is saved."""
    tasks: list[Task] = []
    instances: dict[str, Instance] = {}
    homes: dict[str, tuple[Store, str, int]] = {}
    for number, (job, store) in enumerate(studies):
        # Two studies may hold the same run, or give one name to different instances.
        for task in job.tasks(done=store.outcomes):
            shop = job.instances[task.instance]
            numbered = replace(
                task, run_id=f"{number}/{task.run_id}", instance=f"{number}/{shop.name}"
            )
            tasks.append(numbered)
            instances[numbered.instance] = shop
            size = 1 if task.budget.seconds else shop.num_operations
            homes[numbered.run_id] = store, task.run_id, size
    if not tasks:
        return
    meter = Meter(notices, len(tasks), sum(size for _, _, size in homes.values()))
    try:
        with open_executor(address, cpus, notices.say) as executor, meter:
            for outcome in executor.run(tasks, instances):
                if outcome is not None:
                    store, run_id, size = homes[outcome.run_id]
                    store.add(replace(outcome, run_id=run_id))
                    meter.count(size, failed=outcome.failure is not None)
                meter.tick()
                for _, store in studies:
                    store.save_if_due()
        for _, store in studies:
            store.save()
    except BaseException:
        for _, store in studies:
            with suppress(OSError):  # the first error is the one to report
                store.save()
        raise
