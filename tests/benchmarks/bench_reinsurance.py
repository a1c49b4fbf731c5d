import statistics

from core import price_layer
from tests.benchmarks import redraw
from tests.benchmarks.harness import MissingData, Row, compare, ratio_row, verdict
from tests.browser import driver
from tests.risk.test_layer_price import REFERENCES

TOLERANCE = 1e-4
LIMIT = 80  # pixels from the table's left edge


def gemact_premium(gemact, layer, severity, rate, nodes, **grid):
    if severity.label == "GPD":
        parameters = {"c": severity.xi, "scale": severity.sigma, "loc": severity.threshold}
    else:
        parameters = {"c": 1 / severity.shape, "scale": severity.scale / severity.shape}
    terms = {"aggr_deductible": layer.aggregate_deductible}
    if layer.reinstatements is not None:
        terms |= {"n_reinst": layer.reinstatements, "reinst_percentage": layer.reinstatement_rate}
    model = gemact.LossModel(
        frequency=gemact.Frequency("poisson", {"mu": rate}),
        severity=gemact.Severity("genpareto", parameters),
        policystructure=gemact.PolicyStructure(gemact.Layer(layer.limit, layer.retention, **terms)),
        aggr_loss_dist_method="fft",
        sev_discr_method="massdispersal",
        n_sev_discr_nodes=nodes,
        sev_discr_step=layer.limit / nodes,
        **grid,
    )
    return model.pure_premium_dist[0]


def worst_error(premiums):
    return max(abs(found / case[-1] - 1) for found, case in zip(premiums, REFERENCES, strict=True))


def bench_layer_prices():
    try:
        import gemact
        import twiggy
    except ImportError:
        raise MissingData("install the gemact package") from None
    twiggy.emitters.clear()  # gemact logs every step

    def ours():
        return [price_layer(*case[:3]).premium for case in REFERENCES]

    def theirs(nodes, **grid):
        return [gemact_premium(gemact, *case[:3], nodes, **grid) for case in REFERENCES]

    # gemact leaves its grid to the user, so it gets the coarsest that is accurate enough.
    for nodes in (2**power for power in range(4, 14)):
        grid = {"nodes": nodes, "n_aggr_dist_nodes": 16 * nodes}
        if (error := worst_error(theirs(**grid))) <= TOLERANCE:
            break
    what = f"{len(REFERENCES)} reference layers, against gemact on {nodes} steps a layer"
    yield compare(what, ours, lambda: theirs(**grid), faster=10)
    own = worst_error(ours())
    yield Row(
        "  largest error", f"{own:.1e}", f"{error:.1e}", "", f"0.01%: {verdict(own <= TOLERANCE)}"
    )


def bench_layer_edit():
    with driver.chromium() as browser:
        bare = redraw.bare_release_seconds(browser)
        with driver.serve() as server:
            page = driver.new_page(browser, server.url)
            page.goto("/reinsurance")
            driver.metric(page, "Net cost").wait_for()
            driver.settle(page)
            times = []
            for step in range(7):
                driver.type_in_first_row(page, LIMIT, str(3_000_000 + 100_000 * step))
                page.evaluate(redraw.WATCH.replace("pointerup", "keydown"))
                page.keyboard.press("Enter")
                times.append(page.evaluate("window.redraw"))
    what = "Reinsurance page, a layer's limit edited, against a bare page of two charts"
    yield ratio_row(what, float(statistics.median(times)), bare, at_most=2)
