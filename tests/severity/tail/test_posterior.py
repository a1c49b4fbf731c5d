import numpy as np
import pytest
from scipy import stats

from core.severity.tail import posterior
from core.severity.tail.alike import alike_groups
from core.severity.tail.losses import order_losses
from tests.books import Size


@pytest.mark.parametrize(
    ("xi", "size", "limit"), [(0.4, 60, np.inf), (-0.2, 150, np.inf), (0.7, 3000, 20)]
)
def test_the_draws_match_a_plain_grid_in_xi_and_sigma(xi, size, limit, monkeypatch):
    monkeypatch.setattr(posterior, "FRACTIONS", (1.0,))
    monkeypatch.setattr(posterior, "WEIGHTS", (1.0,))
    excesses = np.minimum(stats.genpareto(xi).rvs(size, random_state=1), limit)
    capped = excesses == limit
    losses = order_losses(np.append(1.0, 1 + excesses), np.append(False, capped))
    draws = posterior.draw_tails(losses, size, 2000)

    reach = np.linspace(-7, 7, 61) * (1 + abs(xi)) / np.sqrt(size)
    shapes, scales = np.meshgrid(xi + reach + 1e-6, np.exp(1.5 * reach))
    model = stats.genpareto(shapes[..., None], scale=scales[..., None])
    density = model.logpdf(excesses[~capped]).sum(axis=-1) + model.logsf(excesses[capped]).sum(
        axis=-1
    )
    weights = np.exp(density - density.max()) * stats.norm(*posterior.XI_PRIOR).pdf(shapes)
    for drawn, grid in ((draws.xi, shapes), (np.log(draws.sigma), np.log(scales))):
        mean = np.average(grid, weights=weights)
        spread = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
        assert drawn.mean() == pytest.approx(mean, abs=0.06 * spread)
        assert drawn.std() == pytest.approx(spread, rel=0.04)


def test_higher_thresholds_are_mixed_in():
    losses = order_losses(Size(0.3).isf(np.random.default_rng(0).random(2000)))
    draws = posterior.draw_tails(losses, 400, 500)
    shares, times = np.unique(draws.share, return_counts=True)
    assert (shares * 2000).round().tolist() == [100, 200, 400]
    assert times.tolist() == [100, 250, 150]


def test_lines_are_alike_only_if_body_and_tail_are():
    rng = np.random.default_rng(0)
    sizes = {"A": Size(0.2), "B": Size(0.2), "Heavier": Size(0.8), "Larger": Size(0.2, mu=9.3)}
    lines = {name: order_losses(size.isf(rng.random(3000))) for name, size in sizes.items()}
    lines["Tiny"] = order_losses(Size(0.2).isf(rng.random(20)))
    assert alike_groups(lines) == [("A", "B"), ("Heavier",), ("Larger",), ("Tiny",)]
