"""A study's main tables on the terminal."""

from dualshop.study.record import Study


def print_study(study: Study) -> None:
    """Print the best objectives per instance."""
    best = study.runs.groupby(["instance", "variant"])[["best_makespan", "best_total_delay"]].min()
    print(best.to_string())
