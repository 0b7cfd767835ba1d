"""The paper's claims beside what was measured."""

from dualshop.analysis.claims import RATIO_TOLERANCE
from dualshop.analysis.measures import ALPHA
from dualshop.report.study_analysis import StudyAnalysis
from dualshop.report.tables.model import Best, Column, Table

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


def claim_table(analysis: StudyAnalysis) -> Table:
    return Table(
        "claims",
        "The paper's claims and what was measured",
        _RULES[analysis.study.paper or ""],
        [Column(title) for title in ("Claim", "Paper", "Measured", "Verdict")],
        [[*claim[:-1], Best(claim.verdict)] for claim in analysis.claims],
    )
