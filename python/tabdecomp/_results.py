"""What the functions return."""

import html
import json
import shutil
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from . import _native
from ._frames import as_arrow
from ._job import Job
from ._options import Format, StrPath, as_json

Json = dict[str, Any]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table_name(entry: Json) -> str:
    name: str = entry.get("name") or entry["file"].rsplit(".", 1)[0]
    return name


def _writing(format: Format | None, force: bool) -> str:
    return as_json({"format": format, "force": force})


def _framed(export: Callable[..., object]) -> str:
    """The report in a frame, which keeps its style and the notebook's apart."""
    with tempfile.TemporaryDirectory() as folder:
        export(report=Path(folder, "report.html"))
        page = html.escape(Path(folder, "report.html").read_text(encoding="utf-8"))
    return f'<iframe title="tabdecomp report" sandbox style="width:100%;height:40em;border:0" srcdoc="{page}"></iframe>'


class Written(Json):
    """A manifest. It shows as one line, since it is mostly the last value of a notebook's cell."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"<the manifest of what was written, with {counted(len(self.get('notes', [])), 'note')}>")


class Text(str):
    """Shows with its line breaks."""

    def __repr__(self) -> str:
        return str(self)


def explained(sentences: list[str]) -> Text:
    return Text("\n".join(line if line.startswith("Why ") else f"  {line}" for line in sentences))


class Result:
    """What all results have: they work in a `with` statement, and those in memory can be pickled."""

    _job: Job | None = None

    def close(self) -> None:
        """Frees what an engine holds for the result, whose tables cannot be used afterwards."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __copy__(self) -> Self:
        # By default a copy is made as a pickle is, which would do the work again.
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        if self._job is None:
            raise TypeError("a result in an engine cannot be pickled: write it, or pickle its fetched tables")
        return self._job.pickled(getattr(self, "schema", None))


class Decomposition(Result, ABC):
    """Tables whose natural join, less `missing`, plus `extra`, is the input."""

    _split: _native.Split | _native.ExternalSplit

    manifest: Json
    """The result as `--json` prints it."""

    @cached_property
    def tables(self) -> dict[str, Any]:
        """The components by name, each of the kind that was passed in."""
        return dict(zip(map(table_name, self.manifest["components"]), self._components(), strict=True))

    @property
    @abstractmethod
    def missing(self) -> Any:
        """The rows of the join that the input lacks, or None."""

    @property
    @abstractmethod
    def extra(self) -> Any:
        """The rows of the input that the join lacks, or None."""

    @property
    @abstractmethod
    def conflicts(self) -> list[Json]:
        """The columns that depart from their keys. After a repair, `examples` lists the changes."""

    @property
    def notes(self) -> list[str]:
        """What was skipped, renamed, guessed or not tried."""
        return list(self.manifest["notes"])

    def write(
        self,
        folder: StrPath,
        *,
        format: Format | None = None,
        dialect: Literal["duckdb", "postgres"] | None = None,
        force: bool = False,
    ) -> Json:
        """Writes the command's folder, whole or not at all, and returns its manifest."""
        return Written(self._write(folder, {"format": format, "dialect": dialect, "force": force}))

    def export(
        self,
        *,
        sqlite: StrPath | None = None,
        xlsx: StrPath | None = None,
        report: StrPath | None = None,
        force: bool = False,
    ) -> Json:
        """Writes any of a database, a workbook and an HTML page, and returns the manifest with the notes on them."""
        return Written(self._export(sqlite, xlsx, report, force))

    @abstractmethod
    def _export(self, sqlite: StrPath | None, xlsx: StrPath | None, report: StrPath | None, force: bool) -> Json: ...

    def join(self, *, repaired: bool = False) -> Any:
        """The input again, in any row order; or with `repaired` as it was mended."""
        return self._restored(_native.Folder(self._scratch_folder).join(repaired))

    def verify(self, table: Any) -> "Verdict":
        """Checks that the tables join back to `table`."""
        from ._api import verify

        return verify(table, self)

    @property
    def schema(self) -> str | None:
        """The text of its schema.toml, for the option `schema`; None for a product."""
        text = self._split.schema()
        return None if text is None else Text(text)

    @abstractmethod
    def explain(self) -> str:
        """Why each table was drawn and each column placed, and what came second."""

    @cached_property
    def _scratch_folder(self) -> Path:
        """The written result, for as long as this lives."""
        parent = tempfile.mkdtemp(prefix="tabdecomp-")
        weakref.finalize(self, shutil.rmtree, parent, ignore_errors=True)
        self.write(Path(parent, "result"))
        return Path(parent, "result")

    def _restored(self, batches: _native.Batches) -> Any:
        return as_arrow(batches)

    @abstractmethod
    def _components(self) -> list[Any]: ...

    @abstractmethod
    def _write(self, folder: StrPath, options: Json) -> Json: ...

    def __repr__(self) -> str:
        return self._split.description()


class InMemory(Decomposition):
    _split: _native.Split
    _job: Job

    def __init__(self, split: _native.Split, job: Job) -> None:
        self._split, self._job, self._restore = split, job, job.loaded.restore
        self.manifest = json.loads(split.manifest())

    def _components(self) -> list[Any]:
        return [self._restore(table) for table in self._split.components()]

    @cached_property
    def missing(self) -> Any:
        table = self._split.missing()
        return None if table is None else self._restore(table)

    @cached_property
    def extra(self) -> Any:
        table = self._split.extra()
        return None if table is None else self._restore(table)

    @cached_property
    def conflicts(self) -> list[Json]:
        return list(json.loads(self._split.conflicts()))

    def _write(self, folder: StrPath, options: Json) -> Json:
        return dict(json.loads(self._split.write(folder, as_json(options))))

    def _export(self, sqlite: StrPath | None, xlsx: StrPath | None, report: StrPath | None, force: bool) -> Json:
        return dict(json.loads(self._split.export(sqlite, xlsx, report, force)))

    def explain(self) -> str:
        if self.manifest["options"].get("schema"):
            return Text("The schema has chosen the tables.")
        if self.schema is None:
            return Text("The split is exact and the finest there is, so nothing was chosen.")
        return explained(self._job.again(explain=True).manifest["explanation"])

    def _restored(self, batches: _native.Batches) -> Any:
        return self._restore(_native.Table.from_arrow(batches, True, None))

    def _hint(self) -> str:
        """Most tables are no product, and whoever expected tables wants lookups."""
        is_idle = self.schema is None and not self._split.is_substantial()
        return "tabdecomp.normalize(table) looks for the tables behind a flat export." if is_idle else ""

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self._hint()}".rstrip()

    def _repr_html_(self) -> str:
        hint = self._hint()
        return (hint and f"<p>{hint}</p>") + _framed(self.export)


class Grid(Result):
    """The axes of a panel or sweep, and its missing and repeated combinations."""

    def __init__(self, grid: _native.Grid, job: Job) -> None:
        self._grid, self._job, self._restore = grid, job, job.loaded.restore
        self.manifest: Json = json.loads(grid.report())
        """The result as `grid --json` prints it."""

    @property
    def is_complete(self) -> bool:
        """Whether every combination of the axes has exactly one row."""
        return self._grid.is_complete()

    def missing(self, limit: int = 1_000_000) -> Any:
        """The first `limit` combinations without a row. `manifest["missing"]` counts them all."""
        return self._restore(self._grid.missing(limit))

    def repeated(self, limit: int = 1_000_000) -> Any:
        """The first `limit` combinations with several rows."""
        return self._restore(self._grid.repeated(limit))

    def write(self, folder: StrPath, *, format: Format | None = None, force: bool = False) -> Json:
        """Writes the folder of `grid --out`, and returns its manifest."""
        return Written(json.loads(self._grid.write(folder, _writing(format, force))))

    def export(self, *, report: StrPath, force: bool = False) -> Json:
        """Writes an HTML page, and returns the manifest."""
        return Written(json.loads(self._grid.export(report, force)))

    def _repr_html_(self) -> str:
        return _framed(self.export)

    def __repr__(self) -> str:
        axes = " \N{MULTIPLICATION SIGN} ".join("+".join(axis["columns"]) for axis in self.manifest["axes"])
        gaps = f"{self.manifest['missing']:,} missing, {self.manifest['repeated']:,} repeated"
        return _native.printable(f"a grid of {axes}: {gaps}" if axes else "no grid")


class Cover(Result):
    """A table as a union of Cartesian products."""

    def __init__(self, cover: _native.Cover, job: Job) -> None:
        self._cover, self._job, self._restore = cover, job, job.loaded.restore
        self.manifest: Json = json.loads(cover.report())
        """The result as `cover --json` prints it."""

    @cached_property
    def blocks(self) -> list[list[Any]]:
        """For each block, the tables whose product it is."""
        return [[self._restore(factor) for factor in block] for block in self._cover.blocks()]

    def write(self, folder: StrPath, *, format: Format | None = None, force: bool = False) -> Json:
        """Writes the folder of `cover --out`, and returns its manifest."""
        return Written(json.loads(self._cover.write(folder, _writing(format, force))))

    def __repr__(self) -> str:
        rows, blocks = counted(self.manifest["rows"], "row"), counted(len(self.manifest["blocks"]), "block")
        return f"{rows} as a union of {blocks}" if self.manifest["found"] else f"{rows}: no union was found"


@dataclass(frozen=True)
class Verdict:
    """How a folder compares with a table, as `verify --json` prints it. It is true if they match."""

    matches: bool
    faults: list[str]
    only_in_input: Json
    only_in_folder: Json

    def __bool__(self) -> bool:
        return self.matches
