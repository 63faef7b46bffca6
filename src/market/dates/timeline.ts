import { InputError } from "../../errors.js";
import { checked } from "../../options/declare.js";
import { MARKET_OPTIONS } from "../options.js";
import type { MarketData } from "../types.js";
import { DATED_CONVENTIONS } from "./conventions.js";
import { datedTimeline } from "./dated-timeline.js";
import { parseDate } from "./dates.js";
import { withFirstPayment } from "./first-payment.js";
import { plainTimeline } from "./plain-timeline.js";
import type { Leg, Schedule, Timeline } from "./schedule.js";

/** About 100 MB at most. */
const MAX_REMEMBERED_PERIODS = 4_000_000;
/** What a schedule costs in memory beyond its periods. */
const PERIODS_PER_ENTRY = 20;

export type Dating = Pick<MarketData, "date" | "conventions">;

/** The latest date's timelines, by their conventions. */
let latest = { date: undefined as Dating["date"], timelines: new Map<string, Timeline>() };

/** The timeline of a market. Every bump of a market has the same one, so it is kept, with its schedules. */
export function timelineOf({ date, conventions = "plain" }: Dating): Timeline {
  if (latest.date !== date) latest = { date, timelines: new Map() };
  const { timelines } = latest;
  if (!timelines.has(conventions)) timelines.set(conventions, remembering(newTimeline({ date, conventions })));
  return timelines.get(conventions)!;
}

/** The conventions of a discount curve, whose quotes are swaps on the currency's overnight rate. */
export const discountDating = ({ date, conventions }: Dating): Dating => ({
  date,
  conventions: conventions === "eur-euribor" ? "eur-estr" : conventions,
});

export const discountTimelineOf = (dating: Dating): Timeline => timelineOf(discountDating(dating));

/** A new timeline, which caches no schedules. */
export function newTimeline(dating: Dating): Timeline {
  const timeline = regularTimeline(dating);
  return { ...timeline, schedule: (leg) => withFirstPayment(timeline.schedule, leg) };
}

function regularTimeline(dating: Dating): Timeline {
  const { date, conventions } = checked(MARKET_OPTIONS, dating);
  const today = date === undefined ? undefined : parseDate(date);
  if (conventions === "plain" || conventions === "plain-act360") return plainTimeline(today, conventions !== "plain");
  if (today === undefined)
    throw new InputError(`the ${conventions} conventions need today's date: give --date YYYY-MM-DD`);
  return datedTimeline(today, DATED_CONVENTIONS[conventions]);
}

/** A cache key: legs with the same key have the same schedule. */
export function legKey(leg: Leg): string {
  const { dayCount, calendar, businessDay, endOfMonth, stub, paymentLag, paymentDelayDays } = leg;
  const rules =
    dayCount ?? calendar ?? businessDay ?? endOfMonth ?? stub ?? paymentLag ?? paymentDelayDays ?? leg.firstPayment;
  return rules === undefined ? `${leg.kind}${leg.perYear} ${leg.start} ${leg.maturity}` : JSON.stringify(leg);
}

function remembering(timeline: Timeline): Timeline {
  const schedules = new Map<string, Schedule>();
  let periods = 0;
  const schedule = (leg: Leg): Schedule => {
    const key = legKey(leg);
    let found = schedules.get(key);
    if (!found) {
      found = timeline.schedule(leg);
      if (periods > MAX_REMEMBERED_PERIODS) {
        schedules.clear();
        periods = 0;
      }
      periods += found.bounds.length + PERIODS_PER_ENTRY;
      schedules.set(key, found);
    }
    return found;
  };
  return { ...timeline, schedule };
}
