import de from "./languages/de.js";
import en from "./languages/en.js";
import nl from "./languages/nl.js";

const LANGUAGES = { de, en, nl };

// A locale that writes numbers as each choice in the user's profile does.
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
};

const [MINUTE_MS, HOUR_MS] = [60_000, 3_600_000];
const UNITS = Object.entries({ day: 24 * HOUR_MS, hour: HOUR_MS, minute: MINUTE_MS, second: 1000 });

/** Return the text for a key, with its {placeholders} filled in. */
export function translate(language, key, values = {}) {
  const text = (LANGUAGES[language.split("-")[0]] ?? en)[key] ?? key;
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** Words, numbers and times as the user's profile asks for them. */
export class Locale {
  #hass;
  #language;
  #numbers;
  #grouping;
  #currency;
  #clock;
  #timeZone;
  #dateFormats = new Map();

  constructor(hass, currency = hass.config.currency) {
    const { language, number_format: numbers, time_format: clock, time_zone: zone } = hass.locale;
    this.#hass = hass;
    this.#language = language;
    this.#numbers = numbers === "system" ? undefined : (NUMBER_LOCALES[numbers] ?? language);
    this.#grouping = numbers !== "none";
    this.#currency = { style: "currency", currency, currencyDisplay: "narrowSymbol" };
    this.#timeZone = zone === "server" ? hass.config.time_zone : undefined;
    const usual = new Intl.DateTimeFormat(clock === "system" ? undefined : language, {
      hour: "numeric",
    }).resolvedOptions();
    const twelveHours = clock === "12" || (clock !== "24" && usual.hour12);
    this.#clock = twelveHours
      ? { hourCycle: "h12", hour: "numeric" }
      : { hourCycle: "h23", hour: "2-digit", minute: "2-digit" };
  }

  inCurrency(currency) {
    return currency === this.#currency.currency ? this : new Locale(this.#hass, currency);
  }

  text(key, values) {
    return translate(this.#language, key, values);
  }

  /** For what a newer kind of device may say, and has no words here. */
  textOr(key, fallback) {
    return key in en ? this.text(key) : fallback;
  }

  number(value, digits = 0, options = {}) {
    // Adding 0 keeps a tiny loss from reading "-0.00".
    return (Number(value.toFixed(digits)) + 0).toLocaleString(this.#numbers, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      useGrouping: this.#grouping,
      ...options,
    });
  }

  money(value, digits = 2) {
    return this.number(value, digits, this.#currency);
  }

  /** A price per kWh. Decisions turn on tenths of a cent, so those are shown. */
  price(value) {
    return this.money(value, Math.abs(value) < 1 ? 3 : 2);
  }

  get currencySymbol() {
    return new Intl.NumberFormat(this.#numbers, this.#currency)
      .formatToParts(0)
      .find((part) => part.type === "currency").value;
  }

  percent(share) {
    return this.number(share * 100, 0, { style: "unit", unit: "percent" });
  }

  energy(kwh) {
    return `${this.number(kwh, 1)}\u00a0kWh`;
  }

  power(kw) {
    return `${this.number(kw, 1)}\u00a0kW`;
  }

  hours(hours) {
    return `${this.number(hours, 1)}\u00a0h`;
  }

  /** A length of time in its largest whole unit. */
  duration(ms) {
    const [unit, size] = UNITS.find(([, size]) => Math.abs(ms) >= size) ?? UNITS.at(-1);
    return Math.floor(ms / size).toLocaleString(this.#language, {
      style: "unit",
      unit,
      unitDisplay: "long",
    });
  }

  ago(instant, now) {
    const ms = Math.max(now - instant, 0);
    const [unit, size] = UNITS.find(([, size]) => ms >= size) ?? UNITS.at(-1);
    const format = new Intl.RelativeTimeFormat(this.#language, {
      style: "short",
      numeric: unit === "second" ? "auto" : "always",
    });
    return format.format(-Math.floor(ms / size), unit);
  }

  time(instant) {
    return this.#date(instant, { ...this.#clock, minute: "2-digit" });
  }

  /** A time of day such as "17:00", which no time zone may shift. */
  clockTime(time) {
    return this.date(`2000-01-01T${time}Z`, { ...this.#clock, minute: "2-digit" });
  }

  hour(instant) {
    return this.#date(instant, this.#clock);
  }

  weekday(instant) {
    return this.#date(instant, { weekday: "short" });
  }

  day(instant) {
    return this.#date(instant, { dateStyle: "medium" });
  }

  /** A date such as "2027-01-12", or a month such as "2027-01", which no time zone may shift. */
  date(iso, options) {
    return this.#date(Date.parse(iso), { ...options, timeZone: "UTC" });
  }

  /** The time, with the weekday unless it is today. */
  moment(instant, now) {
    const time = this.time(instant);
    return this.day(instant) === this.day(now) ? time : `${this.weekday(instant)} ${time}`;
  }

  /** Hours since midnight in the user's time zone, with their fraction. */
  hourOfDay(instant) {
    const options = { hourCycle: "h23", hour: "2-digit", minute: "2-digit" };
    const [hours, minutes] = this.#date(instant, options, "en").split(":").map(Number);
    return hours + minutes / 60;
  }

  /** The next instant at which the user's clock shows a time such as "07:00". */
  nextTime(time, now) {
    const [hours, minutes] = time.split(":").map(Number);
    const ahead = (instant) => (hours + minutes / 60 - this.hourOfDay(instant) + 24) % 24;
    const start = now - (now % MINUTE_MS);
    const guess = start + Math.round((ahead(start) || 24) * 60) * MINUTE_MS;
    // The clocks may change in between.
    return guess + Math.round((((ahead(guess) + 12) % 24) - 12) * 60) * MINUTE_MS;
  }

  #date(instant, options, language = this.#language) {
    // Making a format is slow, and a time axis asks for hundreds of dates.
    const key = JSON.stringify([language, options]);
    if (!this.#dateFormats.has(key)) {
      const format = new Intl.DateTimeFormat(language, { timeZone: this.#timeZone, ...options });
      this.#dateFormats.set(key, format);
    }
    return this.#dateFormats.get(key).format(instant);
  }
}
