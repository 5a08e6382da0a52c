"""Taguchi design and analysis, for any experiment."""

from routetune.taguchi.analysis import analyze, predict
from routetune.taguchi.arrays import Design, choose_array
from routetune.taguchi.ratios import signal_to_noise

__all__ = ["Design", "analyze", "choose_array", "predict", "signal_to_noise"]
