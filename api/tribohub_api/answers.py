"""The schemas of what the server sends, apart from each process's own outputs."""

from marshmallow import Schema, fields
from marshmallow.validate import OneOf

from tribohub_services.exports.spreadsheets import CSV_TYPE, XLSX_TYPE
from tribohub_services.tables import Failure, Status

NPZ_TYPE = "application/octet-stream"
RESULT_FILE_TYPES = (NPZ_TYPE, "application/pdf", CSV_TYPE, XLSX_TYPE)


def _text(description: str = "", *, required: bool = True) -> fields.String:
    return fields.String(
        required=required, metadata={"description": description} if description else {}
    )


class LinkSchema(Schema):
    href = _text()
    rel = _text()
    type = _text()
    title = _text()


class LinkedSchema(Schema):
    links = fields.List(fields.Nested(LinkSchema), required=True)


class LandingSchema(LinkedSchema):
    title = _text()
    description = _text()
    version = _text("The release of Tribohub.")


class ConformanceSchema(Schema):
    conforms_to = fields.List(fields.String(), required=True, data_key="conformsTo")


class ProcessSummarySchema(LinkedSchema):
    id = _text()
    version = _text("Rises when what the process returns changes.")
    title = _text()
    description = _text()
    job_control = fields.List(fields.String(), required=True, data_key="jobControlOptions")
    transmission = fields.List(fields.String(), required=True, data_key="outputTransmission")


class ProcessSchema(ProcessSummarySchema):
    inputs = fields.Dict(required=True, metadata={"description": "Each with its schema and unit."})
    outputs = fields.Dict(required=True, metadata={"description": "Likewise."})
    example = fields.Dict(required=True, metadata={"description": "Valid inputs."})


class ProcessListSchema(LinkedSchema):
    processes = fields.List(fields.Nested(ProcessSummarySchema), required=True)


class StatusSchema(LinkedSchema):
    id = fields.String(required=True, data_key="jobID")
    process_id = fields.String(required=True, data_key="processID")
    type = _text("Always process.")
    status = fields.String(required=True, validate=OneOf([status.value for status in Status]))
    progress = fields.Integer(required=True, metadata={"description": "0 to 100; it never falls."})
    message = _text("What the solver is doing or, if the job failed, why.")
    failure = fields.String(validate=OneOf([failure.value for failure in Failure]))
    cached = fields.Boolean(
        required=True, metadata={"description": "Whether it shares an earlier request's solve."}
    )
    cases = fields.Integer(metadata={"description": "How many, if the job is a batch."})
    failed_cases = fields.Integer(metadata={"description": "How many of those have failed so far."})
    label = _text(required=False)
    owner = _text("The name on the key that sent it.", required=False)
    reference = fields.Dict(keys=fields.String(), values=fields.String())
    created = fields.DateTime(required=True)
    started = fields.DateTime()
    updated = fields.DateTime(required=True)
    finished = fields.DateTime()


class JobListSchema(LinkedSchema):
    jobs = fields.List(fields.Nested(StatusSchema), required=True)


class UploadSchema(Schema):
    id = _text("The SHA-256 of the file's bytes, in hexadecimal.")
    name = _text("As it was given.", required=False)
    size = fields.Integer(required=True, metadata={"description": "In bytes."})


class _WarningSchema(Schema):
    code = _text("Stable, for programs.")
    message = _text()


class _ProvenanceSchema(Schema):
    job_id = fields.String(required=True, data_key="jobID")
    process_id = fields.String(required=True, data_key="processID")
    version = _text("The process's version.")
    software_version = _text("The release of Tribohub that solved it.")
    input_hash = _text("SHA-256 of the process, its version and these inputs.")
    inputs = fields.Dict(required=True, metadata={"description": "In SI, with nothing left out."})
    cached = fields.Boolean(required=True)
    compute_seconds = fields.Float(required=True, metadata={"description": "In the solver alone."})
    error_estimate = fields.Float(required=True, metadata={"description": "Relative, numerical."})


class _NpzSchema(Schema):
    href = _text("Where to fetch them.")
    arrays = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.Integer()),
        required=True,
        metadata={"description": "The shape of each, by its dotted name."},
    )


class ResultsSchema(Schema):
    """What stands beside every process's outputs."""

    units = fields.Dict(
        keys=fields.String(),
        values=fields.String(),
        required=True,
        metadata={"description": "The SI unit of each output, by its dotted name."},
    )
    warnings = fields.List(fields.Nested(_WarningSchema), required=True)
    provenance = fields.Nested(_ProvenanceSchema, required=True)
    npz = fields.Nested(
        _NpzSchema, metadata={"description": "Present if some arrays are in that form alone."}
    )


class _CaseSchema(Schema):
    label = fields.String(required=True, allow_none=True)
    row = fields.Integer(metadata={"description": "In the table, as a spreadsheet numbers it."})
    inputs = fields.Dict(required=True, metadata={"description": "As a single job takes them."})
    status = fields.String(required=True, validate=OneOf([Status.SUCCESSFUL.value, "failed"]))
    results = fields.Dict(metadata={"description": "If it is successful: as a single job's."})
    failure = _text("If it failed: invalid-input, or as for a job.", required=False)
    errors = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.String()),
        metadata={"description": "If it failed: the faults, by dotted field name or as inputs."},
    )


class BatchResultsSchema(Schema):
    cases = fields.List(fields.Nested(_CaseSchema), required=True)


class _PresetSchema(Schema):
    name = _text("What a request gives.")
    title = _text()
    source = _text("Where the values come from.")


class MaterialListSchema(Schema):
    materials = fields.List(fields.Nested(_PresetSchema), required=True)
    units = fields.Dict(keys=fields.String(), values=fields.String(), required=True)


class LubricantListSchema(Schema):
    lubricants = fields.List(fields.Nested(_PresetSchema), required=True)
    units = fields.Dict(keys=fields.String(), values=fields.String(), required=True)


class HealthSchema(Schema):
    status = _text()
    checks = fields.Dict(keys=fields.String(), values=fields.Boolean())


class ProblemSchema(Schema):
    type = _text("A URI that ends in the code.")
    code = _text("Stable, for programs.")
    title = _text()
    status = fields.Integer(required=True)
    detail = _text("What is wrong, and what to change.")
    errors = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.String()),
        metadata={"description": "For invalid-input: the faults, by dotted field name."},
    )
    job_id = fields.String(data_key="jobID")
    failure = _text("For job-failed: the kind of failure.", required=False)
