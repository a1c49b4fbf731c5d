import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from core import fit_gpd, scan_thresholds, suggest_threshold
from core.severity.tail.departure import strongest_departure
from core.severity.tail.intervals import bootstrap_intervals, likelihood_region
from core.severity.tail.losses import order_losses
from core.severity.tail.suggest import score_candidates
from core.severity.tail.support import supported_stretch
from tests.benchmarks import redraw
from tests.benchmarks.harness import Row, compare, public_data, ratio_row, verdict
from tests.browser import driver

LEVELS = np.array([0.995, 0.999])
# From one input event to the frame after both charts have taken the new step.
DRAG = """async input => {
    const chart = document.querySelector('.st-key-threshold_plot .js-plotly-plot');
    const qq = document.querySelector('.st-key-threshold_qq .js-plotly-plot');
    const frame = () => new Promise(requestAnimationFrame);
    const times = [];
    input.dispatchEvent(new Event('pointerdown'));
    for (let step = 0; step < 40; step++) {
        const start = performance.now(), before = chart.layout.shapes[0].x0;
        const points = qq.data[2].x;
        input.stepUp();
        input.dispatchEvent(new Event('input'));
        while (chart.layout.shapes[0].x0 === before || qq.data[2].x === points) await frame();
        await frame();
        times.push((performance.now() - start) / 1000);
    }
    input.dispatchEvent(new Event('pointerup'));
    return times;
}"""


def bench_scan():
    losses = pd.read_csv(public_data("soa_medical"))["Loss"].to_numpy()
    thresholds = np.quantile(losses, np.linspace(0.5, 0.995, 100))
    theirs = []

    def scipy_loop():
        theirs[:] = [stats.genpareto.fit(losses[losses > u] - u, floc=0) for u in thresholds]

    what = "Scan of 100 thresholds of soa_medical, against scipy's genpareto.fit"
    yield compare(
        what, lambda: scan_thresholds(losses, thresholds), scipy_loop, faster=50, peer_repeats=1
    )
    gap = np.abs(scan_thresholds(losses, thresholds)["xi"] - np.array(theirs)[:, 0]).max()
    yield Row("... largest difference in xi", f"{gap:.1e}")


def rmse(errors):
    """With its standard error, by the delta method."""
    squares = np.square(errors)
    root = np.sqrt(squares.mean())
    return root, squares.std(ddof=1) / np.sqrt(len(squares)) / (2 * root)


def plain_eqd(losses, seed):
    """As published: the smallest discrepancy among the 0, 5, ..., 95% quantiles."""
    candidates = np.quantile(losses, np.arange(0, 1, 0.05))
    evidence = score_candidates(order_losses(losses), candidates, seed)
    return evidence["threshold"][evidence["discrepancy"].idxmin()]


def bench_suggestion():
    rng = np.random.default_rng(2026)
    errors = []
    for seed in range(500):
        tail = stats.genpareto.rvs(0.1, 1, 0.5, 400, random_state=rng)
        errors.append(suggest_threshold(np.r_[rng.uniform(0.5, 1, 80), tail], seed).threshold - 1)
    root, error = rmse(errors)
    ours, target = f"{root:.3f} (s.e. {error:.3f})", f"at most 0.060: {verdict(root <= 0.06)}"
    yield Row("RMSE of the suggested threshold, 500 samples", ours, "0.060, published", "", target)

    losses = pd.read_csv(public_data("soa_medical"))["Loss"].to_numpy()
    above = int((losses > fit_gpd(losses, suggest_threshold(losses).threshold).var(0.999)).sum())
    p = stats.binomtest(above, len(losses), 0.001).pvalue
    expected, target = f"{len(losses) / 1000:.1f} expected", f"p above 0.05: {verdict(p > 0.05)}"
    yield Row(
        "soa_medical claims above the 99.9% VaR", str(above), expected, f"p = {p:.2f}", target
    )


def lognormal_then_gpd(xi):
    join = stats.lognorm.isf(0.1, 1)
    scale = 0.1 / stats.lognorm.pdf(join, 1)  # so that the density is continuous
    return lambda beyond: np.where(
        beyond > 0.1,
        stats.lognorm.isf(beyond, 1),
        stats.genpareto.isf(np.minimum(beyond / 0.1, 1), xi, join, scale),
    )


def bench_quantile_error():
    rng = np.random.default_rng(7)
    for xi in (0.3, 0.6, 0.9):
        shapes = {"Burr": stats.burr12(1 / xi, 1).isf, "Lognormal + GPD": lognormal_then_gpd(xi)}
        for name, exceeded_by in shapes.items():
            errors = []
            for seed in range(100):
                x = exceeded_by(rng.uniform(1e-12, 1, 2000))
                chosen = (
                    suggest_threshold(x, seed).threshold,
                    plain_eqd(x, seed),
                    np.quantile(x, 0.9),
                )
                errors.append(
                    [np.log(fit_gpd(x, u).var(LEVELS) / exceeded_by(1 - LEVELS)) for u in chosen]
                )
            ours, plain, tenth = (
                " / ".join(f"{value:.2f}" for value in rule)
                for rule in np.sqrt(np.mean(np.square(errors), axis=0))
            )
            what = f"{name}, xi {xi}: RMSE of log VaR 99.5 / 99.9%, 100 samples of 2,000"
            yield Row(what, ours, f"plain EQD {plain}; top 10% {tenth}")


def bench_support():
    rng = np.random.default_rng(17)
    join = stats.lognorm.isf(0.1, 1)

    def kinked(xi, body, tail):
        return np.r_[
            rng.uniform(0.5, 1, body), stats.genpareto.rvs(xi, 1, 0.5, tail, random_state=rng)
        ]

    # Each case has its true threshold, and one that is plainly too low.
    cases = {
        "80 uniform + 400 GPD": (lambda: kinked(0.1, 80, 400), 1, 0.75),
        "1,700 uniform + 300 GPD": (lambda: kinked(0.5, 1700, 300), 1, 0.9),
        "lognormal + GPD, 2,000": (
            lambda: lognormal_then_gpd(0.6)(rng.uniform(1e-12, 1, 2000)),
            join,
            stats.lognorm.ppf(0.02, 1),
        ),
    }
    for name, (draw, true, bad) in cases.items():
        hits = []
        for _ in range(100):
            x = draw()
            found = supported_stretch(order_losses(x), suggest_threshold(x).threshold, 0)
            same_claims = x[x <= true].max()
            hits.append([bool(found and found.low <= u <= found.high) for u in (same_claims, bad)])
        shares = " / ".join(f"{share:.0%}" for share in np.mean(hits, axis=0))
        yield Row(f"Supported range holds the true / a bad threshold: {name}, 100 samples", shares)


def bench_departure():
    rng = np.random.default_rng(19)

    def alarms(draw, samples):
        found = [strongest_departure(fit_gpd(draw(), 0), 0) for _ in range(samples)]
        return np.mean([bool(one and one.is_beyond_chance) for one in found])

    for size in (50, 500):
        shares = [
            alarms(partial(stats.genpareto.rvs, xi, size=size, random_state=rng), 500)
            for xi in (0.0, 0.5, 1.0)
        ]
        what = f"Mean-excess false alarms at xi 0 / 0.5 / 1, 500 GPD samples of {size}"
        yield Row(what, " / ".join(f"{share:.1%}" for share in shares), "5% (s.e. 1%)")
    misfits = {
        "500 from two exponentials": lambda: rng.exponential(np.repeat([1, 6], [375, 125])),
        "2,000 from two exponentials": lambda: rng.exponential(np.repeat([1, 6], [1500, 500])),
        "500 with 5% in a cluster": lambda: np.r_[rng.pareto(3, 475), rng.normal(3, 0.3, 25)],
    }
    for name, draw in misfits.items():
        yield Row(f"Mean-excess alarms, 200 samples of {name}", f"{alarms(draw, 200):.0%}")


def bench_coverage():
    rng = np.random.default_rng(11)
    for xi in (0.0, 0.3, 0.6):
        truth = stats.genpareto(xi)
        var = truth.ppf(0.995)
        tvar = (var + 1) / (1 - xi)
        hits = []
        for _ in range(1000):
            region = likelihood_region(fit_gpd(truth.rvs(1000, random_state=rng), truth.ppf(0.9)))
            spans = region.xi_interval(), region.var_interval(0.995), region.tvar_interval(0.995)
            hits.append(
                [low <= t <= high for t, (low, high) in zip((xi, var, tvar), spans, strict=True)]
            )
        shares = " / ".join(f"{share:.1%}" for share in np.mean(hits, axis=0))
        what = f"Profile intervals at xi {xi}: coverage of xi / VaR / TVaR, 1,000 samples"
        yield Row(what, shares, "95% (s.e. 0.7%)")


def bench_bootstrap_coverage():
    rng, exceeded_by = np.random.default_rng(13), stats.burr12(1 / 0.3, 1).isf
    hits = []
    for seed in range(40):
        losses = order_losses(exceeded_by(rng.uniform(1e-12, 1, 500)))
        low, high = bootstrap_intervals(losses, 0.99, seed).var
        hits.append(low <= exceeded_by(0.01) <= high)
    what = "Bootstrap with threshold choice: coverage of VaR 99%, Burr samples of 500"
    yield Row(what, f"{sum(hits)} of {len(hits)}", "95%")


def bench_slider():
    with tempfile.TemporaryDirectory() as folder, driver.chromium() as browser:
        bare = redraw.bare_release_seconds(browser)
        for claims in (40_000, 1_000_000):
            file = Path(folder) / "claims.csv"
            amounts = lognormal_then_gpd(0.4)(np.random.default_rng(1).uniform(1e-12, 1, claims))
            days = np.datetime64("2016-01-01") + np.arange(claims) * 3653 // claims
            frame = pd.DataFrame({"Date": days, "Amount": (1000 * amounts).round(2)})
            frame.to_csv(file, index=False)
            with driver.serve() as server:
                page = driver.new_page(browser, server.url)
                driver.upload(page, file)
                driver.go(page, "Threshold")
                slider = page.get_by_role("slider", name="Threshold")
                step = statistics.median(slider.evaluate(DRAG))
                driver.settle(page)
                release = redraw.release_seconds(page, slider)
                page.context.close()
            yield Row(
                f"A step of the threshold drag, {claims:,} claims", step, target="about 0.05 s"
            )
            what = f"Threshold release, {claims:,} claims, against a bare page of two charts"
            yield ratio_row(what, release, bare, at_most=2)
