"""How long the exports take, against earlier releases."""

import tempfile
from pathlib import Path

from tests.benchmarks.harness import Row, ratio_row, verdict
from tests.benchmarks.release_1 import RELEASE_1_1, ROOT, cold_cost, cold_seconds, release_1
from tests.release_1_sample import release_1_sample

OLD_REPORT = "report_html(gather(study))"
OLD_IMPORTS = "from core.report.contents import gather; from core.report.html import report_html"


def bench_exports():
    """Each run is a fresh interpreter with the claims read, and nothing fitted or simulated."""
    with tempfile.TemporaryDirectory() as folder, release_1() as old:
        claims = Path(folder) / "claims.csv"
        release_1_sample().source.frame.to_csv(claims, index=False)
        read = f"from core import Study; study = Study.from_file({str(claims)!r})"
        peer = cold_seconds(old, f"{OLD_IMPORTS}; {OLD_REPORT}", repeats=2, setup=read)
        books = {
            "release 1.0's sample": read,
            "today's sample": "from core import Study; study = Study.sample()",
        }
        for book, setup in books.items():
            for what, name in (("Board paper", "paper.html"), ("Slides", "deck.pptx")):
                work = f"study.export({str(Path(folder) / name)!r}, board=True)"
                ours = cold_seconds(ROOT, work, repeats=3, setup=setup)
                label = f"{what} of {book}, against release 1.0's report of its own"
                yield ratio_row(label, ours, peer, at_most=0.2)


def bench_appendix():
    """The sample's appendix and then its workbook, in one fresh interpreter for each release."""
    with tempfile.TemporaryDirectory() as folder, release_1(RELEASE_1_1) as old:
        files = (str(Path(folder) / name) for name in ("appendix.html", "workbook.xlsx"))
        work = "; ".join(f"study.export({file!r})" for file in files)
        setup = "from core import Study; study = Study.sample()"
        peer_seconds, peer_peak = cold_cost(old, work, setup)
        our_seconds, our_peak = cold_cost(ROOT, work, setup)
    what = "The sample's appendix and workbook, against release 1.1"
    yield ratio_row(f"{what}: processor time", our_seconds, peer_seconds, at_most=0.5)
    yield Row(
        f"{what}: peak memory",
        f"{our_peak:,.0f} MB",
        f"{peer_peak:,.0f} MB",
        our_peak / peer_peak,
        f"at most 2/3: {verdict(our_peak <= 2 / 3 * peer_peak)}",
    )
