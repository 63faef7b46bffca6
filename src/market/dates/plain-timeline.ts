import { addTenor, civil, parseDate, type Day } from "./dates.js";
import type { Leg, Schedule, Timeline } from "./schedule.js";
import { businessDaysIn, countsForward, periodBounds, SAME_TIME } from "./schedule.js";
import { parseTenor, tenorYears, yearsOf } from "./tenor.js";

const ACT_360 = 365.25 / 360;
const BUSINESS_DAYS_A_YEAR = 260;

/** No calendars or lags. A date lies whole months, at 1/12 each, and some days, at 1/365, from today. */
export function plainTimeline(today: Day | undefined, act360: boolean): Timeline {
  const now = civil(today ?? 0);
  const time = (text: string): number => {
    const date = parseDate(text);
    if (date === undefined) return tenorYears(text);
    const { year, month, day } = civil(date);
    return yearsOf({ months: 12 * (year - now.year) + month - now.month, days: day - now.day });
  };
  function schedule({ start = "0D", maturity, perYear, stub, dayCount, paymentDelayDays = 0 }: Leg): Schedule {
    const from = time(start);
    const to = time(maturity);
    const anchor = countsForward(stub) ? from : to;
    const same = (a: number, b: number): boolean => Math.abs(a - b) < SAME_TIME;
    const regular = (periods: number): number => onWholeMonth(anchor + periods / perYear);
    const bounds = to < from + SAME_TIME ? [from] : periodBounds(from, to, stub, regular, same);
    const scale = dayCount === "act/360" ? ACT_360 : 1;
    const elapsed = (period: number, years: number): number =>
      Math.max(0, onWholeMonth(Math.min(years, bounds[period + 1]) - bounds[period]));
    const ends = bounds.slice(1);
    return {
      bounds,
      // A delay counts 30 days to the month, as pools' conventions do.
      payTimes: ends.map((end) => end + paymentDelayDays / 360),
      accruals: ends.map((end, i) => scale * elapsed(i, end)),
      lengths: ends.map((end, i) => (same(end - bounds[i], 1 / perYear) ? 1 : (end - bounds[i]) * perYear)),
      accruedTo: (period, years) => scale * elapsed(period, years),
    };
  }
  return {
    hasDate: today !== undefined,
    today,
    quoted: { year: 1, floatingAccrual: 1, longestSpotLag: 0, capletsPerYear: 4, overnight: false },
    yields: { poolYieldsPerYear: 2, simpleLastYield: false },
    quoteAccrual: act360 ? ACT_360 : 1,
    time,
    dateOf: (text) => parseDate(text) ?? addTenor(today!, parseTenor(text)!),
    overnight: (from, dayCount) =>
      schedule({ kind: "floating", start: `${from}D`, maturity: `${from + 1}D`, perYear: 0, dayCount }),
    schedule,
    before(years, notice) {
      const businessDays = businessDaysIn(notice);
      return onWholeMonth(
        years - (businessDays === undefined ? tenorYears(notice) : businessDays / BUSINESS_DAYS_A_YEAR),
      );
    },
    calendarYear: (years) =>
      now.year + Math.floor(years + yearsOf({ months: now.month - 1, days: now.day - 1 }) + SAME_TIME),
    calendarMonth: (years) => 1 + (Math.floor(12 * (years + SAME_TIME) + now.month - 1 + (now.day - 1) / 31) % 12),
  };
}

/**
 * Snaps a time that is within rounding of a whole month to that month, so that the same month is the same number in
 * every trade.
 */
function onWholeMonth(years: number): number {
  const whole = Math.round(12 * years) / 12 + 0;
  return Math.abs(years - whole) < SAME_TIME ? whole : years;
}
