"""What was claimed, what was run and what failed."""

import json

from dualshop.analysis.claims import RATIO_TOLERANCE
from dualshop.analysis.measures import ALPHA
from dualshop.report import wording
from dualshop.report.findings import Findings
from dualshop.report.tables.model import Best, Column, Table
from dualshop.study.record import Study

_RULES = {
    "comparison": (
        "The paper's figures are for the cases measured here. A count is reproduced if it reaches "
        "the paper's, and partly if IAVOA alone is best on most cases. A ratio is reproduced if it "
        f"is at most {RATIO_TOLERANCE} above the paper's, and partly if it is under 1."
    ),
    "taguchi": (
        f"A best level is judged only if the analysis of variance finds, at {ALPHA}, that its "
        "factor matters. The means in the paper's Table 4 are not compared, since two of its "
        "deltas do not follow from their columns."
    ),
    "ablation": (
        "Ahead means that A12 is above 0.5. A verdict needs a significant sign test over the "
        "instances, or an instance that is significant after Holm's correction over them. "
        "Partly supported means significant in both directions."
    ),
}


def claim_table(findings: Findings) -> Table:
    return Table(
        "claims",
        "The paper's claims and what was measured",
        _RULES[findings.study.paper or ""],
        [Column(title) for title in ("Claim", "Paper", "Measured", "Verdict")],
        [[*claim[:-1], Best(claim.verdict)] for claim in findings.claims],
    )


def failure_table(study: Study) -> Table:
    failures = study.failures[["variant", "instance", "seed", "reason"]]
    return Table(
        "failures",
        "Failed runs",
        "These runs are in no other table. Running the study again tries them again.",
        [Column("Algorithm"), Column("Instance"), Column("Seed", str), Column("Reason")],
        list(failures.itertuples(index=False)),
    )


def algorithm_table(findings: Findings) -> Table:
    study = findings.study
    runs = findings.scores.groupby("variant")
    done, effort = runs.size(), runs[["evaluations", "seconds"]].mean()
    effort = effort.reindex([variant.name for variant in study.variants])
    rows = [
        [
            variant.name,
            variant.use,
            int(done.get(variant.name, 0)),
            *effort.loc[variant.name],
            ", ".join(f"{key} = {setting(value)}" for key, value in variant.params.items()),
        ]
        for variant in study.variants
    ]
    columns = [Column("Algorithm"), Column("Uses"), Column("Runs", str)]
    columns += [Column("Evaluations", "{:,.0f}".format), Column("Seconds", wording.two_decimals)]
    note = "Evaluations and seconds are means over the runs. Seconds are search time."
    return Table("algorithms", "Algorithms", note, [*columns, Column("Parameters")], rows)


def instance_table(study: Study) -> Table:
    sizes = ("Jobs", "Operations", "Machines", "Workers")
    rows = [
        [name, shop.num_jobs, shop.num_operations, shop.num_machines, shop.num_workers]
        for name, shop in study.instances.items()
    ]
    columns = [Column("Instance"), *(Column(size, str) for size in sizes)]
    return Table("instances", "Instances", "", columns, rows)


def setting(value: object) -> str:
    """Write a parameter's value as a job file would."""
    return json.dumps(value, ensure_ascii=False, default=str)
