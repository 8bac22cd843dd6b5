import pytest

import kclib

from studies import evaluated, real, row


@pytest.fixture(scope="module")
def trials():
    return kclib.coverage(
        kclib.evaluate(real("ccqm-k19")), ["weighted-mean", "median", "bootstrap-median"]
    )


def test_the_weighted_mean_covers_without_dark_uncertainty_and_not_with_it(trials):
    sound, dark = (
        row(trials, estimator="weighted-mean", scenario=name) for name in ("none", "dark")
    )
    assert sound.covers == pytest.approx(0.9545, abs=3 * sound.error_covers)
    assert sound.misses == pytest.approx(0.0455, abs=3 * sound.error_misses)
    assert sound.error_covers == pytest.approx((0.9545 * 0.0455 / 2000) ** 0.5, rel=0.2)
    assert dark.covers < 0.5


def test_a_discordant_laboratory_biases_the_mean_by_its_share():
    mean = row(kclib.coverage(evaluated([0] * 10, 1), ["mean"]), scenario="discordant")
    assert mean.bias == pytest.approx(5 / 10, abs=3 * mean.error_bias)
    assert mean.spread == pytest.approx(10**-0.5, abs=3 * mean.error_spread)


def test_an_estimator_that_simulates_gets_fewer_trials_of_the_same_data(trials):
    plain, resampled = (
        row(trials, estimator=name, scenario="none") for name in ("median", "bootstrap-median")
    )
    assert (plain.trials, resampled.trials) == (2000, 500)
    assert resampled.spread == pytest.approx(plain.spread, abs=3 * resampled.error_spread)
