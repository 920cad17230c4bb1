"""Orders that are locked to their guide, and guides from a tachometer."""

import numpy as np
import pytest

import phast

RATE = 2000
TIME = np.arange(8 * RATE) / RATE
TURNS = 20 * TIME + 1.5 * TIME**2
INNER = np.linspace(1, 7, 61)


def guide(start=20, rise=3):
    return phast.Tracks.from_text(f"time_s,frequency_hz\n0,{start}\n8,{start + 8 * rise}\n")


@pytest.mark.parametrize("bandwidth", [None, 1.5])
def test_a_tone_beside_an_order_is_not_that_order(bandwidth):
    x = np.cos(2 * np.pi * 45 * TIME)
    fitted = guide(rise=0).fit_orders(x, RATE, orders=[2], order_bandwidth=bandwidth)
    assert max((order.amplitude(INNER).max() for order in list(fitted)[1:]), default=0) < 0.02


@pytest.mark.parametrize("window", ["hann", "gaussian"])
def test_the_window_has_the_noise_bandwidth_that_is_asked_for(window):
    click = np.zeros(len(TIME))
    click[4 * RATE] = RATE / 2
    options = {"orders": [3], "order_bandwidth": 2, "order_window": window}
    response = guide().fit_orders(click, RATE, **options)[1].amplitude(TIME)
    assert response.mean() * 8 == pytest.approx(1, rel=0.01)
    assert (response**2).mean() * 8 == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_locked_orders_follow_their_levels_and_rebuild_the_signal(part):
    level = 1 + 0.5 * np.sin(TIME)
    x = part(level * np.exp(4j * np.pi * TURNS + 1j) + 0.1 * np.exp(5j * np.pi * TURNS))
    _, second, other = guide().fit_orders(x, RATE, orders=[2, 2.5], order_bandwidth=2)
    np.testing.assert_allclose(second.amplitude(INNER), 1 + 0.5 * np.sin(INNER), atol=0.01)
    np.testing.assert_allclose(other.amplitude(INNER), 0.1, atol=0.002)
    np.testing.assert_allclose(
        second.phase(INNER), 4 * np.pi * np.interp(INNER, TIME, TURNS) + 1, atol=0.01
    )


def test_an_order_past_half_the_rate_does_not_read_an_alias():
    x = np.cos(2 * np.pi * 30 * TURNS)
    order = guide().fit_orders(x, RATE, orders=[30], order_bandwidth=4)[1]
    assert order.amplitude([2, 7]) == pytest.approx([1, 0], abs=0.01)


def test_a_tachometer_with_uneven_teeth_gives_the_speed_and_the_phase():
    teeth = np.sin(2 * np.pi * 4 * TURNS + 0.5 * np.sin(2 * np.pi * TURNS))
    pulses = 2.5 + np.tanh(teeth) + np.random.default_rng(0).normal(0, 0.02, len(TIME))
    x = np.stack([0.3 * np.cos(6 * np.pi * TURNS), pulses])
    shaft = phast.tachometer(x, RATE, channel=2, pulses_per_turn=4)
    np.testing.assert_allclose(shaft[0].frequency(INNER), 20 + 3 * INNER, rtol=0.005)
    fitted = shaft.fit_orders(x, RATE, channel=1, orders=[3], order_bandwidth=1)
    np.testing.assert_allclose(fitted[1].amplitude(INNER), 0.3, rtol=0.01)
    rpm, level = fitted.plot_orders().lines[0].get_data()
    assert [np.median(rpm), np.median(level)] == pytest.approx([60 * 32, -10.46], rel=0.01)


def test_faults_are_named():
    pulses = np.sin(2 * np.pi * TURNS)
    with pytest.raises(phast.OptionError, match="which is the tachometer"):
        phast.tachometer(np.stack([pulses, pulses]), RATE)
    with pytest.raises(phast.InputError, match="0 pulses"):
        phast.tachometer(0 * pulses, RATE)
    with pytest.warns(phast.AnalysisWarning, match="jumps near 3.9"):
        phast.tachometer(np.where(abs(TIME - 4) < 0.02, -1, pulses), RATE)
    with pytest.raises(phast.OptionError, match="needs a list of orders"):
        guide().fit_orders(pulses, RATE, order_bandwidth=1)
