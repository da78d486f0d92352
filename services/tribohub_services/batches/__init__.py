"""Many cases as one job.

To send one, make a `Plan` with `from_sweep(process, sweep)` or `from_table(process, file)`, and
pass it to `submit_batch` with an `Order` whose `typed` holds the inputs that all cases share. Each
raises InvalidRequestError for a fault of the whole. `template(process)` is a table to start from.

`CaseTable(engine, job)` shows a batch, also while it runs: its `inputs` and `outputs` are Headings,
and `page(start, count)` gives each `Case`, whose `given` and `found` are by their names, in SI.
`plotted(table, output, ...)` draws one output against the input that varies.

The job's own computation is never solved, and only holds the plan and the progress. Each case
points first to a chunk, which is a computation that a worker claims like any other. The worker
reads its cases, solves the quickest kind itself, and points each to the computation with its hash.
"""

from tribohub_services.batches.accepting import TooManyWaitingError, submit_batch
from tribohub_services.batches.case_files import from_table
from tribohub_services.batches.case_table import Case, CaseTable, Heading
from tribohub_services.batches.charts import plotted
from tribohub_services.batches.plans import MOST_CASES, Plan
from tribohub_services.batches.sweeps import from_sweep
from tribohub_services.batches.templates import template

__all__ = [
    "MOST_CASES",
    "Case",
    "CaseTable",
    "Heading",
    "Plan",
    "TooManyWaitingError",
    "from_sweep",
    "from_table",
    "plotted",
    "submit_batch",
    "template",
]
