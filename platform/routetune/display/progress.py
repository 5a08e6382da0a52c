"""Progress on standard error: a live bar in a terminal, and a line now and then in a log."""

import time
from collections.abc import Sequence
from datetime import timedelta
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from routetune.scheduling.session import Watcher
from routetune.study.runs import Run
from routetune.tracking.tracker import TrackingStatus

LOG_EVERY_SECONDS = 15


class ProgressDisplay(Watcher):
    def __init__(self, name: str, *, visible: bool) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._visible = visible
        self._is_live = visible and self._console.is_terminal
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TextColumn("{task.fields[figures]}")
        self._bar = Progress(*columns, console=self._console, transient=True, refresh_per_second=4)
        self._task = self._bar.add_task(f"{name}: starting", total=None, figures="")
        self._name = name
        self._phase = "starting"
        self._done = self._planned = 0
        self._best = ""
        self._first_result: tuple[float, int] | None = None
        self._logged_at = time.monotonic()

    def __enter__(self) -> Self:
        if self._is_live:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if self._is_live:
            self._bar.stop()

    def announce(self, message: str) -> None:
        if self._visible:
            self.warn(message)

    def warn(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)

    def begin(self, done: int, planned: int) -> None:
        self._done, self._planned = done, planned

    def best(self, score: float, axis: str) -> None:
        self._best = f"best gap {score:z.2f}%" if axis == "gap (%)" else f"best: {score:.4g} {axis}"

    def expect(self, runs: int) -> None:
        self._planned = self._done + runs

    def recorded(self, runs: Sequence[Run]) -> None:
        if runs:
            self._done += len(runs)
            self._phase = "final race" if runs[-1].request.step == "final" else runs[-1].request.phase
            self._first_result = self._first_result or (time.monotonic(), self._done)
        self._show_runs()

    def end_of_runs(self) -> None:
        self._planned, self._phase = self._done, "done"
        self._logged_at -= LOG_EVERY_SECONDS
        self._show_runs()

    def tracking(self, status: TrackingStatus) -> None:
        figures = f"{status.backlog} runs to go" if status.backlog else ""
        done = None if status.backlog is None else self._done - status.backlog
        self._show("MLflow is not answering" if status.error else "logging to MLflow", figures, done, self._done)

    def _show_runs(self) -> None:
        total = max(self._planned, self._done)
        figures = [f"{self._done}/{total} runs"]
        if self._best:
            figures.append(self._best)
        if self._first_result and self._first_result[1] < self._done < total:
            since, done_then = self._first_result
            seconds = (time.monotonic() - since) / (self._done - done_then) * (total - self._done)
            figures.append(f"{timedelta(seconds=round(seconds))} left")
        self._show(self._phase, ", ".join(figures), self._done, total)

    def _show(self, activity: str, figures: str, done: int | None, total: int) -> None:
        if self._is_live:
            self._bar.update(
                self._task, description=f"{self._name}: {activity}", figures=figures, completed=done, total=total
            )
        elif time.monotonic() - self._logged_at >= LOG_EVERY_SECONDS:
            self._logged_at = time.monotonic()
            self.announce(f"{self._name}: {activity}, {figures}".removesuffix(", "))
