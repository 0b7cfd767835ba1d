"""`dualshop solve`: schedule one shop."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Literal

import typer

from dualshop.cli.options import ColumnOption, FormatOption, InstanceArgument, parse_columns
from dualshop.shop.errors import InputError


def solve(
    instance: InstanceArgument,
    algorithm: Annotated[
        str, typer.Option(help="local-search, iavoa, nsga2, spea2, or your own as file.py:Class.")
    ] = "local-search",
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="A parameter of the algorithm. Repeatable."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of the search.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop after this much search.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(help="Stop after this many candidates, with a repeatable result.")
    ] = None,
    objective: Annotated[
        Literal["both", "makespan", "total-delay"],
        typer.Option(help="Find the front of both objectives, or the best schedule for one."),
    ] = "both",
    cpus: Annotated[int, typer.Option(help="How many CPUs local-search uses.")] = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the schedules, a workbook and a page here."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result as JSON, not as a table.")
    ] = False,
    format: FormatOption = None,
    column: ColumnOption = None,
) -> None:
    """Find schedules for one shop. Ctrl-C stops the search and keeps the best so far."""
    from dualshop.algorithms.errors import AlgorithmError
    from dualshop.api.solving import Search
    from dualshop.formats.finding import locate
    from dualshop.formats.instances import read_instance
    from dualshop.planning.console import live_progress, print_plan
    from dualshop.planning.folder import prepare_folder, write_plan
    from dualshop.planning.plan import plan_json

    # What a user's algorithm prints must not end up in the JSON.
    with redirect_stdout(sys.stderr):
        params = _parse_settings(settings or [])
        search = Search(algorithm, params, seed, time_limit, evaluations, objective, cpus)
        shop = read_instance(instance, format=format, columns=parse_columns(column))
        if out is not None:
            prepare_folder(out, locate(instance))
        try:
            with live_progress(shop) as show:
                plan = search.run(shop, show)
        except AlgorithmError as error:
            print(f"error: {algorithm} failed: {error}", file=sys.stderr)
            raise typer.Exit(1) from None

    # A closed pipe must not cost the files, nor a full disk the table.
    try:
        if as_json:
            print(plan_json(plan), end="", flush=True)
        else:
            print_plan(plan)
    finally:
        if out is not None:
            print(f"Writing the plan to {out} ...", file=sys.stderr)
            folder = write_plan(plan, out)
            print(f"Open {folder / 'plan.html'} or {folder / 'plan.xlsx'}.", file=sys.stderr)


def _parse_settings(settings: list[str]) -> dict[str, str]:
    params = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(
                f'--set "{setting}" has no value. Write key=value, as in population=50.'
            )
        params[key.strip()] = value.strip()
    return params
