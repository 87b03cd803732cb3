"""The gate alone: wishes, limits and the house's use in, and shares out."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.control.gate import (
    Bound,
    Cap,
    Claim,
    Limits,
    Rank,
    Shares,
    Use,
    share_out,
)

CAR = Claim("car", Rank.LOAD, 7.36, least_kw=1.38, step_kw=0.23)
HEATER = Claim("heater", Rank.LOAD, 6.0, burst_seconds=600)
BATTERY = Claim("battery", Rank.STORE, 5.0, least_kw=0.2, step_kw=0.05)
FUSE = Limits(import_kw=9.2)


def steady(kw):
    return Use(kw, kw, kw)


def capped(kw=4.0, left_seconds=900, spent_kwh=0.0):
    return Limits(caps=(Cap(kw, 900, left_seconds, spent_kwh, 60),))


def shared(limits, use, *claims, before=None):
    shares = share_out(claims, limits, use, before or Shares())
    return [shares.of(it.key).kw for it in claims]


def run_for_hours(claim, cap_kw, house_kw, hours):
    """Return each change of the share, and each quarter-hour's mean import."""
    shares, changes, quarters = Shares(), [], []
    for second in range(0, hours * 3600, 5):
        if second % 900 == 0:
            quarters.append(0.0)
        limits = capped(cap_kw, 900 - second % 900, quarters[-1] / 4)
        shares = share_out([claim], limits, steady(house_kw), shares.aged(5))
        if (kw := shares.of(claim.key).kw) != claim.told_kw:
            changes.append((second, kw))
        claim = replace(claim, told_kw=kw, drawn_kw=kw)
        quarters[-1] += (house_kw + kw) * 5 / 900
    return changes, quarters


powers = st.floats(0, 12).map(lambda kw: round(kw, 2))


@st.composite
def claims(draw, key):
    wanted_kw = draw(powers)
    return Claim(
        key,
        draw(st.sampled_from([Rank.APPLIANCE, Rank.LOAD, Rank.STORE])),
        wanted_kw,
        least_kw=draw(st.sampled_from([None, 0.2, 1.38, 4.14])),
        step_kw=draw(st.sampled_from([0, 0.05, 0.23, 0.69])),
        told_kw=draw(powers),
        drawn_kw=draw(powers),
        needed_kw=min(draw(powers), wanted_kw) * draw(st.booleans()),
        gives_kw=draw(powers),
        may_raise=draw(st.booleans()),
        burst_seconds=draw(st.sampled_from([None, 120])),
    )


@given(st.tuples(*map(claims, "abc")), powers, powers, st.floats(-8, 12), st.floats(0, 2))
def test_no_wish_or_need_passes_the_import_limit_or_dimming(
    wishes, limit_kw, dimmed_kw, house_kw, spent_kwh
):
    limits = replace(capped(4, 500, spent_kwh), import_kw=limit_kw, dimmed_kw=dimmed_kw)
    kws = shared(limits, steady(house_kw), *wishes)

    assert sum(kws) <= max(limit_kw - house_kw, 0) + 1e-5
    assert sum(kws) <= dimmed_kw + max(-house_kw, 0) + 1e-5
    for claim, kw in zip(wishes, kws, strict=True):
        assert kw == 0 or claim.lowest_kw - 1e-5 <= kw <= claim.wanted_kw


def test_without_limits_all_get_what_they_wish():
    assert shared(Limits(), steady(50), CAR, HEATER, BATTERY) == [7.36, 6.0, 5.0]


def test_a_device_that_cannot_be_reached_counts_and_the_others_make_room():
    assert shared(FUSE, steady(1), CAR, Claim.fixed("stuck", 5)) == [pytest.approx(2.99), 5]


def test_what_one_device_leaves_as_its_margin_starts_no_other():
    car_kw, battery_kw = shared(capped(), steady(0.5), CAR, BATTERY)
    assert (car_kw, battery_kw) == (pytest.approx(2.99), 0)


def test_a_cut_is_at_once_and_a_raise_waits_for_calm():
    running = replace(CAR, told_kw=4.6, drawn_kw=4.6)
    assert shared(FUSE, steady(6), running) == [pytest.approx(2.99)]
    assert shared(FUSE, Use(1, 1, 4.5), running) == [4.6]
    assert shared(FUSE, steady(1), replace(running, may_raise=False)) == [4.6]
    assert shared(FUSE, steady(1), running) == [7.36]


def test_room_that_shows_straight_after_a_cut_is_not_taken():
    running = replace(BATTERY, told_kw=5)
    cut = share_out([running], FUSE, steady(10), share_out([running], FUSE, steady(1), Shares()))
    assert shared(FUSE, steady(1), BATTERY, before=cut.aged(10)) == [0]
    assert shared(FUSE, steady(1), BATTERY, before=cut.aged(180)) == [5]


@pytest.mark.parametrize("house_kw", [0.2, 0.5, 0.83, 1.9])
def test_a_steady_house_takes_one_command(house_kw):
    changes, quarters = run_for_hours(CAR, 4, house_kw, hours=3)
    assert len(changes) == 1
    assert 3.2 < max(quarters) <= 4


@pytest.mark.parametrize("kw", [4.5, 6.0, 7.4])
def test_a_load_too_strong_for_the_cap_runs_once_in_two_intervals(kw):
    changes, quarters = run_for_hours(replace(HEATER, wanted_kw=kw), 4, 0.5, hours=4)
    assert len(changes) <= 17
    assert max(quarters) <= 4
    assert sum(quarters) / len(quarters) > 3
    starts, ends = changes[::2], changes[1::2]
    assert all(end - start >= 600 for (start, _), (end, _) in zip(starts, ends, strict=False))


def test_a_need_passes_the_cap_only_as_far_as_it_goes():
    shares = share_out([replace(CAR, needed_kw=5), BATTERY], capped(), steady(0.5), Shares())
    assert (shares.of("car").kw, shares.of("car").passes_cap) == (pytest.approx(5.06), True)
    assert (shares.of("battery").kw, shares.overrun) == (0, Bound.PEAK_CAP)


def test_a_battery_that_covers_the_house_makes_room_under_a_cap_and_not_under_a_fuse():
    covering = Claim("battery", Rank.STORE, 0, gives_kw=5)
    assert shared(capped(), steady(0.5), CAR, covering)[0] == 7.36
    assert shared(FUSE, steady(5), CAR, covering)[0] == pytest.approx(4.14)


@pytest.mark.parametrize(
    ("limits", "house_kw", "sun_kw", "bound"),
    [
        (FUSE, -5, 6, None),
        (FUSE, 5, 6, Bound.IMPORT_LIMIT),
        (FUSE, 11, 0, Bound.IMPORT_LIMIT),
        (capped(), 1, 6, Bound.PEAK_CAP),
        (capped(), 3, 0, None),
    ],
)
def test_stopping_solar_counts_as_a_load(limits, house_kw, sun_kw, bound):
    shares = share_out([Claim("sun", Rank.SOLAR, sun_kw)], limits, steady(house_kw), Shares())
    assert shares.of("sun").bound is bound


def test_an_export_keeps_to_its_limit_beside_the_sun():
    exporting = replace(BATTERY, wanted_kw=-5)
    assert shared(Limits(export_kw=3), steady(-1), exporting) == [pytest.approx(-2)]
    assert shared(Limits(export_kw=math.inf), steady(-1), exporting) == [-5]
