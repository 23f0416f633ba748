"""Loads an export into SQLite, DuckDB or PostgreSQL, and compares the flat view with the input."""

import contextlib
import csv
import itertools
import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from harness import run

csv.field_size_limit(1 << 30)


@contextlib.contextmanager
def postgres_server():
    """A new server that listens only on a socket in its own folder. Yields psql's arguments for it."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs = Path(initdb).resolve().parent
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

        call("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        settings = f"-k {folder} -c listen_addresses= -c fsync=off -c jit=off"
        call("pg_ctl", "-w", "-l", f"{folder}/log", "-o", settings, "start")
        try:
            yield ["-h", folder, "-p", os.environ.get("PGPORT", "5432"), "-U", "tester", "-d", "postgres"]
        finally:
            call("pg_ctl", "-w", "-m", "immediate", "stop")


class Sqlite:
    def load(self, source, folder, *options):
        run(source, "--sqlite", folder / "out.db", "--force", *options)
        self.connection = sqlite3.connect(folder / "out.db")
        assert self.query("PRAGMA foreign_key_check") == []
        assert self.query("PRAGMA integrity_check") == [("ok",)]

    def query(self, sql):
        return self.connection.execute(sql).fetchall()

    def change(self, sql):
        self.query("PRAGMA foreign_keys = ON")
        self.query(sql)

    def keys(self):
        """The numbers of primary and of foreign keys."""
        tables = "FROM sqlite_schema s, {}(s.name) p WHERE s.type = 'table'"
        primary = "SELECT count(DISTINCT s.name) " + tables.format("pragma_table_info") + " AND pk"
        foreign = "SELECT count(*) " + tables.format("pragma_foreign_key_list") + " AND seq = 0"
        return self.query(f"SELECT ({primary}), ({foreign})")[0]


class Standard:
    def keys(self):
        kinds = self.query("SELECT constraint_type FROM information_schema.table_constraints WHERE " + self.ours)
        return kinds.count(("PRIMARY KEY",)), kinds.count(("FOREIGN KEY",))


class DuckDb(Standard):
    ours = "table_schema = 'main'"

    def load(self, source, folder, *options):
        run(source, "--out", folder / "duckdb", "--dialect", "duckdb", "--force", *options)
        self.connection = duckdb.connect()
        with contextlib.chdir(folder / "duckdb"):
            self.connection.execute(Path("load.sql").read_bytes().decode())

    def query(self, sql):
        columns = self.connection.sql(sql).to_arrow_table().columns
        return list(zip(*(column.to_pylist() for column in columns), strict=True))

    def change(self, sql):
        self.connection.execute(sql)


class Postgres(Standard):
    ours = "table_schema = 'public'"

    def __init__(self, server):
        self.server = server

    def psql(self, *arguments, cwd=None):
        done = subprocess.run(["psql", "-XqAt", *self.server, *arguments], capture_output=True, cwd=cwd)
        if done.returncode != 0:
            raise RuntimeError(done.stderr.decode())
        return done.stdout.decode()

    def load(self, source, folder, *options):
        run(source, "--out", folder / "postgres", "--dialect", "postgres", "--force", *options)
        self.change("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        self.psql("-f", "load.sql", cwd=folder / "postgres")

    def change(self, sql):
        self.psql("-c", sql)

    def query(self, sql):
        lines = self.psql("-c", f"SELECT row_to_json(found.*) FROM ({sql}) found").split("\n")[:-1]
        return [tuple(json.loads(line, parse_float=Decimal, parse_int=whole).values()) for line in lines]


def whole(text):
    return -0.0 if text == "-0" else int(text)


def as_text(value):
    """As a CSV file has it."""
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else format(value, "f") if isinstance(value, Decimal) else str(value)


def reader_for(kind):
    """Brings a value of an Arrow type to one form, whichever way an engine gives it."""
    if pa.types.is_dictionary(kind):
        return reader_for(kind.value_type)
    if pa.types.is_boolean(kind):
        return bool
    if pa.types.is_floating(kind):
        return lambda value: repr(np.dtype(kind.to_pandas_dtype()).type(value))
    if pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return lambda value: Decimal(str(value))
    if pa.types.is_timestamp(kind):
        return pd.Timestamp
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return lambda value: value if isinstance(value, bytes) else bytes.fromhex(value.removeprefix("\\x"))
    return str


def bag(rows, readers):
    columns = zip(*rows, strict=True) if rows else [[]] * len(readers)
    pairs = zip(readers, columns, strict=True)
    return Counter(zip(*(map(reader, column) for reader, column in pairs), strict=True))


def assert_view_is(database, source, view="flat"):
    found = database.query(f'SELECT * FROM "{view}"')
    if source.suffix == ".parquet":
        table = pq.read_table(source)
        expected = list(zip(*(column.to_pylist() for column in table.columns), strict=True))
        readers = [
            lambda value, read=read: None if value is None else read(value)
            for read in map(reader_for, table.schema.types)
        ]
    else:
        with source.open(newline="", encoding="utf-8-sig") as file:
            header, *expected = csv.reader(file)
        readers = [as_text] * len(header)
        if isinstance(database, Postgres):
            # It prints the double 3.0 as 3.
            kinds = f"SELECT data_type FROM information_schema.columns WHERE table_name = '{view}'"
            kinds += " ORDER BY ordinal_position"
            for position, (kind,) in enumerate(database.query(kinds)):
                if kind == "double precision":
                    readers[position] = lambda value: (
                        value if isinstance(value, str) else as_text(value if value is None else float(value))
                    )
    ours, theirs = bag(found, readers), bag(expected, readers)
    surplus, lacking = (list(itertools.islice(rows, 3)) for rows in [ours - theirs, theirs - ours])
    assert (surplus, lacking) == ([], [])
