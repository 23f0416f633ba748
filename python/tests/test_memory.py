"""Running out of memory raises MemoryError, and the interpreter goes on."""

import json
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tabdecomp

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")

SCRIPT = """
import re, resource, numpy, pyarrow, pyarrow.parquet, tabdecomp

random = numpy.random.default_rng(1)
big = pyarrow.table({{f"c{{i}}": random.integers(0, 1 << 60, 1_000_000) for i in range(12)}})
pyarrow.parquet.write_table(big, "big.parquet", compression="none", use_dictionary=False)
used = int(re.search(r"VmSize:\\s+(\\d+)", open("/proc/self/status").read())[1]) << 10
limits = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (used + (60 << 20), limits[1]))
try:
    tabdecomp.decompose({source}, threads=2)
except MemoryError as error:
    print(isinstance(error, tabdecomp.Error), error)
resource.setrlimit(resource.RLIMIT_AS, limits)
print(tabdecomp.decompose(big[:10]).manifest["rows"])
"""


@pytest.mark.parametrize("source", ["big", "'big.parquet'"])
def test_a_refused_allocation_is_an_exception(source, tmp_path):
    script = SCRIPT.format(source=source)
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("True out of memory") and done.stdout.endswith("\n10\n")


def test_a_join_that_cannot_fit_is_refused_before_it_starts(tmp_path):
    names = "abcdefghijkl"
    manifest = tabdecomp.decompose(pa.table({"a": [1]})).write(tmp_path / "parts")
    entry, rows = manifest["components"][0], 12 ** len(names)
    for name in names:
        pq.write_table(pa.table({name: range(12)}), tmp_path / "parts" / f"{name}.parquet")
    components = [entry | {"file": f"{name}.parquet", "columns": [name], "rows": 12} for name in names]
    manifest |= {"columns": list(names), "rows": rows, "components": components, "checksums": {}}
    (tmp_path / "parts/manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(MemoryError, match=f"{rows:,} rows need at least"):
        tabdecomp.join(tmp_path / "parts")
