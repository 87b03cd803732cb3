"""One home, laid out as downloads of many countries are, at both changes of the clocks."""

from datetime import UTC, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from .home import Home, naive, text, workbook

LAYOUTS = {}


def layout(zone, minutes, gives="meter"):
    def register(write):
        LAYOUTS[write.__name__] = (write, zone, minutes, gives)

    return register


@layout("Europe/Amsterdam", 15)
def readings_of_two_tariffs_and_an_idle_one(home):
    registers = (
        home.readings(4210.3, lambda s: s.bought * s.by_day),
        home.readings(3877.1, lambda s: s.bought * (not s.by_day)),
        home.readings(0, lambda s: s.sold),
        home.readings(12.5, lambda s: 0),
    )
    rows = (
        f"{at:%F %R},{','.join(map(str, kwh))},{at.minute + 7}"
        for at, *kwh in zip(home.edges(), *registers, strict=True)
    )
    return text(["time,Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh,L1 max W", *rows])


@layout("Europe/Berlin", 15)
def readings_under_obis_codes_with_their_total(home):
    day = home.readings(1200, lambda s: s.bought * s.by_day)
    night = home.readings(800, lambda s: s.bought * (not s.by_day))
    sold = home.readings(99, lambda s: s.sold)
    rows = (
        f"{at:%d.%m.%Y %R};<{one + two:.3f};{one};{two};{out}>"
        for at, one, two, out in zip(home.edges(), day, night, sold, strict=True)
    )
    return text(["Zeitpunkt;1.8.0 [kWh];1.8.1 [kWh];1.8.2 [kWh];2.8.0 [kWh]", *rows], ",")


@layout("Europe/Vienna", 15)
def a_row_for_each_obis_code(home):
    def row(code, value, unit):
        return lambda s: f"{s.end:%d.%m.%Y %R};{code};<{value(s)}>;{unit};Wahrer Wert"

    return home.lines(
        "Ende Ablesezeitraum;OBIS;Wert;Einheit;Status",
        row("1-1:1.29.0", lambda s: s.bought, "kWh"),
        row("1-1:2.29.0", lambda s: s.sold, "kWh"),
        row("1-1:3.29.0", lambda s: 0.01, "kvarh"),
        mark=",",
    )


@layout("Europe/Vienna", 15, "load")
def energy_beside_its_power_and_its_reading(home):
    readings = home.readings(5000, lambda s: s.house)[1:]
    rows = (
        f"{s.start:%d.%m.%Y;%T};{s.end:%T};<{s.house};{4 * s.house:.3f};{reading}>"
        for s, reading in zip(home, readings, strict=True)
    )
    header = "Datum;Zeit von;Zeit bis;AT001 - Verbrauch [kWh];Leistung [kW];Zählerstand [kWh]"
    return text([header, *rows], ",")


@layout("Europe/Brussels", 15)
def a_row_for_each_register_in_french(home):
    def row(name, value):
        def write(s):
            status = "Lu" if value(s) else "Pas de consommation"
            times = f"{s.start:%d-%m-%Y;%T};{s.end:%d-%m-%Y;%T}"
            register = f"{name} {'Jour' if s.by_day else 'Nuit'}"
            return f'{times};="541400000000";{register};<{value(s) or ""}>;kWh;{status}'

        return write

    return home.lines(
        "Du (date);De (heure);Au (date);À (heure);Code EAN;Registre;Volume;Unité;Statut",
        row("Prélèvement", lambda s: s.bought),
        row("Injection", lambda s: s.sold),
        mark=",",
    )


@layout("Europe/Dublin", 30)
def mean_power_by_register_newest_first(home):
    header, *rows = home.lines(
        "MPRN,Read Value,Read Type,Read Date and End Time",
        lambda s: f"1000000000,{2 * s.bought},Active Import Interval (kW),{s.end:%d-%m-%Y %R}",
        lambda s: f"1000000000,{2 * s.sold},Active Export Interval (kW),{s.end:%d-%m-%Y %R}",
    ).splitlines()
    return text([header, *reversed(rows)])


@layout("Europe/Paris", 15, "load")
def the_unit_above_the_header_and_ends_by_their_range(home):
    top = "PRM;Date de debut;Grandeur metier;Unite;Pas en minutes\n0001;01/01/2025;Consommation;W;"
    return home.lines(
        f"{top}\nHorodate;Valeur", lambda s: f"{s.end.isoformat()};{4000 * s.house:.0f}"
    )


@layout("Europe/Paris", 30, "load")
def the_downloads_period_in_every_row(home):
    period = f"{home[0].start:%F %T};{home[-1].end:%F %T}"
    return home.lines(
        "Identifiant PRM;Date de début;Date de fin;Grandeur métier;Unité;Horodate;Valeur;Pas",
        lambda s: f"00000000000001;{period};CONS;W;{s.end:%F %T};{2000 * s.house:.0f};PT30M",
    )


@layout("Europe/Madrid", 60)
def hours_counted_to_23_or_25(home):
    rows = (
        f"ES0021;{s.start:%d/%m/%Y};{number};<{s.bought};{s.sold};0>;R"
        for number, s in home.numbered()
    )
    return text(["CUPS;Fecha;Hora;AE_kWh;AS_KWh;AE_AUTOCONS_kWh;REAL/ESTIMADO", *rows], ",")


@layout("Europe/Madrid", 60, "house")
def import_called_consumption_beside_export_and_generation(home):
    rows = (
        f"{s.start:%Y/%m/%d};{number:02}:00;<{s.bought};{s.sold};{s.solar}>;Real"
        for number, s in home.numbered()
    )
    header = "fecha;hora;consumo_kWh;energiaVertida_kWh;energiaGenerada_kWh;metodoObtencion"
    return text([header, *rows], ",")


@layout("Europe/Madrid", 60)
def export_called_generation_with_a_summer_flag(home):
    return home.lines(
        "FECHA-HORA;INV / VER;PERIODO TARIFARIO;CONSUMO Wh;GENERACION Wh",
        lambda s: (
            f"{s.end:%Y/%m/%d %R};{int(bool(s.end.dst()))};{'Punta' if s.by_day else 'Valle'};"
            f"{1000 * s.bought:.0f};{1000 * s.sold:.0f}"
        ),
    )


@layout("Europe/London", 30, "load")
def settlement_periods(home):
    rows = (f"{s.start:%F},{number},{s.house}" for number, s in home.numbered())
    return text(["Settlement Date,Settlement Period,Consumption (kWh)", *rows])


@layout("Europe/Warsaw", 60)
def one_register_after_the_other_until_24_00(home):
    rows = (
        f"{s.start:%F} {s.start.hour + 1}:00;T1;<{getattr(s, value)}>;{name}"
        for name, value in (("pobór", "bought"), ("oddanie", "sold"))
        for s in home
    )
    return text(["Data; Strefa; Wartość kWh;Rodzaj", *rows], ",")


@layout("Europe/Warsaw", 60)
def a_column_for_each_counted_hour(home):
    rows = (
        f"{day[0].start:%Y%m%d};{name};kWh;<{';'.join(str(getattr(s, value)) for s in day)}>"
        for day in home.days()
        for name, value in (("En. czynna pobrana", "bought"), ("En. czynna oddana", "sold"))
    )
    hours = ";".join(f"H{hour:02}" for hour in range(1, 26))
    return text([f"Data;Kierunek;Jednostka;{hours}", *rows], ",")


@layout("Europe/Rome", 15, "load")
def a_column_for_each_quarter_of_the_clock(home):
    names = (f"{s.start:%R}-{s.end:%R}" for s in home.days()[0])
    rows = (f"{day[0].start:%F};<{';'.join(str(s.house) for s in day)}>" for day in home.days())
    return text(["Consumi (kWh)", f"Giorno;{';'.join(names)}", *rows], ",")


@layout("Europe/Prague", 15)
def signed_codes_each_with_its_own_time(home):
    return home.lines(
        "Datum;+A/123 [kW];Status;Datum;-A/123 [kW];Status",
        lambda s: ";".join(
            f"{s.end:%d.%m.%Y %T};<{4 * kwh:.3f}>;naměřená data OK" for kwh in (s.bought, s.sold)
        ),
        mark=",",
    )


@layout("Europe/Helsinki", 15, "load")
def nothing_but_an_amount_and_its_unit_in_utc(home):
    return home.lines(
        "Mittauspisteen tunnus;Resoluutio;Yksikkötyyppi;Lukeman tyyppi;Alkuaika;Määrä;Laatu",
        lambda s: f"643000000000000001;PT15M;kWh;BN01;{s.utc:%FT%TZ};<{s.house}>;OK",
        mark=",",
    )


@layout("Europe/Copenhagen", 60)
def a_metering_point_for_each_direction(home):
    def row(point, kind, value):
        times = "{0.start:%d-%m-%Y %T};{0.end:%d-%m-%Y %T}"
        return lambda s: f"{point};{times.format(s)};<{getattr(s, value)}>;KWH;Målt;{kind}"

    return home.lines(
        "Målepunkt id;Fra dato;Til dato;Mængde;Måleenhed;Kvalitet;Type",
        row(571313100000000001, "Forbrug", "bought"),
        row(571313100000000002, "Produktion", "sold"),
        mark=",",
    )


@layout("Europe/Oslo", 60, "load")
def from_and_to_in_words_that_it_does_not_know(home):
    return home.lines(
        "Mistä;Mihin;KWH 60 Forbruk",
        lambda s: f"{s.start:%d.%m.%Y %R};{s.end:%d.%m.%Y %R};{s.house}",
    )


@layout("Europe/Stockholm", 60)
def ranges_without_spaces_and_a_total_below(home):
    rows = home.lines(
        "Datum;Tid;Förbrukning (kWh);Såld el (kWh);Temperatur",
        lambda s: f"{s.start:%F;%R}-{s.end:%R};<{s.bought};{-s.sold};{s.price * 20:.1f}>",
        mark=",",
    )
    return f"{rows}\n;;99,9;-12,3;\nAlla värden är preliminära, se fakturan;;"


@layout("America/Los_Angeles", 15)
def account_rows_and_ends_a_minute_early(home):
    return home.lines(
        "\nName,A HOME\nAccount Number,0001\n\nTYPE,DATE,START TIME,END TIME,IMPORT (kWh),"
        "EXPORT (kWh),COST,NOTES",
        lambda s: (
            f"Electric usage,{s.start:%F,%R},{s.wall_end - timedelta(minutes=1):%R},"
            f"{s.bought},{s.sold},$0.08"
        ),
    )


@layout("America/Los_Angeles", 15)
def consumption_generation_and_their_net(home):
    top = "Name,A HOME\nReading Start,1/1/2025 00:00\nTotal Usage,512.3\nUOM,kWh"
    return home.lines(
        f"{top}\nMeter Number,Date,Start Time,Duration,Consumption,Generation,Net",
        lambda s: (
            f"05000001,{s.start:%b %d %Y,%I:%M %p},15,{s.bought},{s.sold},{s.bought - s.sold:.3f}"
        ),
    )


@layout("America/Chicago", 15)
def usage_as_the_header_of_both_directions(home):
    def row(kind, value):
        times = "{0.start:%F},2025-12-01 07:42:10,{0.start:%R},{0.end:%R}"
        return lambda s: f"'1008901,{times.format(s)},{getattr(s, value)},A,{kind}"

    return home.lines(
        "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,"
        "ESTIMATED_ACTUAL,CONSUMPTION_SURPLUSGENERATION",
        row("Consumption", "bought"),
        row("Surplus Generation", "sold"),
    )


@layout("America/New_York", 60)
def import_less_export_in_one_column(home):
    return home.lines("Start,Net usage (kWh)", lambda s: f"{s.start:%F %R},{s.bought - s.sold:.3f}")


@layout("Europe/Zurich", 15)
def export_less_import_in_one_column(home):
    return home.lines(
        "Zeit,Netz (W)", lambda s: f"{s.start:%F %R},{4000 * (s.sold - s.bought):.0f}"
    )


@layout("Europe/Berlin", 5, "house")
def an_inverters_flows_with_a_row_of_units(home):
    return home.lines(
        "Datum und Uhrzeit,PV Produktion,Verbrauch,Direktverbrauch,Energie ins Netz eingespeist,"
        "Energie vom Netz bezogen\n[dd.MM.yyyy HH:mm],[Wh],[Wh],[Wh],[Wh],[Wh]",
        lambda s: (
            f"{s.start:%d.%m.%Y %R},"
            + ",".join(
                f"{1000 * kwh:.0f}"
                for kwh in (s.solar, s.house, s.solar - s.sold, s.sold, s.bought)
            )
        ),
    )


@layout("Europe/Amsterdam", 60)
def tariffs_that_take_turns_and_gas(home):
    def cells(s, kwh):
        return f"{kwh},," if s.by_day else f",{kwh},"

    return home.lines(
        "datum_tijd,levering_normaal kWh,levering_laag kWh,teruglevering_normaal kWh,"
        "teruglevering_laag kWh,gas kWh",
        lambda s: f"{s.end:%d-%m-%Y %T %z},{cells(s, s.bought)}{cells(s, s.sold)}{s.price}",
    )


@layout("Europe/Amsterdam", 60)
def export_rows_only_while_there_is_export(home):
    return home.lines(
        "Datum,Verbruik,Eenheid,Type,Piek",
        lambda s: f"{s.start.isoformat()},{s.bought},kWh,Elektriciteit,{s.by_day}",
        lambda s: f"{s.start.isoformat()},{s.price},m³,Gas,false",
        lambda s: s.sold and f"{s.start.isoformat()},{s.sold},kWh,Teruglevering,{s.by_day}",
    )


def market_days(home):
    """Yield each day of a market that keeps +10:00, with the home's slots or None."""
    market = timezone(timedelta(hours=10))
    slots = {s.start.astimezone(market): s for s in home}
    for day in sorted({at.replace(hour=0, minute=0) for at in slots}):
        minutes = range(0, 1440, home.minutes)
        yield day, [slots.get(day + timedelta(minutes=minute)) for minute in minutes]


@layout("Australia/Adelaide", 5)
def nem12_in_watt_hours_without_its_first_record(home):
    streams = {"E1": lambda s: s.bought / 2, "E2": lambda s: s.bought / 2, "B1": lambda s: s.sold}
    rows = []
    for day, slots in market_days(home):
        for suffix, value in (streams | {"Q1": lambda s: 1}).items():
            unit = "VArh" if suffix == "Q1" else "WH"
            values = ",".join(f"{1000 * value(s):.1f}" if s else "9" for s in slots)
            rows += [
                f"200,2001,E1E2B1Q1,1,{suffix},,7,{unit},05,",
                f"300,{day:%Y%m%d},{values},A,,,",
            ]
    return text([*rows, "900"])


@layout("Australia/Melbourne", 30)
def days_in_market_time_with_a_controlled_load(home):
    streams = {
        "Consumption": lambda s: s.bought * 0.75,
        "Controlled Load Consumption": lambda s: s.bought * 0.25,
        "Generation": lambda s: s.sold,
    }
    ends = ",".join(f"{end // 60 % 24:02}:{end % 60:02}" for end in range(30, 1441, 30))
    rows = (
        f"6001,{name},{day:%F},No,{','.join(f'{value(s):.4f}' if s else '9' for s in slots)},12"
        for name, value in streams.items()
        for day, slots in market_days(home)
    )
    return text(
        ["All times in AEST; values in kWh", f"NMI,CON/GEN,DATE,ESTIMATED?,{ends},Total", *rows]
    )


@layout("Europe/Lisbon", 60, "load")
def a_column_for_each_day_in_utc(home):
    slots = {s.utc: s.house for s in home}
    first = home[0].utc.replace(hour=0) - timedelta(5)
    days = [first + timedelta(at) for at in range(14)]
    rows = (
        f"{hour:02}:00,{','.join(str(slots.get(day.replace(hour=hour), 9)) for day in days)}"
        for hour in range(24)
    )
    return text(["Consumo (kWh)", f"Hora (UTC),{','.join(f'{day:%F}' for day in days)}", *rows])


@layout("Europe/Berlin", 60, "house")
def the_energy_dashboard_with_a_battery(home):
    def stored(s):
        return s.sold / 2 - s.bought / 4

    rows = {
        "sensor.a,grid_consumption,kWh": lambda s: 0.75 * s.bought,
        "sensor.a_cost,grid_consumption_cost,EUR": lambda s: 1,
        "sensor.b,grid_return,kWh": lambda s: s.sold / 2,
        "sensor.c,battery_in,kWh": lambda s: max(stored(s), 0),
        "sensor.d,battery_out,kWh": lambda s: max(-stored(s), 0),
        "sensor.east,solar_production,kWh": lambda s: s.solar / 2 or "",
        "sensor.west,solar_production,kWh": lambda s: s.solar / 2,
        "sensor.freezer,device_consumption,kWh": lambda s: 0.03,
        ",calculated_total_consumption,kWh": lambda s: s.house,
    }
    header = ",".join(["entity_id,type,unit", *(f"{s.utc:%FT%T}.000Z" for s in home)])
    return text(
        [header, *(",".join([name, *(str(f(s)) for s in home)]) for name, f in rows.items())]
    )


@layout("Europe/Amsterdam", 15)
def a_history_whose_registers_rest(home):
    registers = {
        "import_tariff_1_kwh": lambda s: s.bought * s.by_day,
        "import_tariff_2_kwh": lambda s: s.bought * (not s.by_day),
        "export_tariff_1_kwh": lambda s: s.sold,
        "export_tariff_2_kwh": lambda s: 0,
    }
    rows = []
    for name, amount in registers.items():
        readings = home.readings(500, amount)
        for at, now, before in zip(home.edges(), readings, [None, *readings], strict=False):
            rows += [f"sensor.p1_{name},{now},{at.astimezone(UTC):%FT%T}.120Z"] * (now != before)
    return text(["entity_id,state,last_changed", *rows])


@layout("Europe/Lisbon", 15)
def a_workbook_of_text_with_ends_on_the_old_clock(home):
    header = ("Data", "Hora", "Consumo registado, Ativa (kW)", "Injeção registada, Ativa (kW)")
    rows = (
        (
            f"{s.wall_end:%Y/%m/%d}",
            f"{s.wall_end:%R}",
            *(f"{4 * kwh:.3f}".replace(".", ",") for kwh in (s.bought, s.sold)),
        )
        for s in home
    )
    return workbook(Leituras=[("Dados Globais",), (), ("Intervalo:", "15 min"), (), header, *rows])


@layout("Europe/Ljubljana", 15)
def a_workbook_of_dates_and_numbers_behind_its_cover(home):
    rows = ((naive(s.end), s.bought, s.sold, 4 * s.bought, 4 * s.sold, 0.1) for s in home)
    header = ("Časovna značka", "A+ [kWh]", "A- [kWh]", "P+ [kW]", "P- [kW]", "R+ [kvarh]")
    days = ((naive(home[0].start) + timedelta(at), at + 9) for at in range(20))
    return workbook(
        Info=[("Period", "Customer"), (naive(home[0].start), "A home")],
        Days=[("Date", "Import kWh"), *days],
        Data=[header, *rows],
    )


@layout("Europe/Budapest", 30)
def a_sheet_for_each_direction_with_times_that_close_the_day(home):
    def sheet(value):
        rows = ((s.start.date(), s.end.time(), getattr(s, value)) for s in home)
        return [("Dátum", "Idő", "kWh"), *rows]

    return workbook(Vételezés=sheet("bought"), Betáplálás=sheet("sold"))


@layout("Europe/Tallinn", 60, "load")
def a_workbook_with_durations_for_times(home):
    rows = ((s.start.date(), timedelta(hours=s.start.hour + 1), 1000 * s.house) for s in home)
    return workbook(Sheet=[("Kuupäev", "Tund", "Tarbimine (Wh)"), *rows])


@layout("Europe/Berlin", 15, "load")
def a_workbook_whose_times_lost_their_format(home):
    rows = (
        (s.start.toordinal() - 693594, (s.start.hour + s.start.minute / 60) / 24, s.house)
        for s in home
    )
    return workbook(Sheet=[("Datum", "Uhrzeit", "Verbrauch kWh"), *rows])


@layout("Europe/Riga", 60, "load")
def a_workbook_with_a_column_for_each_hour(home):
    rows = ((day[0].start.date(), *(s.house for s in day)) for day in home.days())
    return workbook(Sheet=[("Patēriņš, kWh",), ("Datums", *range(1, 26)), *rows])


@layout("Europe/Lisbon", 15, "prices")
def prices_in_the_markets_zone(home):
    def row(s):
        start, end = (at.astimezone(ZoneInfo("Europe/Madrid")) for at in (s.start, s.end))
        return f"{start:%d.%m.%Y %T};{end:%d.%m.%Y %T};<{1000 * s.price:.2f}>"

    return home.lines("Delivery Start (CET);Delivery End (CET);Price (EUR/MWh)", row, mark=",")


@layout("America/New_York", 60, "prices")
def prices_in_winter_time_all_year(home):
    winter = timezone(timedelta(hours=-5))
    return home.lines(
        "Hour ending (EST),Value,Unit",
        lambda s: f"{s.end.astimezone(winter):%F %R},{1000 * s.price},$/MWh",
    )


@layout("Europe/Berlin", 60, "prices")
def prices_with_a_column_of_offsets(home):
    return home.lines(
        "Zeit;Zeitzone;Preis ct/kWh",
        lambda s: f"{s.start:%F %R;UTC%z};{100 * s.price:.2f}",
    )


@pytest.mark.parametrize("season", ["forward", "back"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_it_needs_no_help_but_the_homes_zone(read, name, season):
    write, zone, minutes, gives = LAYOUTS[name]
    home = Home(zone, minutes, season)
    if gives in ("load", "prices"):
        home.without_solar()
    rest = home.meter() if gives == "prices" else home.prices()
    home.assert_is(read(write(home), rest, timezone=home.zone), gives)
