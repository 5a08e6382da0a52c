import numpy as np
import pytest
from scipy import stats

from routetune.analysis.comparison import compare, friedman, holm, mean_ranks
from routetune.tuner.standings import fit_standings
from study_support import conduct_here, noise


def test_the_paired_test_agrees_with_scipy():
    a, b = [1.0, 2.2, 2.9, 4.1, 5.0, 6.5], [1.5, 2.1, 3.8, 4.9, 5.6, 6.9]
    found, expected = compare(a, b, 0.5), stats.ttest_rel(b, a)
    assert found["p_value"] == pytest.approx(expected.pvalue)
    assert found["interval"] == pytest.approx(list(expected.confidence_interval()))
    assert found["effect_size"] == pytest.approx(expected.statistic / 6**0.5)
    assert found["wilcoxon_p"] == pytest.approx(4 / 64)
    assert (found["verdict"], compare(b, a, 0.5)["verdict"]) == ("better", "worse")


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [([1], [9], "undecided"), ([1, 2], [1, 2], "no real difference"), ([1, 5, 2], [2, 3, 4], "undecided")],
)
def test_thin_evidence_claims_nothing(a, b, verdict):
    assert compare(a, b, 0.5)["verdict"] == verdict


def test_no_real_difference_needs_the_whole_interval_within_the_margin():
    a, b = [1.0, 2.0, 3.0, 4.0], [1.2, 1.8, 3.3, 3.9]
    _, high = compare(a, b, 1)["interval"]
    assert [compare(a, b, margin)["verdict"] for margin in (high + 0.01, high - 0.01)] == [
        "no real difference",
        "undecided",
    ]


def test_the_instances_said_to_be_needed_decide_about_four_times_in_five():
    rng = np.random.default_rng(5)
    pilot = stats.zscore(rng.normal(size=10), ddof=1) + 0.4
    needed = compare(np.zeros(10), pilot, 0.1)["instances_needed"]
    powers = stats.ttest_1samp(rng.normal(0.4, 1, (2000, needed)), 0, axis=1).pvalue < 0.05
    assert powers.mean() == pytest.approx(0.8, abs=0.04)


def test_holm_steps_down_and_stays_monotone():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_ranks_and_friedman_on_a_table_checked_by_hand():
    gaps = {"a": [1, 1, 1, 1], "b": [2, 2, 2, 3], "c": [3, 3, 3, 2]}
    assert mean_ranks(gaps) == {"a": 1, "b": 2.25, "c": 2.75}
    assert friedman(gaps)["statistic"] == pytest.approx(6.5)
    assert friedman({"a": [0, 0], "b": [0, 0], "c": [0, 0]})["p_value"] == 1


def test_standings_see_through_the_luck_of_the_draw():
    """Configuration 1 is worse than 2, but has only met the easy instances."""
    effects, difficulty = np.array([0.0, 2.0, 1.0]), np.array([-10.0, -5.0, 5.0, 10.0])
    configs, pairs = np.array([0, 0, 0, 0, 1, 1, 2, 2]), np.array([0, 1, 2, 3, 0, 1, 2, 3])
    standings = fit_standings(configs, pairs, pairs, effects[configs] + difficulty[pairs], 3)
    assert standings.scores == pytest.approx(effects, abs=0.05)
    assert standings.beaten(2).tolist() == [False, True, True]


def test_a_benchmark_tests_over_instances_not_seeds(tmp_path):
    contenders = [{"name": str(x), "params": {"x": x}} for x in (0.2, 0.0, 0.1)]
    keys = {"kind": "benchmark", "repeats": 7, "contenders": contenders}
    result, ledger, _ = conduct_here(
        keys, tmp_path, lambda size, seed, p: size * (1 + p["x"] + noise(seed, p, 0.01)), 3
    )
    assert len(ledger.runs) == 3 * 6 * 7
    assert [(row["config"], row["mean_rank"]) for row in result["contenders"]] == [("0.0", 1), ("0.1", 2), ("0.2", 3)]
    assert result["contenders"][2]["mean_gap"] == pytest.approx(0)
    assert [pair["p_holm"] for pair in result["pairwise"]] == holm([pair["p_value"] for pair in result["pairwise"]])
    assert {(pair["instances"], pair["verdict"]) for pair in result["pairwise"]} == {(6, "better")}
    assert "after Holm's correction" in result["headline"]
