"""Readings that stray, figures that no home has, and the wrong download."""

import pytest

from custom_components.dynamic_storage.engine.files.options import FileError, Role

from .home import Home, naive, text, workbook

HOME = Home(minutes=15).without_solar()
USED = sum(slot.house for slot in HOME)


def readings(change, first=7300, header="Stand kWh"):
    pairs = enumerate(zip(HOME.edges(), HOME.readings(first, lambda s: s.house), strict=True))
    rows = (f"{edge.isoformat()},{change(at, kwh):.3f}" for at, (edge, kwh) in pairs)
    return text([f"time,{header}", *rows])


def values(header, value):
    return HOME.lines(f"start,{header}", lambda s: f"{s.start.isoformat()},{value(s)}")


STRAYS = {
    "lost decimals": lambda at, kwh: int(kwh) if at % 9 == 5 else kwh,
    "lost decimals, often": lambda at, kwh: int(kwh) if at % 3 == 1 else kwh,
    "a lost digit": lambda at, kwh: kwh / 10 if at % 40 == 35 else kwh,
    "too low for hours": lambda at, kwh: kwh - 2 * (200 < at < 230),
    "zero": lambda at, kwh: kwh * (at % 50 != 7),
    "too high once": lambda at, kwh: kwh + 9 * (at == 100),
    "far too high twice": lambda at, kwh: kwh + 9000 * (at in (100, 101)),
    "an estimate that is taken back": lambda at, kwh: kwh + min(max(at - 99, 0), 9) * (at < 120),
}


@pytest.mark.parametrize("first", [7300, 12])
@pytest.mark.parametrize("name", STRAYS)
def test_a_meter_counts_its_last_reading_less_its_first(read_meter, name, first):
    records = read_meter(HOME, readings(STRAYS[name], first, "Verbruik kWh"))
    assert records.load_kwh.sum() == pytest.approx(USED, abs=0.01)
    assert len(records) == len(HOME)


def test_readings_that_were_left_out_are_mentioned(read_meter, notes):
    read_meter(HOME, readings(STRAYS["too high once"]))
    assert "readings left out for this: 1" in notes[0]


@pytest.mark.parametrize("lower", [200, 7320])
def test_a_new_meter_neither_hides_use_nor_adds_its_own_reading(read_meter, lower):
    records = read_meter(HOME, readings(lambda at, kwh: kwh - lower * (at > 200)))
    assert records.load_kwh == pytest.approx([s.house for s in HOME[:200] + HOME[201:]])


def test_readings_that_dip_stay_readings_whatever_the_flags(read_meter):
    content = readings(STRAYS["lost decimals"], header="Abc")
    records = read_meter(HOME, content, units={Role.LOAD: "kwh"}, columns={Role.IMPORT: "Abc"})
    assert records.load_kwh.sum() == pytest.approx(USED, abs=0.01)


def test_a_meter_that_runs_backwards_by_day_is_refused(read_meter):
    content = readings(lambda at, kwh: kwh - max(16 - abs(at % 96 - 56), 0))
    with pytest.raises(FileError, match="runs backwards"):
        read_meter(HOME, content, units={Role.LOAD: "meter-kwh"})


@pytest.mark.parametrize(
    "dips",
    [range(9, 380, 30), range(100, 300), range(100, 999)],
    ids=["often", "for days", "for good"],
)
def test_a_register_at_rest_may_dip_too(read_meter, dips):
    bought = HOME.readings(7300, lambda s: s.house)
    rows = (
        f"{edge.isoformat()},{kwh},{40 if at in dips else 40.7}"
        for at, (edge, kwh) in enumerate(zip(HOME.edges(), bought, strict=True))
    )
    HOME.assert_is(read_meter(HOME, text(["time,Import kWh,Export kWh", *rows])))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (readings(lambda _at, kwh: kwh, header="load_kwh"), {Role.LOAD: "kwh"}, "no home has"),
        (values("Usage kWh", lambda s: 1000 * s.house), {Role.LOAD: "kwh"}, "no home has"),
        (values("Usage", lambda s: s.house), {Role.LOAD: "mwh"}, "no home has"),
        (values("load_kwh,PV kW", lambda s: f"1,{3000 * s.by_day}"), {}, "'PV kW'.*no home has"),
        (values("Usage", lambda s: s.house), {Role.LOAD: "wh"}, "too little for a home"),
    ],
    ids=["readings", "Wh", "MWh", "solar in W", "kWh"],
)
def test_what_no_home_has_is_refused_whatever_the_flags(read_meter, content, options, message):
    with pytest.raises(FileError, match=message):
        read_meter(HOME, content, units=options, skip_bad_rows=True)


def test_one_impossible_slot_is_named_and_becomes_a_gap_on_request(read_meter):
    content = values("Usage kWh", lambda s: 9999 if s == HOME[4] else s.house)
    with pytest.raises(FileError, match=r"39,996 kW at 2025-10-25T01:00.*--skip-bad-rows"):
        read_meter(HOME, content)
    records = read_meter(HOME, content, skip_bad_rows=True)
    assert records.load_kwh.sum() == pytest.approx(USED - HOME[4].house)


def test_figures_that_are_odd_but_possible_are_pointed_out(read, notes):
    read(values("price,load_kwh", lambda s: f"{1000 * s.price},{30 * s.house}"))
    assert "much for a home" in notes[0]
    assert "--price-unit" in notes[1]


def sheet(header):
    return [("Time", header), *((naive(s.start), s.house) for s in HOME)]


GAS = {
    "a unit in each row": values("Usage,Unit", lambda s: f"{s.house},m3"),
    "a unit in the header": values("Verbrauch (m³)", lambda s: s.house),
    "another unit": values("Consumo Smc", lambda s: s.house),
    "a unit after each value": values("Usage", lambda s: f"{s.house} m³"),
    "a unit in a title": "Eenheid,m3\n" + values("Verbruik", lambda s: s.house),
    "a title": "Sparte: Erdgas\n" + values("Verbrauch kWh", lambda s: s.house),
    "a longer title": "Verbruik gas per uur\n" + values("kWh", lambda s: s.house),
    "beside the weather": values("Usage (therms),Outside temp (°F)", lambda s: f"{s.house},45.5"),
    "a label": values("Type,Usage kWh", lambda s: f"Natural gas usage,{s.house}"),
    "a sheet's title": workbook(Gasverbruik=sheet("kWh")),
    "kWh beside their volume": values(
        "Volume (m3),Consommation (kWh)", lambda s: f"{s.house},{11.2 * s.house:.3f}"
    ),
}


@pytest.mark.parametrize("role", [None, Role.LOAD])
@pytest.mark.parametrize("name", GAS)
def test_gas_is_refused_as_such(read_meter, name, role):
    with pytest.raises(FileError, match=r"is gas.*download the electricity"):
        read_meter(HOME, (GAS[name], role))


def test_no_flag_makes_electricity_of_cubic_metres(read_meter):
    flags = {"columns": {Role.LOAD: "Usage"}, "units": {Role.LOAD: "kwh"}}
    with pytest.raises(FileError, match="'Usage' is in m3"):
        read_meter(HOME, GAS["a unit in each row"], **flags)
    HOME.assert_is(read_meter(HOME, GAS["a title"], columns={Role.LOAD: "Verbrauch kWh"}))


@pytest.mark.parametrize(
    "content",
    [
        "Supplier,British Gas\nStreet,Gasse 5\n" + values("Usage kWh", lambda s: s.house),
        "Contracts,Gas,Electricity\n" + values("Usage kWh", lambda s: s.house),
        values("Usage kWh,Gas m3", lambda s: f"{s.house},{s.price / 10}"),
        workbook(Gas=sheet("Usage kWh"), Electricity=sheet("Usage kWh")),
    ],
    ids=["names", "both", "a column", "a sheet"],
)
def test_electricity_is_read_where_gas_is_mentioned(read_meter, content):
    HOME.assert_is(read_meter(HOME, content))
