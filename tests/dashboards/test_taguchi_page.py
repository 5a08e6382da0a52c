import pytest

from browsing import HOSTILE_NAMES, card, chart_data, overflows, table_rows
from routetune.taguchi import analyze
from routetune_dashboards.main_effects import main_effects
from routetune_dashboards.taguchi_page import write_taguchi_page

CAFE, PERCENT, FORMULA = HOSTILE_NAMES
# An L4 whose responses are powers of ten, so that the rows' S/N ratios are 0, -20, -40 and -60 dB.
ROWS = [
    {CAFE: 1, PERCENT: FORMULA, "C": "a"},
    {CAFE: 1, PERCENT: "plain", "C": "b"},
    {CAFE: 2, PERCENT: FORMULA, "C": "b"},
    {CAFE: 2, PERCENT: "plain", "C": "a"},
]
RESPONSES = [[1], [10], [100], [1000]]


def test_the_page_of_a_saturated_design_shows_its_effects_under_their_own_names(open_page, tmp_path):
    page = open_page(write_taguchi_page(analyze(ROWS, RESPONSES, goal="smaller"), tmp_path / "t.html"), width=390)
    assert page.inner_text("#answer").startswith(f"The best levels are {CAFE} = 1, 50%_a = =A1")
    assert [trace["y"] for trace in chart_data(page, "Main effects on S/N")[:3]] == [[-10, -50], [-20, -40], [-30, -30]]
    assert card(page, "Main effects on S/N").locator(".annotation-text").all_text_contents() == [CAFE, PERCENT, "C"]
    shares = [(row["Source"], row["Share (%)"], row["p"]) for row in table_rows(page, "ANOVA for S/N")]
    assert shares[:2] == [(CAFE, "80.0", "–"), (PERCENT, "20.0", "–")]
    assert not overflows(page)


def test_a_nominal_goal_shows_the_adjustment_to_its_target(open_page, tmp_path):
    analysis = analyze(ROWS, [[9, 11], [18, 23], [10, 11], [19, 22]], goal="nominal", target=20, pool="auto")
    page = open_page(write_taguchi_page(analysis, tmp_path / "t.html"))
    assert table_rows(page, "Prediction")[-1]["Setting"] == "With 50%_a = plain, for a mean of 20"


def test_only_a_given_value_that_is_among_the_levels_is_marked():
    chart = main_effects(analyze(ROWS, RESPONSES, goal="smaller"), "sn", {CAFE: 2, "C": "z"}, "Paper")
    assert [trace["y"] for trace in chart.traces if trace.get("name") == "Paper"] == [pytest.approx([-50])]
