"""Opens SQLite or Postgres, and creates the tables that are missing."""

from sqlite3 import Connection

from sqlalchemy import Engine, create_engine, event, make_url

from .tables import Table


def connect(address: str) -> Engine:
    url = make_url(address)
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    # Postgres may keep one plan for a prepared statement, and no one plan suits both a guest and an admin.
    unprepared = {"prepare_threshold": None} if url.drivername == "postgresql+psycopg" else {}
    engine = create_engine(url, connect_args=unprepared)
    if engine.name == "sqlite":
        event.listen(engine, "connect", enforce_foreign_keys)
    Table.metadata.create_all(engine)
    return engine


def enforce_foreign_keys(connection: Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
