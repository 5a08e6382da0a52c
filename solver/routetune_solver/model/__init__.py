"""The problem's data types."""

from routetune_solver.model.instance import EPS, Fleet, Instance, Item, Loading, Node, Travel, Variant
from routetune_solver.model.plan import Placement, Plan, Route, TracePoint

__all__ = [
    "EPS",
    "Fleet",
    "Instance",
    "Item",
    "Loading",
    "Node",
    "Placement",
    "Plan",
    "Route",
    "TracePoint",
    "Travel",
    "Variant",
]
