// The plan as a short list: "02:00 – 04:30, charge to 90%, about 0.11".

import { HOUR_MS, clamp } from "../chart/scales.js";
import { runs } from "../chart/shapes.js";
import { byDecision, parse } from "../chart/slots.js";
import { html } from "../dom.js";
import { badge, dotted, line, list } from "../widgets.js";
import { LOAD_ICONS, describeAmount, loadLook } from "./loads.js";

export const MODE_ICONS = {
  charge: "battery-arrow-up",
  discharge: "home-battery",
  hold: "battery-lock",
  idle: "pause",
  export: "transmission-tower-import",
};

const FORCED = ["charge", "export"];
const RESTING = ["hold", "idle"];
// Runs of one kind with no more than this between them are told as one, "with pauses".
const PAUSE_MS = HOUR_MS;
// A shorter turn of holding or of the normal mode gets no row of its own.
const BRIEF_MS = HOUR_MS / 4;
// Less than this between a load's blocks is rounding.
const GAP_MS = 120_000;
// As a share of the capacity: less is not worth a word.
const LEVEL_NOISE = 0.015;
const MOSTLY = 0.7;

const total = (slots, of) => slots.reduce((sum, slot) => sum + of(slot), 0);

const comingSlots = (plan, now) => plan.slots.map(parse).filter((slot) => slot.end > now);

/** Return the battery's coming runs: `mode`, `start`, `end`, `slots`, `imposed` and `paused`. */
export function batteryRuns(plan, now) {
  if (!plan.has_battery || !plan.decision) return [];
  const overrideEnd = plan.override ? Date.parse(plan.override.until) : 0;
  const slots = comingSlots(plan, now)
    .flatMap(byDecision)
    .filter((slot) => slot.end > now && slot.decision)
    .map((slot, index, all) => ({
      ...slot,
      moved: slot.level_kwh - (all[index - 1] ?? plan).level_kwh,
      imposed: slot.start < overrideEnd,
    }));
  const found = [];
  for (const run of runs(slots, (slot) => slot.decision + slot.imposed)) {
    const [{ decision: mode, start, imposed }, { end }] = [run[0], run.at(-1)];
    const [before, last] = [found.at(-2), found.at(-1)];
    const isLike = (other) => other?.imposed === imposed && other.mode === mode;
    const isAside =
      last?.imposed === imposed && ![mode, last.mode].some((it) => FORCED.includes(it));
    if (isLike(last) || (isAside && end - start < BRIEF_MS)) {
      Object.assign(last, { end, slots: [...last.slots, ...run] });
    } else if (isLike(before) && RESTING.includes(last.mode) && start - last.start < PAUSE_MS) {
      const between = FORCED.includes(mode) ? last.slots.map(asPause) : last.slots;
      Object.assign(before, { end, paused: true, slots: [...before.slots, ...between, ...run] });
      found.pop();
    } else {
      found.push({ mode, start, end, slots: run, imposed });
    }
  }
  return found;
}

/** What the sun stores during a pause was not bought. */
const asPause = (slot) => ({ ...slot, moved: 0 });

/** The mean of a price over slots, each counting as much as the energy that it moves. */
function meanPrice(slots, field, weightOf) {
  const weight = (slot) => Math.abs(weightOf(slot));
  const moved = total(slots, weight);
  return moved ? total(slots, (slot) => slot[field] * weight(slot)) / moved : slots[0][field];
}

function describeRun({ mode, slots, paused, imposed }, { plan, locale, text }) {
  const share = (kwh) => kwh / plan.capacity_kwh;
  const levels = [slots[0].level_kwh - slots[0].moved, ...slots.map((it) => it.level_kwh)].map(
    share,
  );
  const level = locale.percent(levels.at(-1));
  const field = { charge: "price", export: "export_price" }[mode];
  const price = field && locale.money(meanPrice(slots, field, (slot) => slot.moved));
  return {
    look: mode,
    symbol: MODE_ICONS[mode],
    what: field ? text(`schedule.${mode}`, { level }) : text(`mode.${mode}`),
    remark: dotted(
      imposed && text("controls.override"),
      field ? text("schedule.price", { price }) : describeCourse(levels, locale),
      !field && Math.max(...levels) > levels[0] + LEVEL_NOISE && text("schedule.storing"),
      paused && text("schedule.paused"),
    ),
  };
}

/** Tell where the level goes, by its turning points. */
function describeCourse(levels, locale) {
  const turns = [levels[0]];
  let way = 0;
  for (const level of levels) {
    const change = level - turns.at(-1);
    if (change * way > 0) turns[turns.length - 1] = level;
    else if (Math.abs(change) > LEVEL_NOISE) {
      turns.push(level);
      way = Math.sign(change);
    }
  }
  const percents = turns.map((level) => locale.percent(level));
  return way ? percents.join(" → ") : locale.text("schedule.level", { level: percents[0] });
}

function loadItems(slots, { plan, locale, text }) {
  return plan.loads.flatMap((load, index) => {
    const kwh = (slot) => slot.loads_kwh[load.id];
    const sunKwh = (slot) => clamp(slot.solar_kwh - slot.load_kwh, 0, kwh(slot));
    const blocks = slots
      .filter((slot) => load.id in slot.blocks)
      .map((slot) => ({ ...slot, ...slot.blocks[load.id] }));
    const found = [];
    for (const block of blocks) {
      if (block.start - (found.at(-1)?.at(-1).end ?? 0) < PAUSE_MS) found.at(-1).push(block);
      else found.push([block]);
    }
    const pauses = (run) => run.some((it, at) => it.start - run[at - 1]?.end > GAP_MS);
    return found.map((run) => ({
      start: run[0].start,
      end: run.at(-1).end,
      look: loadLook(index),
      symbol: LOAD_ICONS[load.kind],
      what: `${load.name}: ${describeAmount(locale, load, total(run, kwh))}`,
      remark: dotted(
        total(run, sunKwh) >= MOSTLY * total(run, kwh)
          ? text("schedule.from_sun")
          : text("schedule.price", { price: locale.money(meanPrice(run, "price", kwh)) }),
        pauses(run) && text("schedule.paused"),
      ),
    }));
  });
}

const solarItems = (slots, { text }) =>
  runs(slots, (slot) => slot.solar_limit !== "none" && slot.solar_limit).map((run) => ({
    start: run[0].start,
    end: run.at(-1).end,
    look: "sun",
    symbol: "weather-sunny-off",
    what: text(`solar_limit.${run[0].solar_limit}`),
    remark: text(`solar_limit.${run[0].solar_limit}.why`),
  }));

/** List what begins within so many hours, and no more than `most` rows of it. */
export function drawSchedule(home, hours, most = Infinity) {
  const { plan, locale, text } = home;
  const now = Date.now();
  const slots = comingSlots(plan, now);
  const items = [
    ...batteryRuns(plan, now).map((run) => ({ ...run, ...describeRun(run, home) })),
    ...loadItems(slots, home),
    ...solarItems(slots, home),
  ]
    .filter((item) => item.start < now + hours * HOUR_MS && item.end > now)
    .sort((a, b) => a.start - b.start)
    .slice(0, most);
  if (!items.length) return html("p", {}, text("schedule.none"));

  const drawItem = ({ start, end, look, symbol, what, remark }) => {
    const from = start > now ? locale.moment(start, now) : text("chart.now");
    const isLong = end - Math.max(start, now) >= 20 * HOUR_MS;
    const to = isLong ? locale.moment(end, now) : locale.time(end);
    return [html("time", {}, `${from} – ${to}`), line(badge(look, symbol), what, remark)];
  };
  const unpublished = slots.find((slot) => !slot.price_known);
  return html(
    "div",
    { class: "stack" },
    list(items.map(drawItem), "schedule"),
    unpublished?.start < items.at(-1).end &&
      html("p", {}, text("schedule.expected", { time: locale.moment(unpublished.start, now) })),
  );
}
