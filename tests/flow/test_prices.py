import pytest
from aiohttp import ClientConnectionError

from custom_components.dynamic_storage.prices import ExportKind, PriceUnit

from .dialog import settings
from .feeds import fail, serve

FEE_NOW = {"start": "10:00:00", "end": "11:00:00", "fee": 0.05}


@pytest.mark.parametrize(
    ("kind", "answers", "price", "export_price", "unit"),
    [
        ("comed", {}, "0.0300", "0.0000", "USD/kWh"),
        ("octopus", {"region": "C", "export": "source"}, "0.2100", "0.0900", "GBP/kWh"),
        ("energy_charts", {"region": "NL", "export": "market"}, "0.0870", "0.0870", "EUR/kWh"),
        ("awattar", {"region": "AT"}, "-0.0050", "0.0000", "EUR/kWh"),
        ("amber", {"token": "psk_1"}, "0.3000", "0.0600", "AUD/kWh"),
        ("aeso", {"token": "key"}, "0.0412", "0.0000", "CAD/kWh"),
    ],
)
async def test_each_feed_is_set_up_and_shows_its_price(
    dialog, aioclient_mock, kind, answers, price, export_price, unit
):
    serve(aioclient_mock)
    await dialog.add("prices", user={"kind": kind})
    await dialog.submit(**answers)

    assert dialog.step == "summary"
    assert (dialog.shown["price"], dialog.shown["export_price"]) == (price, export_price)
    assert dialog.shown["unit"] == unit
    assert settings(await dialog.go_on()).source.kind == kind


async def test_the_price_shown_includes_the_whole_tariff(dialog):
    await dialog.add("prices")
    await dialog.submit(
        entity_id="sensor.price",
        multiplier=1.5,
        fee=0.15,
        network_fees=[FEE_NOW],
        vat_percent=20,
        export="entity",
        export_entity_id="sensor.feed_in",
    )

    assert dialog.shown["market_price"] == "0.2000"
    assert dialog.shown["price"] == "0.6000"
    assert dialog.shown["export_price"] == "0.0700"
    tariff = settings(await dialog.go_on()).tariff
    assert (tariff.fee, tariff.export, len(tariff.network_fees)) == (0.15, ExportKind.ENTITY, 1)


async def test_a_missing_unit_is_asked_for_and_a_wrong_one_can_be_corrected(dialog):
    await dialog.add("prices")
    await dialog.submit(entity_id="sensor.bare")
    assert dialog.errors == {"unit": "unit_unknown"}

    await dialog.submit(unit="per_kwh")
    assert dialog.shown["price"] == "25.0000"
    await dialog.submit(change="prices")
    await dialog.submit(unit="cents_per_kwh")

    assert dialog.shown["price"] == "0.2500"
    assert settings(await dialog.go_on()).source.unit is PriceUnit.CENTS_PER_KWH


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"entity_id": "sensor.gone"}, {"base": "entity_missing"}),
        ({"multiplier": 0}, {"surcharges": "invalid_multiplier"}),
        ({"network_fees": [FEE_NOW | {"end": "11:01:30"}]}, {"base": "invalid_period"}),
        ({"export": "entity"}, {"selling": "export_entity_required"}),
        ({"export": "entity", "export_entity_id": "sensor.gone"}, {"selling": "no_export_price"}),
        (
            {"export": "entity", "export_entity_id": "sensor.bare"},
            {"selling": "export_unit_unknown"},
        ),
    ],
)
async def test_a_refusal_opens_its_section_and_keeps_the_answers(dialog, answers, errors):
    await dialog.add("prices")
    before = dialog.filled_in
    typed = {"entity_id": "sensor.price", "fee": 0.1} | answers
    await dialog.submit(**typed)

    assert dialog.errors == errors
    assert dialog.filled_in == before | typed
    opened = {name for name, each in dialog.sections.items() if each["expanded"]}
    assert opened == errors.keys() - {"base"}
    await dialog.submit(**dict.fromkeys(answers) | before)
    assert dialog.step == "summary"


@pytest.mark.parametrize(
    ("failure", "error"),
    [
        ({"exc": ClientConnectionError()}, "cannot_connect"),
        ({"exc": TimeoutError()}, "timeout"),
        ({"status": 500}, "http_error"),
        ({"text": "<html>"}, "bad_reply"),
    ],
)
async def test_a_failing_feed_is_named_and_can_be_tried_again(
    dialog, aioclient_mock, failure, error
):
    fail(aioclient_mock, **failure)
    await dialog.add("prices", user={"kind": "comed"})
    await dialog.submit(base_url="http://proxy.invalid")
    assert dialog.errors == {"base": error}
    assert "proxy.invalid" in dialog.shown["detail"]

    serve(aioclient_mock)
    await dialog.submit()
    assert settings(await dialog.go_on()).source.base_url == "http://proxy.invalid"


async def test_the_base_url_is_tucked_away_and_must_be_a_web_address(dialog):
    await dialog.add("prices", user={"kind": "comed"})
    assert not dialog.sections["connection"]["expanded"]

    await dialog.submit(base_url="proxy")
    assert dialog.errors == {"connection": "invalid_url"}


async def test_an_unknown_product_is_pointed_at(dialog, aioclient_mock):
    fail(aioclient_mock, status=404)
    await dialog.add("prices", user={"kind": "octopus"})
    await dialog.submit(region="C", product="AGILE-99")

    assert dialog.errors == {"product": "unknown_product"}
    assert dialog.shown["detail"] == "AGILE-99"


@pytest.mark.parametrize("kind", ["amber", "aeso"])
async def test_a_bad_token_is_refused_and_never_logged(dialog, aioclient_mock, caplog, kind):
    fail(aioclient_mock, status=403)
    await dialog.add("prices", user={"kind": kind})
    await dialog.submit(token="psk_wrong")

    assert dialog.errors == {"token": "invalid_auth"}
    assert "psk_wrong" not in caplog.text + str(dialog.shown)


async def test_one_of_several_sites_must_be_chosen(dialog, aioclient_mock):
    serve(aioclient_mock, sites=("home", "shed"))
    await dialog.add("prices", user={"kind": "amber"})
    assert "site_id" not in dialog.fields
    await dialog.submit(token="psk_1")
    assert dialog.errors == {"site_id": "site_required"}

    await dialog.submit(site_id="shed")
    source = settings(await dialog.go_on()).source
    assert (source.site_id, source.token) == ("shed", "psk_1")


async def test_a_number_that_is_none_is_refused(dialog):
    await dialog.add("prices")
    await dialog.submit(entity_id="sensor.price", fee="nan")

    assert dialog.errors == {"fee": "invalid_number"}


@pytest.mark.parametrize(
    ("kind", "country", "region"),
    [
        ("energy_charts", "DE", "DE-LU"),
        ("energy_charts", "SE", ""),
        ("energy_charts", None, ""),
        ("awattar", "AT", "AT"),
        ("octopus", "GB", ""),
    ],
)
async def test_a_region_is_filled_in_only_if_the_country_has_one(
    dialog, hass, kind, country, region
):
    hass.config.country = country
    await dialog.add(until="prices", user={"kind": kind})
    assert dialog.fields["region"]["description"]["suggested_value"] == (region or None)


async def test_a_fee_in_cents_is_questioned(dialog):
    await dialog.add("prices")
    await dialog.submit(fee=12)
    assert (dialog.errors, dialog.shown["detail"]) == ({"fee": "doubt_cents"}, "12 EUR/kWh")
