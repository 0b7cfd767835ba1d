"""Tables 6 and 7 with their figures, the gaps, and the statistics."""

from dualshop.analysis.measures import ALPHA
from dualshop.analysis.pairwise import TOO_FEW
from dualshop.report import summary
from dualshop.report.figures.boxes import indicator_boxes
from dualshop.report.figures.objectives import objective_lines
from dualshop.report.figures.ranks import critical_difference_diagram
from dualshop.report.findings import Findings
from dualshop.report.page import Block, Fold, Picture, Section
from dualshop.report.tables import results, statistics


def indicator_section(findings: Findings) -> Section:
    caption = (
        "Indicators of all runs on all instances. A box spans the quartiles, the marker is the "
        f"median, and the whiskers reach the extremes.{_only_leaders(findings)}"
    )
    boxes = Picture.of(indicator_boxes(findings), "indicator-boxes", caption)
    return Section("indicators", "Indicators", [results.indicator_table(findings), boxes])


def objective_section(findings: Findings) -> Section:
    blocks: list[Block] = [results.objective_table(findings)]
    if len(findings.instances) > 1:
        caption = f"The best values of Table 7, instance by instance.{_only_leaders(findings)}"
        blocks.append(Picture.of(objective_lines(findings), "objective-lines", caption))
    return Section("objectives", "Objectives", blocks)


def gap_section(findings: Findings) -> Section:
    tables = [results.gap_summary_table(findings), results.gap_table(findings)]
    return Section("gaps", "Best known values", tables)


def statistics_section(findings: Findings) -> Section:
    if len(findings.variants) < 2:
        return Section(
            "statistics", "Statistics", ["One algorithm has nothing to be tested against."]
        )
    blocks: list[Block] = [summary.ranking_sentence(findings)]
    if test := findings.friedman:
        caption = (
            "Critical-difference diagram. A black bar joins algorithms whose mean ranks are too "
            f"close for Nemenyi's test at {ALPHA}, or all of them if Friedman's test finds no "
            f"difference.{_only_leaders(findings)}"
        )
        figure = critical_difference_diagram(findings, test)
        blocks += [Picture.of(figure, "critical-difference", caption)]
    if len(findings.ranks) > 1:
        blocks += [statistics.rank_table(findings)]
    else:
        blocks += ["Friedman's test needs two instances with runs of every algorithm."]

    tables = {m: statistics.pair_table(findings.pair_tests(m), m) for m in findings.measures}
    tests = findings.pair_tests(findings.primary)
    if len(findings.tested) < len(findings.variants):
        blocks.append(
            f"The leading {len(findings.tested)} algorithms are tested in pairs, with the "
            f"correction for the pairs of all {len(findings.variants):,}."
        )
    if (tests["outcome"] == TOO_FEW).all():
        blocks += summary.pair_sentences(findings)
    else:
        blocks.append(statistics.win_table(findings))
    if not tests.empty:
        blocks.append(Fold("The tests on each instance", [tables.pop(findings.primary)]))
    attachments = [statistics.friedman_table(findings), *tables.values()]
    return Section("statistics", "Statistics", blocks, attachments)


def _only_leaders(findings: Findings) -> str:
    shown, all_ = len(findings.looks), len(findings.variants)
    return f" Figures show the leading {shown} of {all_:,}." if shown < all_ else ""
