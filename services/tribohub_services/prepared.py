"""Statements on the path of every request: written in SQLAlchemy, but run on the driver's cursor.

SQLAlchemy's own execution costs several times what SQLite takes for these.
"""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from sqlalchemy import ClauseElement, Connection, Dialect
from sqlalchemy.exc import DBAPIError


class Prepared:
    """An INSERT or UPDATE sets the columns that are named in `values`. `in_` cannot be used."""

    def __init__(self, statement: ClauseElement) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], _Compiled] = {}

    def first(self, connection: Connection, values: Mapping[str, Any]) -> dict[str, Any] | None:
        """The only row, by its columns' names."""
        return self._execute(connection, values)[0]

    def run(self, connection: Connection, values: Mapping[str, Any]) -> int:
        """How many rows it changed."""
        return self._execute(connection, values)[1]

    def run_many(self, connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
        """For rows that all have the same names, in a transaction."""
        rest, dialect = iter(rows), connection.dialect
        if (first := next(rest, None)) is None:
            return
        compiled = self._compiled_for(dialect, first)
        driver: Any = connection.connection.driver_connection
        try:
            driver.cursor().executemany(compiled.sql, map(compiled.arguments, chain([first], rest)))
        except dialect.loaded_dbapi.Error as error:
            raise _abandoned(connection, compiled.sql, error) from error

    def _compiled_for(self, dialect: Dialect, values: Mapping[str, Any]) -> "_Compiled":
        key = (dialect.name, *values)
        if (compiled := self._compiled.get(key)) is None:
            compiled = self._compiled[key] = _Compiled(self._statement, dialect, list(values))
        return compiled

    def _execute(
        self, connection: Connection, values: Mapping[str, Any]
    ) -> tuple[dict[str, Any] | None, int]:
        dialect = connection.dialect
        compiled = self._compiled_for(dialect, values)
        driver: Any = connection.connection.driver_connection
        # A lone read would cost PostgreSQL two more round trips, to begin and to roll back.
        alone = dialect.name == "postgresql" and not connection.in_transaction()
        try:
            if alone:
                driver.autocommit = True
            cursor = driver.execute(compiled.sql, compiled.arguments(values))
            return compiled.row(cursor), cursor.rowcount
        except dialect.loaded_dbapi.Error as error:
            raise _abandoned(connection, compiled.sql, error) from error
        finally:
            if alone and not driver.closed:
                driver.autocommit = False


def _abandoned(connection: Connection, sql: str, error: Exception) -> Exception:
    # It may be broken. Closing it also rolls it back.
    connection.invalidate()
    return DBAPIError.instance(sql, None, error, connection.dialect.loaded_dbapi.Error)


class _Compiled:
    def __init__(self, statement: Any, dialect: Dialect, names: list[str]) -> None:
        compiled = statement.compile(dialect=dialect, column_keys=names)
        self.sql: str = compiled.string
        self._dialect, self._positional = dialect, compiled.positional
        self._names = compiled.positiontup or list(compiled.params)
        # This raises if a value is missing.
        self._fixed = compiled.construct_params(dict.fromkeys(names))
        types = (compiled.binds[name].type.dialect_impl(dialect) for name in self._names)
        self._writers = [kind.bind_processor(dialect) for kind in types]
        self._columns = dict(getattr(statement, "exported_columns", {}))
        self._readers: list[Any] = []

    def arguments(self, values: Mapping[str, Any]) -> Any:
        given = self._fixed | values
        pairs = zip(self._names, self._writers, strict=True)
        written = [write(given[name]) if write else given[name] for name, write in pairs]
        return written if self._positional else dict(zip(self._names, written, strict=True))

    def row(self, cursor: Any) -> dict[str, Any] | None:
        rows = cursor.fetchall() if self._columns else None
        if not rows:
            return None
        self._readers = self._readers or [
            column.type.dialect_impl(self._dialect).result_processor(self._dialect, described[1])
            for column, described in zip(self._columns.values(), cursor.description, strict=True)
        ]
        cells = zip(self._columns, self._readers, rows[0], strict=True)
        return {name: read(value) if read else value for name, read, value in cells}
