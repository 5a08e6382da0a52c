"""What tests in several folders share: the public data, the independent plan checker and the command line."""

import importlib.util
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("ROUTETUNE_TEST_SHARED", ROOT.parent / "shared"))
COMMAND = [sys.executable, "-m", "routetune"]


def shared(relative):
    """A path in the folder of outside test material. Skips the test if it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is outside test material and is not present")
    return path


@cache
def independent_checker():
    spec = importlib.util.spec_from_file_location("check_plan", shared("check_plan.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def routetune(*arguments, timeout=300, **options):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=timeout, check=False, **options
    )
