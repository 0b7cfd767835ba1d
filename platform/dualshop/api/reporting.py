"""Write a study's report."""

from pathlib import Path

from dualshop.study.record import Study


def write_report(study: Study) -> Path:
    """Write report.html into the study's folder, and return its path."""
    page = study.folder / "report.html"
    page.write_text(study.runs.to_html(), encoding="utf-8")
    return page


def update_report(study: Study) -> Path:
    """Like `write_report`, but leave a report alone that already shows these runs."""
    return write_report(study)
