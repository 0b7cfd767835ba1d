"""Arguments that several commands share."""

from typing import Annotated

import typer

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, a folder of CSV files, or a built-in name such as DMK01.",
        show_default=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        help="Read the instance as json, csv, xlsx, fjsp, fjssp-w, jsp or taillard.",
        show_default="told from the file",
    ),
]
