"""The `dualshop` command."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

import dualshop
from dualshop.shop.errors import InputError

app = typer.Typer(
    help="Experiments and schedules for job shops with machines and workers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"dualshop {dualshop.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Exit status: 0 done, 1 some runs failed or the schedule is infeasible, 2 bad input."""


for _name in ("run", "report", "compare", "ui", "solve", "check", "instances"):
    if find_spec(f"dualshop.cli.{_name}"):
        _command = getattr(import_module(f"dualshop.cli.{_name}"), _name)
        if isinstance(_command, typer.Typer):
            app.add_typer(_command, name=_name)
        else:
            app.command(_name)(_command)


def main() -> None:
    """Run a command. What the user can mend is one message, not a traceback."""
    try:
        app(prog_name="dualshop")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
