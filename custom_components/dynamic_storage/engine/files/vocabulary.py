"""The words of suppliers, meters and inverters, as `names.words` spells them.

English, German, Dutch, French, Spanish, Portuguese, Italian, the Nordic and Baltic languages,
Polish, Czech, Slovak, Slovene, Hungarian and Romanian. A word that is missing here costs the user
a flag. A word under the wrong heading costs a wrong bill, so words of two meanings stay out.
"""

from __future__ import annotations

import re


def _any(*, inside: str = "", begins: str = "", whole: str = "") -> re.Pattern[str]:
    """Return a pattern for parts of words, their beginnings and whole words; _ is a space."""
    forms = ((inside, "{}"), (begins, r"\b{}\w*"), (whole, r"\b{}\b"))
    found = (form.format(word) for listed, form in forms for word in listed.split())
    return re.compile("|".join(found).replace("_", " "))


PRICE = _any(
    inside="price preis prijs",
    whole=r"prix precio preco prezzo \w*pris \w*priser \w*hinta hind cena kaina pret lmp rrp pvpc",
)
# A price, or the name of a meter's register.
TARIFF = _any(whole=r"\w*tarif+ \w*tarief tarif+a taryfa rate")
CURRENCY = _any(whole="eur euro usd gbp aud cad chf dkk nok sek pln czk huf kr ct cents? pence ore")
PER_ENERGY = re.compile(rf"(/|\bper |(?:{CURRENCY.pattern}) )[km]wh\b")
CENTS = re.compile(r"¢|\b(c|ct|cents?|p|pence|ore|rp|gr|snt)\b")
MONEY = _any(
    inside="cost kosten kostnad",
    begins="betrag bedrag montant koszt belop kustannu compensation vergoeding vergutung",
    whole="couts? custos? importe importo charges standing revenue earnings?",
)
FORECAST = _any(inside="forecast predict prognose", begins="prevision", whole="hint")
SOLD = _any(begins="sell", whole="outgoing")

EXPORT = _any(
    inside="export feed_?in einspeis eingespeist terug_?ge?lever teruglever rucklie retour",
    begins="""inject inje[ck] inyec iniett immess immission vertid exceden eccedenz invoed return
        surplus uberschuss overskud overskot eksport oddan oddaj dodavk dodan innmat inmat utmat
        lever(t|et|ing)_til myynti myyty ylijaam vorku patiekt nodot betaplal visszataplal
        pretok""",
    whole="""sold sald solgt salg received to_(the_)?grid ins_netz naar_(het_)?net til_net(tet)?
        verkkoon as_kwh saliente fed_in""",
)
IMPORT = _any(
    inside="bezug bezogen",
    begins="""import(?!e\\b|o\\b) afname afgenomen offtake soutir prelev preliev purchas pobor
        pobran odber odjem prejet prevzet vetelez vorgust uttag uttak ostett kjop""",
    whole="""levering delivered bought kopt kobt osto from_(the_)?grid
        grid_(consumption|usage|use) netzverbrauch vom_netz aus_dem_netz van_(het_)?net
        fra_net(tet)? verkosta ae_kwh entrante (de_la|da|dalla)_re(d|de|te)""",
)
# To the home or by the home, so that only the other direction's name can tell.
SUPPLIED = _any(begins="lieferung geliefert abgabe geleverd")
GRID = _any(whole="grid net netto nett netz saldo")
LOAD = _any(
    inside="consum consomm verbrauch verbruik forbruk forbrug kulutus",
    begins="zuzyc spotreb tarbi poraba potrosn fogyaszt suvartot paterin anvandning",
    whole="load usage demand used conso verbr",
)
HOUSE = _any(begins="haus huis maison casa", whole="house household home")
# What only panels make. A meter may call its export "production".
PANELS = _any(
    inside="solar solaire photovolta fotovolta", begins="zonne solcel aurinko", whole="pv"
)
PRODUCTION = _any(
    inside="erzeug opwek opgewekt",
    begins="""produ[ckz]t produc produz produkc genera[tczd] prodott tuotan tootm toodet vyrob
        termel""",
    whole="yield ertrag gen",
)
BATTERY = _any(inside="batter akku speicher", begins="bateri powerwall", whole="accu storage")
DISCHARGE = _any(inside="discharg entlad ontlad decharg descarg scaric", whole="out from")
CHARGE = _any(inside="charg lad carg caric", whole="in to")
# Follows from the other flows.
SELF_USE = _any(
    inside="self_?(consum|use) auto_?cons eigenverbr direktverbr zelfverbr egenforbr",
    whole="consumed_directly direct_consumption",
)
# What gas, heat and water are counted in, and electricity never.
OTHER_UNIT = _any(
    whole="""[nsd]?m3 smc ft3 cubic_(met(er|re)s?|feet) kubikmeter kuub therms? [cm]cf gj
        lit(er|re)s? gallons?"""
)
_GAS = _any(
    begins="gas(?!t|se) (erd|aard|natur|bio)gas (maa)?kaasu plyn foldgaz",
    whole="gaz[ue]? gaas dujos",
)
GAS = re.compile(f"{OTHER_UNIT.pattern}|{_GAS.pattern}")
# A title that says no more than gas, once the words that any download may have are gone.
GAS_ALONE = re.compile(rf"(?:(?:{GAS.pattern}) ?)+")
ELECTRICITY = _any(begins="electri elektri elettri stroom strom sahko", whole="el luz")
TOTAL = _any(
    inside="summe totaal",
    begins="gesamt subtotal",
    whole=r"\w*total[est]? \w*sum summa suma somme som razem celkem spolu yhteensa kokku osszesen",
)
REACTIVE = _any(
    inside="reactiv reaktiv reativ reattiv blind induct indut capacitiv kvar",
    begins="bierna jalov apparent schein",
    whole="kvah? varh",
)
OTHER_MEASURES = _any(
    inside="temperat lampotil",
    begins="volt spann tension frequen irradi",
    whole="""co2 soc max maximum maximale? min minimum percent ratio peak_(demand|power)
        state_of_charge factor capacity""",
)
TEMPERATURE = _any(whole=r"\w*temperat\w* \w*lampotila \w*temp teplota homerseklet t2m")
DEGREES = _any(whole="deg degrees? grad graden in mean average avg")
OUTDOORS = _any(
    begins="""outdoor outside ambient weather aussen buiten exterie exterio estern ute ulko
        zewnetrz venkov luft lucht""",
    whole="air ude udetemperatur 2m t2m",
)
EXTREME = _any(begins="min max dew", whole="low high inside indoor supply exhaust")
UNRELATED = (FORECAST, SELF_USE, GAS, REACTIVE, OTHER_MEASURES)
# Electricity too, where the unit says so: a water heater has a meter of its own.
WATER = _any(begins="water wasser warmte fernwarme", whole="eau agua")
ENERGY = _any(begins="energ")
VALUE = _any(
    begins="""energ electri elektri volum valeur valor warto hodnot mangd maengd activ aktiv attiv
        ativ""",
    whole="""values? waarde \\w*wert verdi varde arvo maara menge quantity amount kogus stroom
        strom power leistung puissance vermogen potencia potenza total totaal read reading
        interval meter \\w*stand index mean average""",
)
FILLER = _any(whole="[km]?wh? in en de of the per el [abc] start end")
READING = _any(
    inside="meterstand zae?hlerstand tellerstand ma(e|a)?lerstand matarstallning cumul kumul",
    whole="stand index meter_readings? lectura lettura leitura odczyt mittarilukema",
)
ABOUT_A_DOWNLOAD = re.compile(
    rf"{VALUE.pattern}|{FILLER.pattern}|\b(natura?e?l|your|data|units?|\d+)\b"
)
NONE_USED = _any(whole="no zero geen kein(e|er)? pas_de aucune sin sem nessun ingen ei brak")

# What tells the registers of one meter apart: tariffs, phases and strings.
REGISTER = _any(
    whole=r"""(t|l|p|f|e|tarif+|tarief|tarif+a|rate|phase|fase|strefa|zone|register|string|mppt)_?\d
        [12] (tarif+|tarief)_ii?
        (phase|fase)_[abc] day night peak off_?peak on_?peak mid_?peak shoulder low high
        normal dag nacht dal piek laag hoog normaal (laag|hoog|dal|piek|normaal|dag|nacht)tarief
        ht nt vt mt tag (hoch|nieder)tarif jour nuit hp hc (heures_)?(pleines|creuses) punta
        llano valle ponta cheias? vazio (fora_de|super)_vazio natt nat paiva yo paev oo
        dzien(na)? noc(na)? general"""
)
# Australia's circuit for hot water, which has a register beside the house's.
CONTROLLED = _any(whole="controlled")

END = _any(
    begins="eind slut loppu koniec konec",
    whole="""end ending he ende to until till? bis tot fin fim fine hasta ate do al
        settlementdate endzeit(punkt)? endtime""",
)
START = _any(
    begins="start begin anfang alku algus pocz",
    whole="from von van vanaf debut fra fran od desde inicio inizio dal ab",
)
TIME = _any(
    inside="zeit tijd",
    begins="horodat tidspunkt tidpunkt",
    whole="time timestamp datetime mtu period interval last_changed tid aika czas cas",
)
HOUR = _any(
    begins="godzin hodin period",
    whole="hour hr he stunde uur heure hora ora time timme tunti tund quarter kwartier interval",
)
DATE = _any(whole="date datum day dato fecha data dia giorno dag paiva")
NOT_A_TIME = _any(
    begins="revis creat modif publi",
    whole="zone length duration type resolution use",
)
# When something else happened than the slot.
EVENT = _any(begins="updat aktualis bijgewerkt max spitze piek", whole="peak received")
ZONE = _any(inside="time_?zone zeitzone tijdzone tids+one? aikavyohyke", whole="fuseau tz offset")
UNIT = _any(
    inside="enhed enhet yksikko",
    whole="units? uom einheit eenheid unite unidade? unita jednostka jednotka uhik",
)
