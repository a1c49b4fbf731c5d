"""Release 1.0 as a peer: taken from this repository's history, and run in a process of its own."""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.harness import MissingData

ROOT = Path(__file__).parents[2]
COMMIT = "0073ec9"


@contextmanager
def release_1():
    archive = subprocess.run(["git", "archive", COMMIT, "core"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise MissingData(f"run from a git clone that holds commit {COMMIT}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def cold_seconds(folder, work, repeats=5, setup="pass"):
    """The quickest of some fresh interpreters that run `work` in `folder`. `setup` is not timed."""
    compileall.compile_dir(Path(folder) / "core", quiet=1)  # as an installed package is
    timed = f"start = time.perf_counter(); {work}; print(time.perf_counter() - start)"
    program = f"import time; {setup}; {timed}"
    runs = (
        subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, check=True)
        for _ in range(repeats)
    )
    return min(float(run.stdout) for run in runs)
