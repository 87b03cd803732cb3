"""The sun that a limit on export hides, in a home without a battery."""

from custom_components.dynamic_storage.home.held_back import HeldBack


def house_kw(held_back, since, until, *, car_kw, sun_kw):
    """Return the last reading of a house of 0.5 kW under no export, where 7 kW are estimated."""
    solar_kw = min(sun_kw, 0.5 + car_kw)
    for now in range(since, until, 30):
        kw = held_back.house_kw(0.5 - solar_kw, solar_kw, 7.0, 0.5 + car_kw - solar_kw, now)
    return kw


def test_the_surplus_is_the_same_whether_or_not_a_car_takes_it():
    held_back = HeldBack()
    assert house_kw(held_back, 0, 600, car_kw=0, sun_kw=7) == -6.5
    assert house_kw(held_back, 600, 1200, car_kw=6, sun_kw=7) == -6.5


def test_an_estimate_that_proved_too_high_is_not_tried_again_at_once():
    held_back = HeldBack()
    assert house_kw(held_back, 0, 600, car_kw=6, sun_kw=5) == -4.5
    assert house_kw(held_back, 600, 1800, car_kw=4.25, sun_kw=5) == -4.5
