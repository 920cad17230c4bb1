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


def test_an_order_keeps_its_level_to_the_end_though_the_guides_table_stops_a_line_short():
    lines = "".join(f"{time},{20 + 3 * time}\n" for time in np.arange(0.03, 8, 0.07))
    table = phast.Tracks.from_text("time_s,frequency_hz\n" + lines)
    order = table.fit_orders(np.cos(4 * np.pi * TURNS), RATE, orders=[2])[1]
    assert order.amplitude(TIME[[0, 60, -100, -1]]) == pytest.approx(1, abs=0.05)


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
    with pytest.warns(phast.AnalysisWarning, match="jumps near 3.7"):
        phast.tachometer(np.where(abs(TIME - 4) < 0.2, -1, pulses), RATE)
    with pytest.raises(phast.OptionError, match="needs a list of orders"):
        guide().fit_orders(pulses, RATE, order_bandwidth=1)


@pytest.mark.parametrize(
    ("places", "missing", "pulses"), [(12, 1, 12), (12, 1, 11), (16, 2, 16), (16, 2, 14), (1, 0, 1)]
)
@pytest.mark.parametrize("fault", [None, "lost", "stray"])
def test_missing_teeth_and_a_lost_or_stray_pulse_are_read_rightly(places, missing, pulses, fault):
    time = np.arange(80000) / 20000
    teeth = places * (20 * time + 1.5 * time**2) + 0.6
    x = (teeth % 1 < 0.4) & (teeth % places < places - missing)
    place = teeth - 40 * places - places // 3
    x = {None: x, "lost": x & (abs(place - 0.2) > 0.3), "stray": x | (abs(place - 0.7) < 0.05)}
    shaft = phast.tachometer(x[fault].astype(float), 20000, pulses_per_turn=pulses)[0]
    times = np.linspace(0.2, 3.8, 200)
    np.testing.assert_allclose(shaft.frequency(times), 20 + 3 * times, rtol=0.005)


@pytest.mark.parametrize(("place", "reading"), [(0, 0), (30, 0), (31, 900), (50, 30), (80, 99)])
def test_a_stray_reading_in_a_guide_is_passed_over(place, reading):
    rows = [[n / 10, reading if n == place else 20 + 0.3 * n] for n in range(81)]
    shaft = phast.Tracks.from_text("time_s,frequency_hz\n" + "".join(f"{t},{f}\n" for t, f in rows))
    with pytest.warns(
        phast.AnalysisWarning, match=f"stray readings, the first at {place / 10:g} s"
    ):
        fitted = shaft.fit_orders(np.cos(8 * np.pi * TURNS), RATE, orders=[4], order_bandwidth=1)
    np.testing.assert_allclose(fitted[1].amplitude(INNER), 1, atol=0.01)


@pytest.mark.parametrize("seed", range(2))
def test_a_hum_is_taken_and_a_voice_that_crosses_it_is_left(seed):
    rng = np.random.default_rng(seed)
    turns = np.cumsum(125 + 35 * np.sin(rng.uniform(3, 5) * TIME)) / RATE
    voice = np.maximum(np.sin(9 * TIME), 0) * sum(np.cos(2 * np.pi * n * turns) for n in (1, 2, 3))
    hum = sum(np.cos(2 * np.pi * 50 * n * TIME + n) / n for n in (1, 2, 3, 5, 7))
    fitted = guide(50, 0).fit_orders(voice + hum + rng.normal(0, 0.01, TIME.size), RATE)
    assert [track.order for track in fitted if track.parent] == [1, 2, 3, 5, 7]
    assert np.std(fitted.synthesize(RATE, TIME.size) - hum) < 0.05 * voice.std()


@pytest.mark.parametrize("error", [0, 0.03])
def test_the_bandwidth_suits_each_order_even_along_a_rough_guide(error):
    levels = 1 + 0.5 * np.sin(6 * TIME), 0.05 + 0 * TIME
    x = levels[0] * np.cos(4 * np.pi * TURNS) + levels[1] * np.cos(10 * np.pi * TURNS)
    x += np.random.default_rng(0).normal(0, 0.05, TIME.size)
    _, *orders = guide(20 * (1 + error), 3 * (1 + error)).fit_orders(x, RATE, orders=[2, 5])
    for order, level in zip(orders, levels, strict=True):
        np.testing.assert_allclose(
            order.amplitude(INNER), np.interp(INNER, TIME, level), 0.05, 0.006
        )
        np.testing.assert_allclose(
            order.frequency(INNER), order.order * (20 + 3 * INNER), rtol=0.01
        )
