"""Put a study's report together, and write it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from dualshop.formats.atomic import write_atomically
from dualshop.report import manifest, summary
from dualshop.report.drawing import figure_style
from dualshop.report.findings import Findings, findings_of
from dualshop.report.gantt import gantt_assets
from dualshop.report.html import render
from dualshop.report.page import Section
from dualshop.report.sections import record, results
from dualshop.report.sections.cases import case_section
from dualshop.report.sections.sweep import sweep_section
from dualshop.report.wording import count
from dualshop.study.record import Study


def build_report(
    study: Study, first_sentences: Sequence[str] = (), first_sections: Sequence[Section] = ()
) -> Path:
    """Write report.html, tables/ and figures/ into the study's folder."""
    findings = findings_of(study)
    with figure_style():
        sections = [*first_sections, *_sections(findings)]
    files = {path: content for section in sections for path, content in section.files().items()}
    scope = [
        count(len(study.instances), "instance"),
        count(len(study.variants), "setting" if study.sweep else "algorithm"),
        count(len(study.runs), "finished run"),
    ]
    page = render(
        "report.html",
        name=study.name,
        scope=" · ".join(scope),
        cautions=summary.cautions(study),
        conclusions=[*first_sentences, *summary.conclusions(findings)],
        sections=sections,
        gantt_assets=gantt_assets(),
    )
    files[manifest.PAGE] = page.encode(errors="replace")
    for path, content in files.items():
        write_atomically(study.folder / path, content)
    manifest.replace(study, files)
    return study.folder / manifest.PAGE


def _sections(findings: Findings) -> Iterator[Section]:
    study = findings.study
    if len(study.failures):
        yield record.failure_section(study)
    if findings.claims:
        yield record.paper_section(findings)
    if findings.variants:
        if study.sweep:
            yield sweep_section(findings)
        if not findings.gaps.empty:
            yield results.gap_section(findings)
        yield results.indicator_section(findings)
        yield results.objective_section(findings)
        yield results.statistics_section(findings)
        yield case_section(findings)
    yield record.setup_section(findings)
