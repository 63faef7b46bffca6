/** The buckets of time that cash flows are reported in. */
import { OVERNIGHT } from "../contracts/resolve/deposits.js";
import { LIMITS } from "../limits.js";
import { addMonths, formatDate } from "../market/dates/dates.js";
import type { Timeline } from "../market/dates/schedule.js";
import { formatTenor } from "../market/dates/tenor.js";
import { horizonIn } from "./income.js";

const MONTHS = { month: 1, quarter: 3, year: 12 } as const;
export const BUCKETINGS = ["month", "quarter", "year", "basel"] as const;

/** It holds what is paid after its `start`, up to and including its `end`. Both are in years from today. */
export interface Bucket {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** Where the buckets of the standardised framework end, in months, after the overnight one: BCBS d368, table 1. */
const BASEL_MONTHS = [1, 3, 6, 9, 12, 18, 24, 36, 48, 60, 72, 84, 96, 108, 120, 180, 240];

export function bucketsBy(by: (typeof BUCKETINGS)[number], timeline: Timeline): Bucket[] {
  const endAt = (months: number): Omit<Bucket, "start"> => ({
    name:
      timeline.today === undefined || by === "basel"
        ? formatTenor(months / 12)
        : formatDate(addMonths(timeline.today, months)),
    end: horizonIn(timeline, `${months}M`),
  });
  const ends =
    by === "basel"
      ? [
          { name: "overnight", end: horizonIn(timeline, OVERNIGHT.maturity) },
          ...BASEL_MONTHS.map(endAt),
          { name: "over 20Y", end: LIMITS.termYears },
        ]
      : Array.from({ length: (12 * LIMITS.termYears) / MONTHS[by] }, (_, k) => endAt((k + 1) * MONTHS[by]));
  return ends.map(({ name, end }, k) => ({ name, start: ends[k - 1]?.end ?? 0, end }));
}
