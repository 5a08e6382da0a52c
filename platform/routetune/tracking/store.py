"""The workspace's embedded MLflow store, and care for the URIs of other stores."""

import os
import re
import sqlite3
import uuid
from contextlib import chdir, closing
from pathlib import Path
from urllib.parse import unquote

from filelock import FileLock

DATABASE = "mlflow.db"
ARTIFACTS = "mlartifacts"
STUDY_TAG = "routetune.study_id"
EMBEDDED_URI = f"sqlite:///{DATABASE}"
"""Relative to the workspace, because a URI cannot hold every path."""

CLASSIC_VIEW = "workflowType=machine_learning"
"""Without it, the UI opens on its pages for language models."""
RESULTS_VIEW = "results"

OFFLINE = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
}
"""Keeps MLflow from contacting anything but its store."""


def redact(text: str, uri: str | None) -> str:
    """`text` without the user, password and query of `uri`, in whatever form they appear."""
    match = re.match(r"(?:[^:/]+://)?(?:(?P<user>.*)@)?[^?]*(?:\?(?P<query>.*))?", uri or "")
    user, query = (match["user"] or "", match["query"] or "") if match else ("", "")
    secrets = {user, user.partition(":")[2], query, *(part.partition("=")[2] for part in query.split("&"))}
    for secret in sorted(filter(None, secrets | set(map(unquote, secrets))), key=len, reverse=True):
        text = text.replace(secret, "***")
    return re.sub(r"(?<=://)[^/\s]*@", "***@", text)


def prepare_embedded_store(workspace: Path) -> None:
    """Create the store if need be, and point its artifacts at where the workspace is now."""
    with FileLock(workspace / ".mlflow.lock"):
        if not (workspace / DATABASE).exists():
            _create(workspace)
        _relocate_artifacts(workspace)


def _create(workspace: Path) -> None:
    """Under another name first: a store whose migrations were cut short cannot be opened."""
    os.environ.update(OFFLINE)
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    for leftover in [*workspace.glob(f".{DATABASE}.new*"), *workspace.glob(f"{DATABASE}-*")]:
        leftover.unlink()
    draft = workspace / f".{DATABASE}.new{uuid.uuid4().hex}"  # MLflow keeps one engine per URI.
    with chdir(workspace):
        SqlAlchemyStore(f"sqlite:///{draft.name}", (workspace / ARTIFACTS).as_uri()).engine.dispose()
    with closing(sqlite3.connect(draft)) as database:
        database.execute("PRAGMA journal_mode = WAL")  # So that the UI and other studies never wait for a writer.
    draft.rename(workspace / DATABASE)


def _relocate_artifacts(workspace: Path) -> None:
    """MLflow stores absolute locations, and has no call to change them."""
    with closing(sqlite3.connect(workspace / DATABASE, timeout=60)) as database, database:
        query = (
            "SELECT experiment_id, artifact_location, value FROM experiments JOIN experiment_tags USING (experiment_id)"
        )
        for experiment, old, study_id in database.execute(f"{query} WHERE key = ?", [STUDY_TAG]).fetchall():
            new = artifact_location(workspace, study_id)
            if old != new and old.endswith(study_id):
                database.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", [new, experiment]
                )
                database.execute(
                    "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts' WHERE experiment_id = ?",
                    [new, experiment],
                )


def artifact_location(workspace: Path, study_id: str) -> str:
    return (workspace / ARTIFACTS / study_id).as_uri()


def embedded_experiments(workspace: Path) -> dict[str, str]:
    """Name → id of the studies' experiments, the latest last."""
    with closing(sqlite3.connect(workspace / DATABASE, timeout=60)) as database:
        rows = database.execute(
            "SELECT name, experiment_id FROM experiments JOIN experiment_tags USING (experiment_id)"
            " WHERE key = ? AND lifecycle_stage = 'active' ORDER BY creation_time",
            [STUDY_TAG],
        )
        return {name: str(experiment) for name, experiment in rows}


def runs_url(server: str, experiment_id: str) -> str:
    return f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?{CLASSIC_VIEW}&viewStateShareKey={RESULTS_VIEW}"
