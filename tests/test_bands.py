import numpy as np
import pytest
from numpy.testing import assert_allclose

from ffpls import (
    FunctionalPLS,
    FunctionalPLSCV,
    PredictionBand,
    RobustFunctionalPLS,
    plots,
    rivals,
)
from ffpls.bands import _limit_by


@pytest.mark.parametrize(
    ("level", "n", "exact"), [(0.9, 19, 0.9), (0.7, 12, 10 / 13)]
)
def test_coverage_is_exact_for_heavy_tails(level, n, exact):
    rng, band = (
        np.random.default_rng(0),
        PredictionBand(rivals.MeanCurve(), level),
    )
    shares = []
    for _ in range(400):
        Y = rng.standard_t(2, size=(2 * n + 100, 8)) * np.arange(1, 9)
        shares.append(
            band.fit(Y[: 2 * n], Y[: 2 * n]).score(Y[2 * n :], Y[2 * n :])
        )
    assert abs(np.mean(shares) - exact) < 3 * np.std(shares) / np.sqrt(400)


def test_the_width_follows_the_error_and_survives_zero_variance():
    spread = np.array([0, 0, 1, 2, 4, 0])
    Y = np.random.default_rng(0).normal(0.1, spread, size=(4000, 6))
    band = PredictionBand(rivals.MeanCurve()).fit(Y[:2000], Y[:2000])
    shape = band.half_width_ / band.half_width_.max()
    assert_allclose(shape, np.maximum(spread / 4, 0.1), rtol=0.1)
    assert 0.87 < band.score(Y[2000:], Y[2000:]) < 0.93

    flat = np.full((40, 5), 0.1)
    assert band.fit(flat, flat).score(flat, flat) == 1


@pytest.mark.parametrize(
    "model",
    [
        FunctionalPLS(),
        FunctionalPLSCV(3, 3),
        RobustFunctionalPLS(),
        rivals.FREG(),
        rivals.PFFR(),
    ],
    ids=lambda model: type(model).__name__,
)
def test_it_wraps_any_model(weather, model):
    X, Y = weather["temperature"], weather["solar"]
    band = PredictionBand(model, 0.8).fit(X, Y)
    lower, upper = band.predict(X)
    assert_allclose(
        (lower.values + upper.values) / 2, band.model_.predict(X), 0, 1e-9
    )
    inside = (lower.values <= Y.values) & (Y.values <= upper.values)
    assert band.score(X, Y) == inside.all(axis=1).mean() > 0.7
    assert not hasattr(model, "y_mean_")

    shaded = plots.band(lower[9], upper[9], Y[9]).collections[0]
    assert shaded.get_paths()[0].vertices[:, 1].max() == upper.values[9].max()


def test_too_few_curves_for_the_level(weather):
    X, Y, band = (
        weather["wind"],
        weather["solar"],
        PredictionBand(rivals.MeanCurve()),
    )
    band.fit(X[:18], Y[:18])
    with pytest.raises(ValueError, match="at least 18 curves"):
        band.fit(X[:17], Y[:17])
    with pytest.raises(ValueError, match="between 0 and 1"):
        band.set_params(level=90).fit(X, Y)


def test_subjects_of_unequal_size_are_covered_at_the_level():
    """Prolific subjects are easy here, so a vote a curve would fall short."""
    rng, shares = np.random.default_rng(0), []
    for _ in range(2000):
        counts = rng.choice([1, 8], 20)
        subject = np.repeat(np.arange(20), counts)
        xi = rng.normal((rng.normal(size=20) - counts / 4)[subject], 0.3)
        new = subject == 19
        limit = _limit_by(subject[~new], xi[~new], 0.8)
        shares.append(np.mean(xi[new] <= limit))
    assert 0.78 < np.mean(shares) < 0.86


def test_groups_are_split_whole_and_counted():
    rng, who = np.random.default_rng(0), np.arange(100) // 5
    x, y = rng.normal(size=(2, 20, 8)).repeat(5, axis=1)
    band = PredictionBand(rivals.MeanCurve()).fit(x, y, who.astype(str))
    once = PredictionBand(rivals.MeanCurve()).fit(x[::5], y[::5])
    assert np.allclose(band.half_width_, once.half_width_)
    with pytest.raises(ValueError, match="at least 18 groups"):
        band.fit(x, y, groups=who // 2)
    with pytest.raises(ValueError, match="label all 100 curves"):
        band.fit(x, y, groups=who[1:])
