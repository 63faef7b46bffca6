import { civil, dayOf, type Day } from "./dates.js";

function thirty(start: Day, end: Day, european: boolean): number {
  const a = civil(start);
  const b = civil(end);
  const first = Math.min(a.day, 30);
  const last = european || first === 30 ? Math.min(b.day, 30) : b.day;
  return (360 * (b.year - a.year) + 30 * (b.month - a.month) + last - first) / 360;
}

/** The year, plus the share of it that has passed. */
function yearPosition(day: Day): number {
  const { year } = civil(day);
  return year + (day - dayOf(year, 1, 1)) / (dayOf(year + 1, 1, 1) - dayOf(year, 1, 1));
}

/** The regular coupon dates around a period, which Act/Act ICMA counts against. */
export interface CouponGrid {
  readonly dates: readonly Day[];
  readonly perYear: number;
}

/** How many of the grid's periods lie between two dates. */
export function regularPeriods(start: Day, end: Day, { dates }: CouponGrid): number {
  let periods = 0;
  for (let i = 1; i < dates.length; i++) {
    periods += Math.max(Math.min(end, dates[i]) - Math.max(start, dates[i - 1]), 0) / (dates[i] - dates[i - 1]);
  }
  return periods;
}

/** `30/360` is the bond basis, and `act/act` the ISDA rule. */
export const DAY_COUNTS = {
  "act/360": (start, end) => (end - start) / 360,
  "act/365f": (start, end) => (end - start) / 365,
  "30/360": (start, end) => thirty(start, end, false),
  "30e/360": (start, end) => thirty(start, end, true),
  "act/act": (start, end) => yearPosition(end) - yearPosition(start),
  "act/act-icma": (start, end, grid) => regularPeriods(start, end, grid) / grid.perYear,
} satisfies Record<string, (start: Day, end: Day, grid: CouponGrid) => number>;

export type DayCount = keyof typeof DAY_COUNTS;
