"""The process that follows a ledger and delivers it to MLflow, so that a slow store never holds up solving.

Standard input brings its order as one JSON line, and later a second line when the study has finished. When that
input closes, as it also does if the driver is killed, the process stops. It reports in JSON lines on standard output.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from routetune.tracking.store import EMBEDDED_URI, OFFLINE, prepare_embedded_store, redact
from routetune.workspace.ledger import LedgerReader

if TYPE_CHECKING:
    from routetune.tracking.delivery import Delivery

PATIENCE_SECONDS = 20
"""How long a finished study waits for a store that makes no progress."""
STOP_GRACE_SECONDS = 2
# A repeated request could create a run twice, so retrying is left to the delivery, which looks first.
_CLIENT_SETTINGS = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0", "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true"}


class Courier:
    def __init__(self, folder: Path, uri: str | None, recheck: bool) -> None:
        self._folder = folder
        self._uri = uri
        self._recheck = recheck
        self._finishing = threading.Event()
        self._stopping = threading.Event()
        self._delivery: Delivery | None = None
        self._reports = os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1)
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What MLflow prints must not pass for a report.

    def listen(self) -> None:
        for _ in sys.stdin:
            self._finishing.set()
        self._stopping.set()
        time.sleep(STOP_GRACE_SECONDS)
        os._exit(1)

    def work(self) -> None:
        ledger = LedgerReader(self._folder)
        last_progress = time.monotonic()
        while not self._stopping.is_set():
            finishing = self._finishing.is_set()
            last_progress = last_progress if finishing else time.monotonic()
            try:
                ledger.refresh()
                self._delivery = self._delivery or self._connect(ledger)
                for _ in self._delivery.steps(finishing=finishing):
                    if self._stopping.is_set():
                        return
                    last_progress = time.monotonic()
                    self._report(ledger)
            except Exception as error:
                self._report(ledger, error=redact(f"{type(error).__name__}: {error}", self._uri)[:400])
                if finishing and time.monotonic() - last_progress > PATIENCE_SECONDS:
                    return
                self._stopping.wait(2)
                continue
            self._report(ledger, done=finishing)
            if finishing:
                return
            self._finishing.wait(0.5)

    def _connect(self, ledger: LedgerReader) -> "Delivery":
        from mlflow import MlflowClient

        from routetune.tracking.delivery import Delivery

        if self._uri is None:
            prepare_embedded_store(self._folder.parent)
            os.chdir(self._folder.parent)
        client = MlflowClient(self._uri or EMBEDDED_URI)
        return Delivery(ledger, client, is_embedded=self._uri is None, recheck=self._recheck)

    def _report(self, ledger: LedgerReader, *, error: str | None = None, done: bool = False) -> None:
        delivery = self._delivery
        backlog, experiment = (delivery.backlog, delivery.experiment_id) if delivery else (len(ledger.runs), None)
        report = {"backlog": backlog, "experiment_id": experiment, "error": error, "done": done}
        print(json.dumps(report), file=self._reports)


def main() -> None:
    os.environ.update(OFFLINE | _CLIENT_SETTINGS)
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "20")
    order = json.loads(sys.stdin.readline())
    folder = Path(order["folder"])
    courier = Courier(folder, order["uri"], order["recheck"])
    threading.Thread(target=courier.listen, daemon=True).start()
    with FileLock(folder / ".tracking.lock"):  # A killed driver's courier may still be finishing a run.
        courier.work()
    os._exit(0)


if __name__ == "__main__":
    main()
