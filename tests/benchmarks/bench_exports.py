"""What the summary and the exports cost from cold: nothing fitted, simulated or imported."""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.harness import MissingData, Row, verdict

ROOT = Path(__file__).parents[2]
STATUS = Path("/proc/self/status")


def cold_cost(work):
    """The seconds of `work` on the sample in a fresh interpreter, and its peak megabytes.

    The peak is Linux's own count for that program, which owes nothing to the one that started it.
    """
    if not STATUS.exists():
        raise MissingData("peak memory is read from Linux's /proc")
    compileall.compile_dir(ROOT / "core", quiet=1)  # as an installed package is
    program = (
        "import time; from core import Study; study = Study.sample(); "
        f"start = time.perf_counter(); {work}; "
        f"print(time.perf_counter() - start, open({str(STATUS)!r}).read())"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, check=True, text=True
    )
    return float(run.stdout.split()[0]), int(run.stdout.split("VmHWM:")[1].split()[0]) / 1024


def within(what, seconds, limit):
    return Row(what, seconds, target=f"under {limit} s: {verdict(seconds < limit)}")


def export(folder, name, board=False):
    return f"study.export({str(Path(folder) / name)!r}, board={board})"


def bench_board():
    with tempfile.TemporaryDirectory() as folder:
        works = {
            "summary()": "study.summary()",
            "Board paper": export(folder, "paper.html", board=True),
            "Slides": export(folder, "deck.pptx", board=True),
        }
        for what, work in works.items():
            seconds, _ = min(cold_cost(work) for _ in range(2))
            yield within(f"{what} of the sample, from cold", seconds, 5)


def bench_appendix():
    with tempfile.TemporaryDirectory() as folder:
        work = f"{export(folder, 'appendix.html')}; {export(folder, 'workbook.xlsx')}"
        seconds, peak = cold_cost(work)
    yield within("The sample's appendix and workbook, from cold", seconds, 30)
    yield Row(
        "... their peak memory", f"{peak:,.0f} MB", target=f"under 800 MB: {verdict(peak < 800)}"
    )
