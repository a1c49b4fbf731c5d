import statistics
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from core import Layer, Study, price_layer
from core.memo import forget_all
from core.risk.programme import Programme
from core.study.reinsurance.advice import comparison
from tests.benchmarks import redraw
from tests.benchmarks.harness import MissingData, Row, compare, ratio_row, verdict
from tests.books import BOOKS, Book, Line, Size
from tests.browser import driver
from tests.risk.test_layer_price import REFERENCES
from tests.study.ruin_books import QUICK_SPLICE, with_every_line

TOLERANCE = 1e-4
LIMIT = 80  # pixels from the table's left edge

REPLICATIONS = 30
FIRST_SEED = 30_000
COST_OF_CAPITAL = 0.1
ADVICE_BOOKS = {
    **{name: BOOKS[name] for name in ("steady", "heavy", "shocked", "growing")},
    "small": Book((Line(40, Size(0.4)),), years=8),
    "limited": replace(BOOKS["limited"], limits=(1e5, 5e5, 5e6)),
}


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
            driver.metric(page, "Break-even premium").wait_for()
            driver.settle(page)
            times = []
            for step in range(7):
                driver.type_in_first_row(page, LIMIT, str(3_000_000 + 100_000 * step))
                page.evaluate(redraw.WATCH.replace("pointerup", "keydown"))
                page.keyboard.press("Enter")
                times.append(page.evaluate("window.redraw"))
    what = "Reinsurance page, a layer's limit edited, against a bare page of two charts"
    yield ratio_row(what, float(statistics.median(times)), bare, at_most=2)


@dataclass(frozen=True)
class NetBook(Book):
    """A kept claim passes an amount above the retention if the gross one does so by the limit."""

    retention: float = 0.0
    limit: float = 0.0

    def _beyond(self, line, amounts):
        return super()._beyond(line, amounts + self.limit * (amounts >= self.retention))


def passed_so_often(book, times_a_year):
    def excess(amount):
        count = sum(line.rate * book._beyond(line, amount) for line in book.lines)
        return count * (1 + book.growth) ** book.years - times_a_year

    return optimize.brentq(excess, 1, 1e12)


def true_layers(book):
    """By name: the layer, its true expected loss, and the true cost of the capital it saves."""
    low, middle, upper, high = (passed_so_often(book, times) for times in (4, 0.5, 0.1, 0.02))
    spans = {"working": (low, middle), "middle": (upper, 2 * high), "high": (high, 2 * high)}
    found = {}
    for name, (retention, top) in spans.items():
        terms = {"retention": retention, "limit": top - retention}
        net = NetBook(**{field: vars(book)[field] for field in Book.__annotations__}, **terms)
        loss = book.mean - net.mean
        saved = book.one_in_200 - net.one_in_200 - loss
        found[name] = Layer(**terms), loss, COST_OF_CAPITAL * saved
    return found


def judge_ranges(study, layers, scores):
    names = "working", "high"
    table = study.with_programme([layers[name][0] for name in names]).table("break_even")
    for name, low, high in zip(names, table["90% from"], table["Up to"], strict=True):
        scores[name].append(low <= layers[name][1] <= high)


def judge_verdict(study, layers, multiples, scores):
    """Each layer is a programme, quoted at a multiple of its true expected loss."""
    programmes, gains = [], {"No reinsurance": 0.0}
    for (name, (layer, loss, worth)), multiple in zip(layers.items(), multiples, strict=True):
        programmes.append(Programme(name, (replace(layer, quote=multiple * loss),)))
        gains[name] = worth - (multiple - 1) * loss
    found = comparison(
        study.edit("reinsurance", programmes=tuple(programmes), cost_of_capital=COST_OF_CAPITAL)
    )
    named, truly_best = [each.name for each in found.best], max(gains, key=gains.get)
    scores["clear"].append(len(named) == 1)
    scores["right" if len(named) == 1 else "among"].append(truly_best in named)
    for each in found.ranked:
        low, high = each.gain_range
        scores["gain"].append(low <= gains[each.name] <= high)


def advice_scores(book, seeds):
    """Lists of hits and misses: of the ranges, and of the verdicts under each kind of quote."""
    layers, scores = true_layers(book), defaultdict(lambda: defaultdict(list))
    for seed in seeds:
        forget_all()
        study = with_every_line(Study.from_frame(book.claims(seed)), QUICK_SPLICE)
        study = study.edit("capital", simulations=2**16)
        judge_ranges(study, layers, scores["ranges"])
        judge_verdict(study, layers, [1.4] * 3, scores["1.4 times"])
        multiples = np.exp(np.random.default_rng([seed, 1]).uniform(np.log(0.7), np.log(4), 3))
        judge_verdict(study, layers, multiples, scores["0.7 to 4 times"])
    return scores


def tally(hits):
    return f"{sum(hits)} of {len(hits)} ({np.mean(hits):.0%})" if hits else "no case"


def advice_rows(name, scores):
    held = scores["ranges"]
    yield Row(
        f"{name.capitalize()}: the 90% range holds a layer's true expected loss",
        f"working {tally(held['working'])}; 1-in-50 {tally(held['high'])}",
        target=f"85%: {verdict(min(map(np.mean, held.values())) >= 0.85)}",
    )
    for quotes, found in scores.items():
        if quotes != "ranges":
            yield Row(
                f"  quotes at {quotes} the true loss",
                f"clear {tally(found['clear'])}, and truly best {tally(found['right'])}",
                f"a tie holds the best {tally(found['among'])}",
                f"range holds the gain {tally(found['gain'])}",
                f"80%: {verdict(np.mean(found['right']) >= 0.8)}" if found["right"] else "",
            )


def bench_advice():
    pooled = defaultdict(lambda: defaultdict(list))
    for number, (name, book) in enumerate(ADVICE_BOOKS.items()):
        # Books with the same seed would share their luck, and their misses.
        first = FIRST_SEED + 1000 * number
        scores = advice_scores(book, range(first, first + REPLICATIONS))
        yield from advice_rows(name, scores)
        for kind, found in scores.items():
            for measure, hits in found.items():
                pooled[kind][measure] += hits
    yield from advice_rows("all books", pooled)
