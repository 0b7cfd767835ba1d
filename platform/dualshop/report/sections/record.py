"""The paper's claims, the failed runs, and what was run."""

from dualshop.report.findings import Findings
from dualshop.report.page import Block, Fold, Listing, Section
from dualshop.report.tables import record
from dualshop.report.tables.export import to_markdown
from dualshop.report.wording import count, listing
from dualshop.study.record import Study

_PAPER_RUNS, _PAPER_EVALUATIONS = 10, 50_100


def paper_section(findings: Findings) -> Section:
    blocks: list[Block] = [
        "He, Tang and Luan (Sensors 23(1):90, 2023) published neither their code nor their "
        "instances. These runs use a reading of their method on other instances, so ranks and "
        "ratios can be compared with theirs, and absolute values cannot."
    ]
    scores = findings.scores
    if len(scores):
        runs, effort = len(findings.study.seeds), round(scores["evaluations"].mean())
        if (runs, effort) != (_PAPER_RUNS, _PAPER_EVALUATIONS):
            blocks.append(
                f"This study has {count(runs, 'run')} of {effort:,} evaluations for each setting, "
                f"where the paper's full setting is {_PAPER_RUNS} of {_PAPER_EVALUATIONS:,}."
            )
    table = record.claim_table(findings)
    files = {f"tables/{table.name}.md": to_markdown(table)}
    return Section("paper", "Does the paper reproduce?", [*blocks, table], other_files=files)


def failure_section(study: Study) -> Section:
    return Section("failures", "Failed runs", [record.failure_table(study)])


def setup_section(findings: Findings) -> Section:
    study = findings.study
    blocks: list[Block] = [
        Fold("Algorithms and their parameters", [record.algorithm_table(findings)]),
        Fold("Instances", [record.instance_table(study)]),
    ]
    if study.job_text:
        blocks.append(Fold("Job file", [Listing(study.job_text)]))
    if study.versions:
        versions = (f"{name} {version}" for name, version in study.versions.items())
        blocks.append(f"Run with {listing(versions, 30)}.")
    return Section("setup", "What was run", blocks)
