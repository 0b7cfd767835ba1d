"""The Gantt chart for pages. The fragment holds the data, and templates/gantt.js draws it."""

import numpy as np
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from numpy.typing import NDArray

from dualshop.display.gantt_facts import job_outcomes, job_transfers, worker_transfers
from dualshop.display.html import render
from dualshop.display.palette import JOB_COLOURS
from dualshop.shop.schedule import Schedule


def gantt_assets() -> Markup:
    """The style and script that a page with charts needs once, after base.css."""
    return Markup(render("dualshop.display", "gantt_assets.html", colours=JOB_COLOURS))


def gantt_html(schedule: Schedule) -> Markup:
    """One chart with a machine view and a worker view. It is drawn when it is first shown."""
    shop = schedule.instance
    outcomes = job_outcomes(schedule)
    arrays: dict[str, NDArray[np.integer]] = {
        "firstOperation": shop.first_operation,
        "number": shop.operation_number,
        "machine": schedule.machine,
        "worker": schedule.worker,
        "start": schedule.start,
        "time": shop.mode_time[schedule.mode],
        "jobTransfer": job_transfers(schedule),
        "workerTransfer": worker_transfers(schedule),
    }
    data = {
        "scale": shop.scale,
        "jobs": shop.jobs,
        "machines": shop.machines,
        "workers": shop.workers,
        "due": [outcome.due for outcome in outcomes],
        "delay": [outcome.delay for outcome in outcomes],
        **{name: array.tolist() for name, array in arrays.items()},
    }
    return Markup(
        render(
            "dualshop.display",
            "gantt.html",
            data=htmlsafe_json_dumps(data, separators=(",", ":")),
            has_workers=bool(shop.workers),
            has_transfers=bool(shop.transfer.any()),
            has_late_jobs=any(outcome.delay for outcome in outcomes),
        )
    )
