"""Running a command for its time and peak memory, and printing tables of the results."""

import os
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

THREADS = 2
REPEATS = 3
ROUNDS = 7


@dataclass(frozen=True)
class Outcome:
    seconds: float
    megabytes: float
    status: int
    output: str


@dataclass(frozen=True)
class Caps:
    seconds: int
    gigabytes: int

    def apply(self) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (self.gigabytes << 30, self.gigabytes << 30))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # An alarm outlives exec, and ends the process.
        signal.alarm(self.seconds)


def run(command: Sequence[str | Path], caps: Caps | None = None) -> Outcome:
    """Without caps, a failure is an error. A child's peak includes this process's, so keep that small."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=output, preexec_fn=caps.apply if caps else None)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        outcome = Outcome(seconds, usage.ru_maxrss * 1024 / 1e6, child.returncode, output.read())
    if outcome.status != 0 and caps is None:
        raise SystemExit(f"{command} ended with status {outcome.status}:\n{outcome.output}")
    return outcome


@dataclass(frozen=True)
class Tabdecomp:
    binary: Path
    scratch: Path

    def best(self, *arguments: str | Path, repeats: int = REPEATS) -> Outcome:
        """The quickest of several whole runs that write `scratch`."""
        threads = [] if "-j" in arguments else ["-j", str(THREADS)]
        outcomes = []
        for _ in range(repeats):
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.unlink(missing_ok=True)
            outcomes.append(run([self.binary, *arguments, "-q", *threads, "--out", self.scratch]))
        return min(outcomes, key=lambda outcome: outcome.seconds)

    def best_in_turn(self, *jobs: Sequence[str | Path]) -> list[Outcome]:
        """The quickest run of each job. They alternate, so that a noisy spell slows all alike."""
        rounds = [[self.best(*job, repeats=1) for job in jobs] for _ in range(ROUNDS)]
        return [min(outcomes, key=lambda outcome: outcome.seconds) for outcomes in zip(*rounds, strict=True)]


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
