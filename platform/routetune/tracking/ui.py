"""The MLflow UI on a workspace's store."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from routetune.errors import StudyError
from routetune.tracking import store
from routetune.workspace.folder import DEFAULT_WORKSPACE
from routetune_solver.errors import InputError

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Ui:
    """`studies` has the address of each study's table of runs, the latest last."""

    url: str
    studies: dict[str, str]
    _process: subprocess.Popen[bytes]

    def wait(self) -> None:
        """Serve until interrupted."""
        status = self._process.wait()
        raise StudyError(f"The MLflow UI ended by itself, with status {status}.")


@contextmanager
def serve_ui(*, workspace: str | Path = DEFAULT_WORKSPACE, port: int = 5000) -> Iterator[Ui]:
    """Serve the MLflow UI on loopback for the length of a `with` block."""
    root = Path(workspace).resolve()
    if not (root / store.DATABASE).exists():
        raise InputError(
            f"{workspace} has no {store.DATABASE}. Run a study there first, name another workspace with --workspace, "
            "or rebuild the store with `routetune sync`."
        )
    _require_free(port)
    store.prepare_embedded_store(root)
    options = ["--backend-store-uri", store.EMBEDDED_URI, "--host", HOST, "--port", str(port), "--workers", "1"]
    options += ["--artifacts-destination", store.ARTIFACTS]
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-P", "-m", "mlflow", "server", *options]
        environment = os.environ | store.OFFLINE | {"PYTHONSAFEPATH": "1"}
        process = subprocess.Popen(command, cwd=root, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            while not _answers(port):
                if process.poll() is not None:
                    log.seek(0)
                    raise StudyError(f"The MLflow UI did not start:\n{log.read().decode(errors='replace')[-1500:]}")
                time.sleep(0.1)
            url = f"http://{HOST}:{port}"
            studies = {name: store.runs_url(url, number) for name, number in store.embedded_experiments(root).items()}
            yield Ui(url, studies, process)
        finally:
            _end_tree(process)


def _require_free(port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"The port must lie between 1 and 65535, not {port}.")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"Cannot use port {port}: {os.strerror(error.errno or 0)}. Choose another with --port."
        ) from None


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _end_tree(process: subprocess.Popen[bytes]) -> None:
    with suppress(psutil.Error):
        server = psutil.Process(process.pid)
        family = [server, *server.children(recursive=True)]
        for member in family:
            with suppress(psutil.Error):
                member.terminate()
        for member in psutil.wait_procs(family, timeout=3)[1]:
            member.kill()
