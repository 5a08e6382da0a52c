import math

import numpy as np
import pandas as pd

from routetune_dashboards.study.run_charts import median_best, performance_profiles


def curve(*points):
    return np.array([time for time, _ in points]), np.array([gap for _, gap in points])


def share_within(trace, limit):
    return trace["y"][np.searchsorted(trace["x"], limit, "right") - 1]


def test_convergence_waits_until_most_runs_are_feasible():
    curves = [curve((1, 9), (3, 1)), curve((2, 5), (4, 2)), curve()]
    assert median_best(curves, np.array([1, 2, 3, 4])).tolist() == [math.inf, 9, 5, 2]


def test_profiles_count_an_unsolved_run_against_its_contender_and_leave_out_pairs_not_run_by_all():
    runs = pd.DataFrame(
        [
            ("a", "first", 1, 1.0, 4.0),
            ("b", "first", 1, 3.0, 1.0),
            ("a", "second", 1, 7.0, 2.0),
            ("b", "second", 1, None, 0.1),
            ("a", "third", 1, None, 2.0),
        ],
        columns=["config", "instance", "seed", "gap", "runtime"],
    )
    cost, time = (chart.traces for chart in performance_profiles(runs, ["a", "b"]))
    assert [share_within(cost[0], limit) for limit in (0, 99)] == [100, 100]
    assert [share_within(cost[1], limit) for limit in (1.9, 2, 99)] == [0, 50, 50]
    assert [share_within(time[0], limit) for limit in (1, 3.9, 4)] == [50, 50, 100]
    assert [share_within(time[1], limit) for limit in (1, 99)] == [50, 50]
