"""A shop without transfers as a PyJobShop model, solved by CP-SAT."""

from itertools import pairwise

from pyjobshop import Model

from dualshop import Instance, Schedule, check


def cp_sat_makespan(shop: Instance, seconds: float, threads: int) -> int | None:
    """Return the checked makespan of CP-SAT's best schedule, or None if it finds none."""
    model = Model()
    machines = [model.add_machine() for _ in shop.machines]
    workers = [model.add_machine() for _ in shop.workers]
    jobs = [model.add_job(release_date=release) for release in shop.release.tolist()]
    tasks = [model.add_task(jobs[job]) for job in shop.operation_job]
    for operation, machine, worker, time in zip(
        shop.mode_operation, shop.mode_machine, shop.mode_worker, shop.mode_time, strict=True
    ):
        model.add_mode(tasks[operation], [machines[machine], workers[worker]], int(time))
    for first, last in pairwise(shop.first_operation):
        for before, after in pairwise(tasks[first:last]):
            model.add_end_before_start(before, after)
    found = model.solve(time_limit=seconds, display=False, num_workers=threads).best.tasks
    if not found:
        return None
    verdict = check(shop, Schedule(shop, [t.mode for t in found], [t.start for t in found]))
    assert verdict.feasible, verdict.violations
    return int(verdict.makespan)
