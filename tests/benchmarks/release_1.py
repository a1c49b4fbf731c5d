"""An earlier release as a peer: from this repository's history, in a process of its own."""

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
RELEASE_1_1 = "bff6666"


@contextmanager
def release_1(commit=COMMIT):
    """A folder that holds the `core` package of release 1.0, or of another commit."""
    archive = subprocess.run(["git", "archive", commit, "core"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise MissingData(f"run from a git clone that holds commit {commit}")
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


def cold_cost(folder, work, setup="pass"):
    """The processor seconds of `work` in a fresh interpreter in `folder`, and its peak megabytes.

    The peak is Linux's own count for that program, which owes nothing to the one that started it.
    """
    status = Path("/proc/self/status")
    if not status.exists():
        raise MissingData("peak memory is read from Linux's /proc")
    compileall.compile_dir(Path(folder) / "core", quiet=1)
    program = (
        f"import time; {setup}; start = time.process_time(); {work}; "
        f"print(time.process_time() - start, open({str(status)!r}).read())"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, check=True, text=True
    )
    return float(run.stdout.split()[0]), int(run.stdout.split("VmHWM:")[1].split()[0]) / 1024
