"""Starting an embedded Ray that stays on loopback, or joining an existing cluster."""

import atexit
import logging
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from routetune.errors import StudyError
from routetune_solver.errors import InputError

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # Or under `uv run` each worker builds its own environment.
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_INIT_OPTIONS: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
_LONGEST_TEMP_FOLDER = 20  # Ray's socket paths, which may have 107 bytes, begin with it.


def private_ray_environment(home: Path) -> dict[str, str]:
    """The environment under which a Ray head keeps to loopback.

    A head asks cloud metadata addresses where it runs, whatever its other settings, unless it finds this file.
    """
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    return _QUIET | _LOOPBACK_ONLY | {"HOME": str(home)}


@cache
def _private_folder() -> Path:
    """One per process, because Ray keeps the first authentication token that it read."""
    parent = tempfile.gettempdir()
    folder = Path(tempfile.mkdtemp(prefix="routetune-", dir=parent if len(parent) <= _LONGEST_TEMP_FOLDER else "/tmp"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    token = folder / ".ray" / "auth_token"  # Ray would announce making its own.
    token.parent.mkdir(mode=0o700)
    token.touch(mode=0o600)
    token.write_text(secrets.token_hex(32))
    return folder


@contextmanager
def _environment(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


class RaySession:
    """Connects on first use, so that a study with nothing left to run never pays for Ray."""

    def __init__(self, workers: int | None, address: str | None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, not {workers}.")
        self.workers = workers
        self.address = address
        self.is_embedded = False
        self._is_ours = False
        self._guard: subprocess.Popen[bytes] | None = None

    def connect(self) -> None:
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            return
        self._is_ours = True
        on_terminate = signal.getsignal(signal.SIGTERM)
        try:
            if self.address:
                self._join(self.address)
            else:
                self._start_embedded()
        finally:
            if threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGTERM, on_terminate)  # Ray installs its own, which exits without a word.

    def close(self) -> None:
        if self.is_embedded:
            self._guard = self._guard or _post_guard()  # Starting may have been interrupted.
        if self._is_ours and hasattr(sys.modules.get("ray"), "shutdown"):
            sys.modules["ray"].shutdown()
        if self._guard:
            self._guard.communicate(b"closed")

    def _start_embedded(self) -> None:
        folder = _private_folder()
        self.is_embedded = True
        with _environment(private_ray_environment(folder)):
            import ray
            from ray._private import ray_constants

            ray_constants.ENABLE_RAY_CLUSTER = False  # Read on import, which the calling program may have done.
            ray.init("local", num_cpus=self.workers, include_dashboard=False, _temp_dir=str(folder), **_INIT_OPTIONS)
        self._guard = _post_guard()

    def _join(self, address: str) -> None:
        host, _, port = address.removeprefix("ray://").rpartition(":")
        if address != "auto":
            _require_listener(address, host.strip("[]"), port)
        is_loopback = host == "localhost" or host.startswith("127.")
        with _environment(_QUIET | (_LOOPBACK_ONLY if is_loopback else {})):
            import ray

            try:
                ray.init(address, **_INIT_OPTIONS)
            except Exception as error:
                raise StudyError(f"Cannot join the Ray cluster at {address}: {error}") from None


def _post_guard() -> subprocess.Popen[bytes]:
    """Ray's processes are those of our children that were told the private folder, and their offspring."""
    folder, family = str(_private_folder()), []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if folder in " ".join(child.cmdline()):
                family += [child, *child.children(recursive=True)]
    command = [sys.executable, "-P", "-m", "routetune.execution.ray_guard", folder, *(str(p.pid) for p in family)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)


def _require_listener(address: str, host: str, port: str) -> None:
    """Ray itself would keep trying for many minutes."""
    if not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"The Ray address must be HOST:PORT or auto, not {address!r}.")
    try:
        socket.create_connection((host, int(port)), timeout=10).close()
    except OSError as error:
        raise StudyError(f"No Ray cluster answers at {address}: {error.strerror or error}.") from None


_open_session: RaySession | None = None


@contextmanager
def ray_session(*, workers: int | None = None, address: str | None = None) -> Iterator[RaySession]:
    """Studies run inside share one Ray: the outermost session's."""
    global _open_session
    if _open_session:
        yield _open_session
        return
    _open_session = session = RaySession(workers, address)
    try:
        yield session
    finally:
        _open_session = None
        session.close()
