"""The four algorithms and FLINT, side by side, under a cap on time and memory."""

import random
import re
import signal
import sys
from pathlib import Path

from measure import THREADS, Caps, Outcome, print_header, print_row, run

CAPS = Caps(seconds=60, gigabytes=8)
ALGORITHMS = ["modfd", "modfd-recursive", "fd", "gcd"]

# The variables in all, and the monomials of each of two factors.
SIZES = [(20, 10, 10), (100, 32, 32), (200, 56, 57), (1000, 100, 100), (1000, 316, 317)]


def write_polynomial(path: Path, size: tuple[int, int, int], is_product: bool) -> None:
    """Each monomial of a factor holds half of its variables.

    In the irreducible kind one variable moves between two monomials, which keeps every
    variable's count, so that the quick refusal by counts cannot settle it.
    """
    generator = random.Random(1)
    half = size[0] // 2

    def factor(prefix: str, count: int) -> list[str]:
        monomials: dict[str, None] = {}
        while len(monomials) < count:
            monomials["*".join(f"{prefix}{v}" for v in sorted(generator.sample(range(half), half // 2)))] = None
        return list(monomials)

    left, right = factor("x", size[1]), factor("y", size[2])
    changed = {}
    if not is_product:
        first, second = left[0].split("*"), left[1].split("*")
        moved = next(variable for variable in first if variable not in second)
        changed = {0: "*".join(v for v in first if v != moved), 1: "*".join([*second, moved])}
    with path.open("w") as file:
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                file.write(f"{' + ' if i or j else ''}{changed.get(i, a) if j == 0 else a}*{b}\n")


def cell(outcome: Outcome, seconds: float | None) -> str:
    if seconds is not None:
        return f"{seconds:.3f} s"
    if outcome.status == -signal.SIGALRM:
        return f"> {CAPS.seconds} s"
    if "--algorithm modfd" in outcome.output:
        return "refused"
    if re.search("memory|allocate", outcome.output, re.IGNORECASE):
        return f"> {CAPS.gigabytes} GiB"
    raise SystemExit(f"status {outcome.status}: {outcome.output}")


def compare(binary: Path, data: Path) -> None:
    print_header("Variables", "Monomials", "Kind", *ALGORITHMS, "FLINT")
    path = data / "polynomial.txt"
    for is_product in [True, False]:
        for size in SIZES:
            write_polynomial(path, size, is_product)
            cells = []
            for algorithm in ALGORITHMS:
                outcome = run(
                    [binary, "poly", path, "-q", "--check", "-j", str(THREADS), "--algorithm", algorithm], CAPS
                )
                if outcome.status == int(is_product):
                    raise SystemExit(f"{algorithm} gave the wrong answer for {size}")
                cells.append(cell(outcome, outcome.seconds if outcome.status in (0, 1) else None))
            outcome = run([sys.executable, "-B", Path(__file__).with_name("peers.py"), "flint", path], CAPS)
            cells.append(cell(outcome, float(outcome.output) if outcome.status == 0 else None))
            print_row(f"{size[0]:,}", f"{size[1] * size[2]:,}", "product" if is_product else "irreducible", *cells)
