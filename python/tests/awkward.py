"""Seeded files that programs read in different ways. Each maker fills a folder and returns the input."""

import csv
import datetime as dt
import gzip
import io
import random
import uuid
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

PLAIN = ["00601", "601", "1.0", "NA", "null", "\\N", "café", "cafè", " padded ", "C:\\a", "#7"]
QUOTED = ["", "a,b", 'say "hi"', "two\nlines", "two\r\nlines", "two\rlines", "x\ty;z|"]
NANOS = 1_700_000_000_123_456_789
ENGINES = ("duckdb", "spark")


@dataclass(frozen=True)
class Case:
    make: Callable
    options: dict = field(default_factory=dict)
    refused_by: tuple = ()
    """Engines that must name the file and the column "v". The others must give the values."""


def rows(seed, words=PLAIN + QUOTED, count=60):
    rng = random.Random(seed)
    return [[str(at), word, rng.choice(words)] for at, word in enumerate(rng.choices(words, k=count))]


def text(seed, words=PLAIN + QUOTED, header=("id", "word", "other"), count=60, **dialect):
    out = io.StringIO(newline="")
    # Python quotes a line break only if it is in the line terminator, which is CRLF by default.
    csv.writer(out, **dialect).writerows([header] * bool(header) + rows(seed, words, count))
    return out.getvalue()


def plain(seed, **dialect):
    return text(seed, PLAIN, lineterminator="\n", **dialect)


def file(data, name="in.csv", **options):
    def make(folder):
        (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return folder / name

    return Case(make, options)


def zipped(data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("in.csv", data)
    return out.getvalue()


def among(lines, other, seed):
    header, *body = lines.splitlines(keepends=True)
    rng = random.Random(seed)
    return header + "".join(line + other * (rng.random() < 0.2) for line in body)


def workbook(folder):
    book = openpyxl.Workbook()
    for row in [["Report"], [], ["id", "word", "other"], *rows(1, PLAIN), [99, dt.date(2024, 1, 5), 0.125]]:
        book.active.append(row)
    book.save(folder / "in.xlsx")
    return folder / "in.xlsx"


def text_parts(folder):
    parts = {
        "zip=00601/a.csv": text(1).encode("cp1252"),
        "zip=601/a.csv": text(2, header=("other", "id", "word"), delimiter=";").encode("utf-16"),
        "zip=601/empty.csv": b"",
        "zip=__HIVE_DEFAULT_PARTITION__/a.csv.gz": gzip.compress(text(3).encode()),
    }
    for name, data in parts.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


TEXT = {
    "quoted": file(text(1)),
    "quoted empty text": file(text(2, quoting=csv.QUOTE_ALL)),
    "latin-1": file(text(3).encode("latin1")),
    "byte-order mark": file(text(4, quoting=csv.QUOTE_ALL).encode("utf-8-sig")),
    "utf-16 with tabs": file(text(5, delimiter="\t").encode("utf-16"), "in.txt"),
    "gzip by no such name": file(gzip.compress(text(6).encode())),
    "zip": file(zipped(text(7)), "in.zip"),
    "mixed line ends": file(
        "".join(line + "\r\n"[at % 3 // 2 :][: 2 - at % 2] for at, line in enumerate(plain(8).splitlines()))
    ),
    "title": file("Report,,\n,,\n" + text(9)),
    "sep line": file("sep=;\r\n" + text(10, delimiter=";")),
    "odd names": file(text(11, header=("", " word ", "word"))),
    "comments and blank lines": file("# made today\n" + among(among(plain(12), "# aside\n", 1), "\n,,\n", 2)),
    "backslashes": file(plain(13) + '60,"5\\" nail, bent","a\\\\b"\n'),
    "single quotes": file(text(14, ["a,b", "c"], quotechar="'", quoting=csv.QUOTE_ALL)),
    "delimiter at the end": file(plain(15).replace("\n", ",\n")),
    "unnamed column that ends early": file(plain(16).replace("\n", ",\n").replace(",\n1,", ",x\n1,")),
    "row names": file(text(17, PLAIN, header=("word", "other"), quoting=csv.QUOTE_ALL)),
    "drawn table": file("| a | b |\n|---|---|\n" + "".join(f"| {n} | x{n % 3} |\n" for n in range(60)), "in.txt"),
    "one column": file('word\nx\n\n""\n' * 30, keep_empty_rows=True),
    "only a header": file("a,b\n"),
    "no header": file(
        among(plain(18, header=()), "77,short\n", 3) + "total\n", no_headers=True, ragged="pad", skip_last=1
    ),
    "workbook": Case(workbook),
    "parts of text": Case(text_parts),
    "open quote": file(plain(19) + '60,x,"y\n61,x,y\n62,x,y\n'),
    "long row": file(plain(20) + "60,x,y,z\n61,x,y\n"),
    "invalid text": file(text(21).encode() + b"60,x,caf\xe9\n"),
    "cut archive": file(gzip.compress(text(22).encode())[:-20], "in.csv.gz"),
}


def parquet(columns, refused_by=(), metadata=None, **writing):
    def make(folder):
        table = pa.table(columns if isinstance(columns, dict) else {"v": columns}, metadata=metadata)
        picks = [*range(len(table)), *random.Random(1).choices(range(len(table)), k=20)]
        table = pa.concat_tables(table.slice(at, 1) for at in picks).append_column("n", pa.array(range(len(picks))))
        pq.write_table(table, folder / "in.parquet", **writing)
        return folder / "in.parquet"

    return Case(make, refused_by=refused_by)


def partitioned(**keys):
    def make(folder):
        for at, values in enumerate(zip(*keys.values(), strict=True)):
            place = folder.joinpath("above=all", *(f"{key}={value}" for key, value in zip(keys, values, strict=True)))
            place.mkdir(parents=True)
            part = pa.table({"a": [at, at], "b": ["x", None]})
            pq.write_table(part.select(["b", "a"]) if at % 2 else part, place / "p.parquet")
        return folder / "above=all"

    return Case(make)


def times(unit, zone=None, first=dt.datetime(1, 1, 2), last=dt.datetime(9999, 12, 30)):
    return pa.array([first, last, None], pa.timestamp(unit, zone))


RECENT = {"first": dt.datetime(1901, 1, 1), "last": dt.datetime(2200, 1, 1, 1, 1, 1, 123456)}
OLD_DATES = pa.array([dt.date(1, 1, 1), dt.date(1582, 10, 10), None])
SPARK_2 = {"org.apache.spark.version": "2.4.8"}
INT96 = {"use_deprecated_int96_timestamps": True, "store_schema": False}

TYPED = {
    "common types": parquet(
        {
            "u8": pa.array([255, 0, None], pa.uint8()),
            "u32": pa.array([2**32 - 1, 0, None], pa.uint32()),
            "u64": pa.array([2**64 - 1, 2**64 - 2, None], pa.uint64()),
            "i64": [-(2**63), 2**63 - 1, None],
            "float": [-0.0, 0.0, float("nan")],
            "decimal": pa.array([Decimal("9" * 36 + ".01"), Decimal("-0.01"), None], pa.decimal256(38, 2)),
            "text": ["", "a\0b", None],
            "category": pa.array(["a", "A", None]).dictionary_encode(),
            "bytes": pa.array([b"\xff\x00", b"ab", None], pa.binary(2)),
            "date": OLD_DATES,
            "naive": times("us"),
            "zoned": times("ms", "Asia/Tokyo"),
            "list": [["a", None], [], None],
            "struct": [{"x": "a"}, {"x": None}, None],
            "nothing": pa.nulls(3),
        }
    ),
    "no name": parquet({"": [1, 2]}),
    "int96": parquet(times("us", **RECENT), **INT96),
    "int96 of distant years": parquet(times("us"), **INT96),
    "int96 with nanoseconds": parquet(pa.array([NANOS, NANOS + 1], pa.timestamp("ns")), ENGINES, **INT96),
    "int96 in a list": parquet(pa.array([[NANOS]], pa.list_(pa.timestamp("ns"))), ENGINES, **INT96),
    "nanoseconds": parquet(pa.array([NANOS, NANOS + 1], pa.timestamp("ns")), ("spark",)),
    "nanoseconds unused": parquet(times("ns", "UTC", **RECENT), ("spark",)),
    "nanoseconds with a zone": parquet(pa.array([NANOS, NANOS + 1], pa.timestamp("ns", "UTC")), ("spark",)),
    "time of day": parquet(pa.array([1, 2], pa.time64("ns")), ("spark",)),
    "uuid": parquet(pa.array([uuid.UUID(int=2**127).bytes, None], pa.uuid()), ("spark",)),
    "half floats": parquet(pa.array(np.array([0.1, -0.0], "float16")), ("spark",)),
    "wide decimal": parquet(pa.array([Decimal("12345678901234567.01")], pa.decimal256(76, 38)), ENGINES),
    "duration": parquet(pa.array([5], pa.duration("s")), ENGINES),
    "period": parquet(pa.array(pd.period_range("2024-01", periods=2, freq="M")), ENGINES),
    "fields alike": parquet(pa.array([{"a": 1, "A": 2}]), ENGINES),
    "legacy calendar": parquet(OLD_DATES, ENGINES, SPARK_2),
    "legacy calendar of times": parquet(times("us", "UTC", dt.datetime(1899, 1, 1)), ENGINES, SPARK_2),
    "legacy calendar unused": parquet({"v": [dt.date(1583, 1, 1)] * 3, "t": times("us", "UTC", **RECENT)}, (), SPARK_2),
    "partitions": partitioned(
        zip=["00601", "601", "1e3"],
        day=["2024-1-5", "2024-01-05", "NULL"],
        name=["a%2Fb+c", "é 'x' [1]", "__HIVE_DEFAULT_PARTITION__"],
        year=["2024", "-1", "__HIVE_DEFAULT_PARTITION__"],
        date=["2024-01-05", "0001-01-01", "2024-01-05"],
        b=["in", "the", "files"],
    ),
}
