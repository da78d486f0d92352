"""The database's own time, for what machines must agree on even if their clocks do not."""

from datetime import datetime
from typing import Any

from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.expression import FunctionElement

from tribohub_services.tables import Instant


class Clock(FunctionElement[datetime]):
    """`Clock(seconds)` is the instant that many seconds from now."""

    type = Instant()
    inherit_cache = True


@compiles(Clock, "postgresql")
def _on_postgresql(element: Clock, compiler: SQLCompiler, **options: Any) -> str:
    seconds = compiler.process(element.clauses, **options)
    return f"(timezone('UTC', statement_timestamp()) + {seconds} * interval '1 second')"


@compiles(Clock, "sqlite")
def _on_sqlite(element: Clock, compiler: SQLCompiler, **options: Any) -> str:
    seconds = compiler.process(element.clauses, **options)
    return f"strftime('%Y-%m-%d %H:%M:%f000', 'now', {seconds} || ' seconds')"
