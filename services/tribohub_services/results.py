"""Reading what a successful job produced."""

from sqlalchemy import Engine, select

from tribohub_services import array_store
from tribohub_services.array_store import Download
from tribohub_services.jobs import Job
from tribohub_services.outputs import numbers_in
from tribohub_services.schemas import Json
from tribohub_services.tables import computations, jobs, results


class Results:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def report(self, job: Job) -> Json:
        """With its provenance. Large arrays are not in it, and are not read."""
        about = computations.c["input_hash", "inputs", "process_version"]
        query = select(results, *about).select_from(jobs.join(computations).join(results))
        with self._engine.connect() as connection:
            row = connection.execute(query.where(jobs.c.id == job.id)).one()
        provenance = {
            "jobID": job.id,
            "processID": job.process_id,
            "version": row.process_version,
            "software_version": row.software_version,
            "input_hash": row.input_hash,
            "inputs": row.inputs,
            "cached": job.cached,
            "compute_seconds": row.compute_seconds,
            "error_estimate": row.error_estimate,
        }
        return {**row.report, "provenance": provenance}

    def npz(self, job: Job) -> Download:
        """Every number and array of the outputs, by its dotted name."""
        query = select(*results.c["computation_id", "report"]).join_from(jobs, computations)
        with self._engine.connect() as connection:
            row = connection.execute(query.join(results).where(jobs.c.id == job.id)).one()
        if "npz" in row.report:
            return array_store.stored(self._engine, row.computation_id)
        return array_store.made_from(numbers_in(row.report | {"warnings": None}))
