"""Writing runs to MLflow: through its client, or straight into the workspace's own store."""

import sqlite3
import uuid
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param

from routetune.tracking.entries import Entry
from routetune.tracking.store import DATABASE

TESTED_SCHEMAS = ("f4a9b2c7d1e6",)
"""The revisions of MLflow's database that SqliteWriter is tested against."""

Metrics = list[tuple[str, float, int]]


class ClientWriter:
    def __init__(self, client: MlflowClient) -> None:
        self._client = client

    def create(self, experiment: Any, entry: Entry) -> tuple[str, bool]:
        """The new run's id, and whether it is whole. If not, it needs `complete`."""
        made = self._client.create_run(
            experiment.experiment_id, entry.started, entry.tags | dict([entry.key]), entry.name
        )
        return made.info.run_id, False

    def complete(self, run_id: str, entry: Entry) -> None:
        params = [Param(*param) for param in entry.params.items()]
        self._client.log_batch(run_id, _as_entities(entry.metrics, entry.ended), params)
        self._client.set_terminated(run_id, entry.status, entry.ended)

    def log_metrics(self, run_id: str, metrics: Metrics, timestamp: int) -> None:
        self._client.log_batch(run_id, _as_entities(metrics, timestamp))

    def set_tag(self, run_id: str, key: str, value: str) -> None:
        self._client.set_tag(run_id, key, value)


def _as_entities(metrics: Metrics, timestamp: int) -> list[Metric]:
    return [Metric(name, value, timestamp, step) for name, value, step in metrics]


class SqliteWriter(ClientWriter):
    """Makes the rows that the client would, in one transaction. The client takes longer than many solver runs."""

    def __init__(self, client: MlflowClient, database: sqlite3.Connection) -> None:
        super().__init__(client)
        self._database = database

    def create(self, experiment: Any, entry: Entry) -> tuple[str, bool]:
        run_id = uuid.uuid4().hex
        artifacts = f"{experiment.artifact_location}/{run_id}/artifacts"
        with self._database:
            self._database.execute(
                "INSERT INTO runs (run_uuid, name, status, start_time, end_time, artifact_uri, experiment_id,"
                " source_type, source_name, entry_point_name, user_id, source_version, lifecycle_stage)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, 'UNKNOWN', '', '', 'unknown', '', 'active')",
                [run_id, entry.name, entry.status, entry.started, entry.ended, artifacts, experiment.experiment_id],
            )
            self._put_texts("tags", run_id, entry.tags | dict([entry.key, ("mlflow.runName", entry.name)]))
            self._put_texts("params", run_id, entry.params)
            self._put_metrics(run_id, entry.metrics, entry.ended)
        return run_id, True

    def log_metrics(self, run_id: str, metrics: Metrics, timestamp: int) -> None:
        with self._database:
            self._put_metrics(run_id, metrics, timestamp)

    def set_tag(self, run_id: str, key: str, value: str) -> None:
        with self._database:
            self._put_texts("tags", run_id, {key: value})

    def _put_texts(self, table: str, run_id: str, texts: dict[str, str]) -> None:
        rows = [(key, value, run_id) for key, value in texts.items()]
        self._database.executemany(f"INSERT OR REPLACE INTO {table} (key, value, run_uuid) VALUES (?, ?, ?)", rows)

    def _put_metrics(self, run_id: str, metrics: Metrics, timestamp: int) -> None:
        rows = sorted((step, value, name, timestamp, run_id) for name, value, step in metrics)
        latest = {row[2]: row for row in rows}.values()
        columns = "(step, value, key, timestamp, run_uuid, is_nan) VALUES (?, ?, ?, ?, ?, 0)"
        self._database.executemany(f"INSERT OR IGNORE INTO metrics {columns}", rows)
        self._database.executemany(f"INSERT OR REPLACE INTO latest_metrics {columns}", latest)


def embedded_writer(client: MlflowClient, workspace: Path) -> ClientWriter:
    """The quick writer, unless another version of MLflow has laid out the store."""
    database = sqlite3.connect(workspace / DATABASE, timeout=20)
    if database.execute("SELECT version_num FROM alembic_version").fetchone()[0] not in TESTED_SCHEMAS:
        database.close()
        return ClientWriter(client)
    database.execute("PRAGMA synchronous = NORMAL")  # A power cut may cost the last runs, which the ledger has.
    return SqliteWriter(client, database)
