import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { CONVENTIONS, DATED_CONVENTIONS } from "./conventions.js";
import { datedTimeline } from "./dated-timeline.js";
import { parseDate } from "./dates.js";
import { plainTimeline } from "./plain-timeline.js";
import type { Leg, Schedule, Timeline } from "./schedule.js";
import type { MarketData } from "./types.js";

/** About 100 MB at most. */
const MAX_REMEMBERED_PERIODS = 4_000_000;
/** What a schedule costs in memory beyond its periods. */
const PERIODS_PER_ENTRY = 20;

type Dating = Pick<MarketData, "date" | "conventions">;

let latest: (Dating & { readonly timeline: Timeline }) | undefined;

/** The timeline of a market. Every bump of a market has the same one, so the latest is kept, with its schedules. */
export function timelineOf({ date, conventions = "plain" }: Dating): Timeline {
  if (!latest || latest.date !== date || latest.conventions !== conventions) {
    latest = { date, conventions, timeline: remembering(newTimeline({ date, conventions })) };
  }
  return latest.timeline;
}

function newTimeline({ date, conventions = "plain" }: Dating): Timeline {
  if (!CONVENTIONS.includes(conventions)) {
    throw new InputError(`expected conventions among ${CONVENTIONS.join(", ")}, found "${conventions}"`);
  }
  const today = date === undefined ? undefined : parseDate(date);
  if (date !== undefined && today === undefined) {
    throw new InputError(
      `expected today's date as YYYY-MM-DD, from ${LIMITS.firstYear} to ${LIMITS.lastYear}, found "${date}"`,
    );
  }
  if (conventions === "plain" || conventions === "plain-act360") return plainTimeline(today, conventions !== "plain");
  if (today === undefined)
    throw new InputError(`the ${conventions} conventions need today's date: give --date YYYY-MM-DD`);
  return datedTimeline(today, DATED_CONVENTIONS[conventions]);
}

function remembering(timeline: Timeline): Timeline {
  const schedules = new Map<string, Schedule>();
  let periods = 0;
  const schedule = (leg: Leg): Schedule => {
    const rules = leg.dayCount ?? leg.calendar ?? leg.businessDay ?? leg.endOfMonth ?? leg.stub ?? leg.paymentLag;
    const key = rules === undefined ? `${leg.kind}${leg.perYear} ${leg.start} ${leg.maturity}` : JSON.stringify(leg);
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
