"""The `tabdecomp` command: the native one, and `--engine`."""

import argparse
import json
import re
import signal
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from . import _api, _native
from ._errors import Error, MisfitError
from ._options import as_json
from ._results import Decomposition, counted

_EXAMPLES = """\
examples:
  tabdecomp big/ --auto --engine duckdb --memory-limit 1GB --out parts/
  tabdecomp normalize big/ --engine duckdb --out database/
  tabdecomp verify big/ parts/ --engine duckdb
  tabdecomp join parts/ --engine duckdb --out big.parquet

The other options and commands need the table in memory."""


def main() -> int:
    arguments = sys.argv[1:]
    flags = arguments[: arguments.index("--")] if "--" in arguments else arguments
    if any(flag.split("=")[0] in ("--engine", "--memory-limit") for flag in flags):
        return _with_engine(arguments)
    # The native command handles Ctrl-C itself, and Python's handler would never get its turn.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["tabdecomp", *arguments])


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"error: {_native.printable(message)}\n  help: {self.prog} --engine duckdb --help lists the options\n"
        )


def _parser(command: str) -> _Parser:
    parser = _Parser(
        f"tabdecomp {command}".strip(),
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add, is_join = parser.add_argument, command == "join"
    if not is_join:
        add("inputs", nargs="+", metavar="INPUT", help="Parquet or CSV files, a folder of parts, or the engine's URLs")
        _add_reading(parser)
        add("--json", action="store_true", help="print the result as JSON and nothing else")
    if command in ("join", "verify"):
        add("folder", metavar="DIR", help="a folder that --out wrote")
    add("--engine", choices=["duckdb", "spark"], required=True, help="the engine that holds the table")
    add("--memory-limit", metavar="SIZE", help="what the engine may use before it spills to disk, such as 1GB")
    add("-j", "--threads", type=int, metavar="N", help="[default: one for each core]")
    add("-q", "--quiet", action="store_true", help="print only errors")
    if command == "verify":
        add("-l", "--limit", type=int, default=5, metavar="N", help="differing rows to show from each side")
        return parser
    add("-o", "--out", required=is_join, metavar="FILE" if is_join else "DIR", help="where to write Parquet")
    add("--force", action="store_true", help="replace an earlier output")
    add("--format", choices=["parquet"], help=argparse.SUPPRESS)
    if is_join:
        add("--repaired", action="store_true", help="join the components alone")
        return parser
    as_usual = parser.add_argument_group("as without an engine").add_argument
    switches, lists = ["--distinct"], ["--select", "--ignore", "--not-key"]
    if command == "normalize":
        switches += ["--no-repair", "--explain", "--day-first", "--month-first", "--decimal-point", "--decimal-comma"]
        lists += ["--table", "--text", "--no-list"]
    else:
        switches, lists = [*switches, "--auto", "--repair", "--check"], [*lists, "--shared"]
        for flag, metavar in [("--schema", "FILE"), ("--tolerance", "ROWS"), ("--min-saving", "CELLS")]:
            as_usual(flag, metavar=metavar)
    for flag in switches:
        as_usual(flag, action="store_true")
    for flag in lists:
        as_usual(flag, action="append", metavar="A,B")
    for flag in ("--max-key", "--effort"):
        as_usual(flag, type=int, metavar="N")
    add("--sample-rows", type=int, metavar="N", help="the rows that the search sees [default: 250000, fewer if wide]")
    return parser


def _add_reading(parser: _Parser) -> None:
    add = parser.add_argument_group("reading, as without an engine").add_argument
    add("-d", "--delimiter", metavar="CHAR")
    for flag in ("--quote", "--escape", "--comment"):
        add(flag, metavar="CHAR")
    for flag in ("--encoding", "--sheet", "--source-column"):
        add(flag, metavar="NAME")
    for flag in ("--skip-rows", "--skip-last"):
        add(flag, type=int, metavar="N")
    for flag in ("--no-headers", "--keep-empty-rows"):
        add(flag, action="store_true", default=None)
    add("--ragged", choices=["error", "pad", "skip"])


def _with_engine(arguments: list[str]) -> int:
    command = arguments[0] if arguments[0] in ("join", "verify", "normalize", "grid", "cover", "poly", "dnf") else ""
    if command not in _COMMANDS:
        return _fail(f"{command} needs its input in memory\n  help: leave out --engine")
    parsed, others = _parser(command).parse_known_intermixed_args(arguments[bool(command) :])
    if others:
        flag = _native.quoted(others[0].split("=")[0])
        return _fail(f"{flag} needs the table in memory, or is no option\n  help: leave out either it or --engine")
    options = vars(parsed)
    is_quiet = options.pop("quiet")
    options.pop("format", None)
    warnings.showwarning = lambda message, *_, **__: _note(str(message), is_quiet)
    # So that a scheduler's signal tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _COMMANDS[command](options, is_quiet)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 0
    except Error as error:
        return _fail(error._with_flags or _with_flags(str(error)), 1 if isinstance(error, MisfitError) else 2)
    except OSError as error:
        return _fail(_native.printable(str(error)))


def _with_flags(message: str) -> str:
    """`sample_rows` as --sample-rows. Users' text, which is in quotes, stays."""
    return re.sub(
        r'".*?"|`([a-z_]+)`', lambda found: f"--{found[1].replace('_', '-')}" if found[1] else found[0], message
    )


def _fail(message: str, status: int = 2) -> int:
    print(f"error: {message}", file=sys.stderr)
    return status


def _note(note: str, is_quiet: bool) -> None:
    if not is_quiet:
        print(f"note: {_native.printable(note)}", file=sys.stderr)


def _split(run: Callable[..., Decomposition], options: dict[str, Any], is_quiet: bool) -> int:
    inputs, out, force, is_json = map(options.pop, ["inputs", "out", "force", "json"])
    is_check, explains, keys = (options.pop(name, None) for name in ["check", "explain", "table"])
    if out:
        _native.check_output(out, as_json({"force": force}), inputs)
    given: dict[str, Any] = {name: ",".join(v) if isinstance(v, list) else v for name, v in options.items()}
    result = run(inputs, **given, **({"table": [key.split(",") for key in keys]} if keys else {}))
    manifest = result.write(out, force=force) if out else result.manifest
    for note in manifest["notes"]:
        _note(note, is_quiet)
    reasons = result.explain().splitlines() if explains else []
    if is_json:
        print(json.dumps(manifest | ({"explanation": [line.strip() for line in reasons]} if reasons else {}), indent=2))
    elif not is_quiet:
        print(result, *map(_native.printable, reasons), sep="\n")
    return int(bool(is_check) and len(manifest["components"]) < 2)


def _join(options: dict[str, Any], is_quiet: bool) -> int:
    _api.join(**options)
    _note(f"wrote {options['out']}", is_quiet)
    return 0


def _verify(options: dict[str, Any], is_quiet: bool) -> int:
    inputs, is_json = options.pop("inputs"), options.pop("json")
    verdict = _api.verify(inputs, **options)
    source, folder = inputs[0] if len(inputs) == 1 else counted(len(inputs), "input"), options["folder"]
    lines = [f"OK: {folder} joins back to {source}."]
    if not verdict:
        lines = [f"Mismatch: {folder} is not a faithful split of {source}.", *verdict.faults]
    for side, place in [(verdict.only_in_input, "the input"), (verdict.only_in_folder, "the folder's join")]:
        if side["rows"]:
            lines.append(f"{counted(side['rows'], 'row')} only in {place}")
            lines += [
                "  " + ", ".join("null" if v is None else _native.quoted(v) for v in row) for row in side["examples"]
            ]
    if is_json:
        print(json.dumps(vars(verdict), indent=2))
    elif not is_quiet:
        print("\n".join(map(_native.printable, lines)))
    return int(not verdict)


_COMMANDS: dict[str, Callable[[dict[str, Any], bool], int]] = {
    "": partial(_split, _api.decompose),
    "normalize": partial(_split, _api.normalize),
    "join": _join,
    "verify": _verify,
}
