import pandas as pd


def scores_of(samples, key="best_makespan"):
    """`samples` maps (instance, variant) to the values of its runs."""
    rows = [(*cell, *run) for cell, values in samples.items() for run in enumerate(values)]
    return pd.DataFrame(rows, columns=["instance", "variant", "seed", key])
