import numpy as np
from scipy import optimize, special, stats

from core.severity.family_fit import FAMILIES, fit_family
from core.severity.goodness import ks_statistic
from core.severity.skew_t import SkewT
from core.severity.skew_t_fit import fit_skew_t
from core.severity.splice_fit import fit_spliced
from core.study.severity.settings import SPLICE_BODIES
from tests.benchmarks.harness import Row, compare, public_data, verdict

LOG_CLAIMS = SkewT(9.197, 3.459, -0.3597, 8.362)  # as fitted to the ALAE of loss_alae
PUBLISHED = SkewT(19.493, 2.693, -19.327, 40.267)


def plain_bfgs(x):
    """The log-likelihood that BFGS reaches on the textbook density of the whole sample."""

    def cost(point):
        mu, delta, beta, nu = point[0], np.exp(point[1]), point[2], np.exp(point[3])
        order, q = (nu + 1) / 2, np.hypot(delta, x - mu)
        constant = (1 - order) * np.log(2) + nu * np.log(delta) - special.gammaln(nu / 2)
        bessel = np.log(special.kve(order, abs(beta) * q)) - abs(beta) * q
        terms = constant - np.log(np.pi) / 2 + order * np.log(abs(beta) / q) + bessel
        return -np.mean(terms + beta * (x - mu))

    start = [x.mean(), np.log(x.std() * np.sqrt(8)), 0.1 * np.sign(stats.skew(x)), np.log(10)]
    with np.errstate(all="ignore"):
        return -optimize.minimize(cost, start, method="BFGS").fun * x.size


def claims(n):
    return np.exp(LOG_CLAIMS.sample(n, seed=1))


def bench_skew_t():
    for name, truth in (("mild skew", LOG_CLAIMS), ("published fit", PUBLISHED)):
        x, peer = truth.sample(37_804, seed=1), []
        yield compare(
            f"Skew-t fit, 37,804 values ({name}), against BFGS on the plain density",
            lambda x=x: fit_skew_t(x),
            lambda x=x, peer=peer: peer.append(plain_bfgs(x)),
            faster=20,
            peer_repeats=1,
        )
        ours = fit_skew_t(x).loglik
        no_lower = f"no lower: {verdict(ours >= peer[0] - 1e-6)}"
        yield Row("  its log-likelihood", f"{ours:.4f}", f"{peer[0]:.4f}", target=no_lower)


def bench_splice_refit():
    x = claims(40_000)
    threshold = np.quantile(x, 0.97)
    body, excesses = np.log(x[x <= threshold]), x[x > threshold] - threshold
    yield compare(
        "Splice refit, 40,000 claims, against scipy's fits of a symmetric t and a GPD",
        lambda: fit_spliced(x, threshold).dist.mean(),
        lambda: (stats.t.fit(body), stats.genpareto.fit(excesses, floc=0)),
    )


def bench_ranking():
    def rank(x):
        fits = [fit_family(x, name) for name in FAMILIES]
        fits += [fit_spliced(x, np.quantile(x, 0.99), body=body) for body in SPLICE_BODIES.values()]
        return [ks_statistic(fit.dist, x) for fit in fits]

    large, small = claims(1_000_000), claims(100_000)
    yield compare(
        "Fit and test every model, 1,000,000 claims against 100,000",
        lambda: rank(large),
        lambda: rank(small),
        at_most=12,
        repeats=1,
    )


def bench_splice_on_a_grid():
    x = claims(40_000)
    dist, levels = fit_spliced(x, np.quantile(x, 0.97)).dist, np.linspace(0, 0.9999, 2**20)
    amounts, lognormal = dist.ppf(levels), stats.lognorm(1.4, scale=5000)
    for name, ours, peer in (
        ("sf", lambda: dist.sf(amounts), lambda: lognormal.sf(amounts)),
        ("stop_loss", lambda: dist.stop_loss(amounts), lambda: lognormal.sf(amounts)),
        ("ppf", lambda: dist.ppf(levels), lambda: lognormal.ppf(levels)),
    ):
        yield compare(f"Splice {name} on 2^20 points, against scipy's lognormal", ours, peer)


def bench_danish_aic():
    total = np.loadtxt(public_data("danish_fire"), delimiter=",", skiprows=1, usecols=4)
    for body in ("skew_t", "two_lognormals"):
        aic = fit_spliced(total, 10, truncation=1, body=body).aic
        target = f"below ReIns: {verdict(aic < 6665.3)}"
        yield Row(
            f"Danish AIC, {body} body and GPD above 10", f"{aic:.1f}", "6665.3", target=target
        )
