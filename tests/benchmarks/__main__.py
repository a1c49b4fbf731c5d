"""`python -m tests.benchmarks [NAME ...]` prints each benchmark's ratios and peak memory.

A name is an area (`threshold`) or one benchmark in it (`threshold.scan`).
"""

import importlib
import multiprocessing
import os
import platform
import sys
from pathlib import Path

from tests.benchmarks.harness import MissingData


def peak_memory():
    status = Path("/proc/self/status")
    if status.exists():
        return f"{int(status.read_text().split('VmHWM:')[1].split()[0]) / 1024:,.0f} MB"
    import psutil

    memory = psutil.Process().memory_info()
    return f"{getattr(memory, 'peak_wset', memory.rss) / 2**20:,.0f} MB"


def run(module, function):
    try:
        for row in getattr(importlib.import_module(module), function)():
            times = [f"{t:.3g} s" if isinstance(t, float) else t for t in (row.ours, row.peer)]
            ratio = f"{row.ratio:.3g}" if isinstance(row.ratio, float) else row.ratio
            print(f"| {row.what} | {times[0]} | {times[1]} | {ratio} | {row.target} |", flush=True)
    except MissingData as missing:
        print(f"| {function} | skipped: {missing} | | | |", flush=True)
        return
    print(f"| ... peak memory | {peak_memory()} | | | |", flush=True)


def main(names):
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Benchmark | Tailwright | Peer | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    failed = False
    for file in sorted(Path(__file__).parent.glob("bench_*.py")):
        area, module = file.stem.removeprefix("bench_"), f"tests.benchmarks.{file.stem}"
        if names and not any(name.split(".")[0] == area for name in names):
            continue
        for function in vars(importlib.import_module(module)).copy():
            name = f"{area}.{function.removeprefix('bench_')}"
            if function.startswith("bench_") and (not names or {area, name} & set(names)):
                # A process each, so that peak memory is that benchmark's own.
                process = multiprocessing.get_context("spawn").Process(
                    target=importlib.import_module("tests.benchmarks.__main__").run,
                    args=(module, function),
                )
                process.start()
                process.join()
                failed |= process.exitcode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
