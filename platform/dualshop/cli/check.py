"""`dualshop check`: list a schedule's conflicts."""

from pathlib import Path
from typing import Annotated

import typer

from dualshop.cli.options import ColumnOption, FormatOption, InstanceArgument, parse_columns


def check(
    instance: InstanceArgument,
    schedule: Annotated[
        Path,
        typer.Argument(metavar="SCHEDULE", help="A CSV, workbook or JSON file, as solve writes."),
    ],
    format: FormatOption = None,
    column: ColumnOption = None,
) -> None:
    """Check a schedule against its shop, and list every conflict. Exit status 1 if there is one."""
    from dualshop.api.checking import check_each
    from dualshop.display.wording import count, number, printable
    from dualshop.formats.instances import read_instance

    shop = read_instance(instance, format=format, columns=parse_columns(column))
    verdicts = check_each(shop, schedule)
    for index, verdict in enumerate(verdicts, start=1):
        prefix = f"Schedule {index}: " if len(verdicts) > 1 else ""
        if verdict.feasible:
            delay = number(verdict.total_delay)
            print(f"{prefix}Feasible: makespan {verdict.makespan}, total delay {delay}.")
        else:
            print(f"{prefix}Infeasible: {count(len(verdict.violations), 'conflict')}.")
        for rule, message in verdict.violations:
            print(f"  {rule}: {printable(message)}")
    if not all(verdicts):
        raise typer.Exit(1)
