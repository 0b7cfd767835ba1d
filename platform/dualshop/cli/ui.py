"""`dualshop ui`"""

import os
import signal
import sys
import webbrowser
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def ui(
    results: Annotated[Path, typer.Argument(help="The folder that holds the studies.")] = Path(
        "results"
    ),
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 5000.")
    ] = None,
) -> None:
    """Browse the tracked runs in MLflow's UI, on this computer only."""
    from dualshop.study.tracking.viewer import show_ui

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        show_ui(results, port, _announce)


def _announce(address: str, pages: Mapping[str, str]) -> None:
    lines = [f"  {name}: {page}" for name, page in pages.items()]
    print(f"MLflow is at {address} until Ctrl-C.", *lines, sep="\n", flush=True)
    has_desktop = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if sys.stdout.isatty() and has_desktop:
        webbrowser.open(next(iter(pages.values()), address))
