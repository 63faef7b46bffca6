import { InputError } from "../errors.js";
import { medianOf } from "../math/statistics.js";
import { checked } from "../options/declare.js";
import { parseDate } from "./dates/dates.js";
import { MARKET_OPTIONS } from "./options.js";

/** Par rates by day, as decimals. */
export interface History {
  /** YYYY-MM-DD, ascending. Days with no rate at all are left out. */
  readonly dates: readonly string[];
  /** Ascending. */
  readonly tenors: readonly string[];
  /** By date, then by tenor; undefined where there was no quote. */
  readonly rates: readonly (readonly (number | undefined)[])[];
}

/** A history as it was known on `date`, that day included. Without a date it is all known. */
export function historyUpTo(history: History, date: string | undefined, warnings: string[]): History {
  checked(MARKET_OPTIONS, { date });
  const { dates, tenors, rates } = history;
  const known = date === undefined ? -1 : dates.findIndex((day) => day > date);
  if (known < 0) return history;
  if (known === 0) throw new InputError(`--history begins on ${dates[0]}, after --date ${date}: give an earlier one`);
  warnings.push(
    `the history is cut at --date ${date}: it goes on to ${dates.at(-1)}, and ${dates.length - known} of its ${dates.length} days are left out`,
  );
  return { dates: dates.slice(0, known), tenors, rates: rates.slice(0, known) };
}

/** Daily rows are further apart than this only over a long weekend. */
const LONGEST_BREAK_DAYS = 5;

/** A warning if a history's last `count` rows have a long gap, or are not daily. `days` is then their usual spacing. */
export function oddSpacing({ dates }: History, count: number): { days?: number; warning: string } | undefined {
  const last = dates.slice(-count);
  const steps = last.slice(1).map((date, i) => parseDate(date)! - parseDate(last[i])!);
  const days = Math.round(medianOf(steps));
  if (days >= LONGEST_BREAK_DAYS) {
    const name = days === 7 ? "weekly" : days >= 28 && days <= 31 ? "monthly" : "not daily";
    return { days, warning: `the history is ${name}: its rows are ${days} days apart, and --horizon-days counts rows` };
  }
  const longest = Math.max(...steps);
  if (!(longest > 2 * LONGEST_BREAK_DAYS)) return undefined;
  const end = last[steps.indexOf(longest) + 1];
  return { warning: `the history has no row in the ${longest} days to ${end}, which count as one day's move` };
}
