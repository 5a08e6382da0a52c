import csv
import json
from dataclasses import replace

import pytest

from file_samples import saved, saved_tables
from routetune_solver.errors import InputError
from routetune_solver.formats.plan_file import plan_from_json, plan_to_json, read_plan, write_plan
from routetune_solver.formats.route_sheet import write_route_sheet
from routetune_solver.importing import import_instance
from routetune_solver.model import Placement, Plan, Route, TracePoint, Variant
from support import shared

ROUTE = Route((2, 1), 490.0, (Placement(2, 0, 0, 0), Placement(1, 1, 0.1 + 0.2, 3, True), Placement(1, 0, 1, 0)))
PLAN = Plan(instance="i", feasible=True, objective=70.0, routes=(ROUTE,), variant=Variant(rotation=True, lifo=False))


@pytest.mark.parametrize(
    "plan",
    [
        replace(PLAN, algorithm="sa", params={"a": 1}, seed=0, optimal=False, trace=(TracePoint(1, 0.5, 70.0),)),
        Plan(instance="i", feasible=False, objective=None, reason="No time."),
    ],
)
def test_writing_loses_nothing(tmp_path, plan):
    write_plan(plan, tmp_path / "p.json")
    assert read_plan(tmp_path / "p.json") == plan


def test_the_example_plan_is_written_as_it_was_read():
    path = shared("examples/paper-01.plan.json")
    assert plan_to_json(read_plan(path)) == json.loads(path.read_text()) | {"variant": {}, "params": {}}


def test_foreign_keys_are_ignored_but_a_mistyped_one_is_not(tmp_path):
    assert plan_from_json(plan_to_json(PLAN) | {"solved_by": "another program"}) == PLAN
    with pytest.raises(InputError, match=r"p.json: unknown key 'varient'. Did you mean 'variant'"):
        read_plan(saved(tmp_path, "p.json", plan_to_json(PLAN) | {"varient": {"lifo": True}}))


def test_stop_names_reach_the_plan_file(tmp_path):
    write_plan(PLAN.with_names(import_instance(*saved_tables(tmp_path))), tmp_path / "p.json")
    assert '"names": ["Müller", "Café Ré"]' in (tmp_path / "p.json").read_text(encoding="utf-8")


def sheet_rows(instance, plan, folder):
    write_route_sheet(instance, plan, folder / "sheet.csv")
    return (folder / "sheet.csv").read_text(encoding="utf-8-sig").splitlines()


def test_the_route_sheet_has_clock_times_and_item_positions(tmp_path):
    # The second leg starts before the rush and the third within it: 11 minutes become 16.5.
    assert sheet_rows(import_instance(*saved_tables(tmp_path)), PLAN, tmp_path) == [
        "vehicle,sequence,node,stop,arrival,departure,weight,item,item_name,x,y,width,length,rotated",
        "1,0,0,Depot,,07:00:00,,,,,,,,",
        "1,1,2,Müller,07:20:30,07:25:30,30,0,,0,0,1,1.2,no",
        "1,2,1,Café Ré,07:56:30,07:58:30,7.5,0,,1,0,0.8,1.2,no",
        "1,2,1,Café Ré,07:56:30,07:58:30,,1,,0.3,3,1.2,0.8,yes",
        "1,3,0,Depot,08:15:00,,,,,,,,,",
    ]


def test_the_route_sheet_follows_the_plans_variant(tmp_path):
    # Under fifo, 4.5 of the 31 minutes pass before the rush and the other 26.5 take half as long again.
    rows = sheet_rows(import_instance(*saved_tables(tmp_path)), replace(PLAN, variant=Variant(fifo=True)), tmp_path)
    assert list(csv.DictReader(rows))[2]["arrival"] == "08:09:45"


def test_a_stop_name_is_no_formula_in_the_route_sheet(tmp_path):
    instance = import_instance(*saved_tables(tmp_path))
    instance = replace(instance, nodes=(*instance.nodes[:2], replace(instance.nodes[2], name="=1+1")))
    assert list(csv.DictReader(sheet_rows(instance, PLAN, tmp_path)))[1]["stop"] == "'=1+1"
