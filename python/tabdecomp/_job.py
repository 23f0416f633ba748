"""A call on a table in memory, kept so that it can be made again: with other options, or after pickling."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ._frames import Loaded, load


@dataclass(frozen=True)
class Job:
    run: Callable[["Job"], Any]
    """A function of a module, so that it has a name to be pickled by."""
    loaded: Loaded
    options: dict[str, Any]
    threads: int | None

    def again(self, **options: Any) -> Any:
        return self.run(replace(self, options=self.options | options))

    def pickled(self, schema: str | None) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        """As `__reduce__` returns it. The pickle holds the input, and loading it does the work again."""
        for name in self.options.keys() & {"append", "decisions"}:
            raise TypeError(f"this result rests on the files of `{name}`, so it cannot be pickled: write it instead")
        options, table = dict(self.options), self.loaded.table
        # The file may have changed since the result was made.
        if options.pop("schema", None):
            options["schema_text"] = str(schema)
        return _unpickled, (self.run, self.loaded.restore(table), table.history(), options)


def _unpickled(run: Callable[[Job], Any], frame: Any, history: str, options: dict[str, Any]) -> Any:
    loaded = load(frame, {})
    return run(Job(run, replace(loaded, table=loaded.table.with_history(history)), options, None))
