import { LIMITS } from "../../limits.js";
import { memoised } from "../../math/memoised.js";
import type { Tenor } from "./tenor.js";

/** A date, as days since 1970-01-01. */
export type Day = number;

interface CivilDate {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
}

const DAY_MS = 86_400_000;

/** The days from 1 March of year 0 to 1970-01-01. A year that is counted from March ends with its leap day. */
const EPOCH = 719_468;
const marchOf = (year: number): Day =>
  365 * year + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400) - EPOCH;
/** From March on, every five months have 153 days. */
const daysBefore = (monthsFromMarch: number): number => ((153 * monthsFromMarch + 2) / 5) | 0;

/** Months and days out of range carry over: day 0 is the last of the month before. */
export function dayOf(year: number, month: number, day: number): Day {
  const years = Math.floor((month - 3) / 12);
  return marchOf(year + years) + daysBefore(month - 3 - 12 * years) + day - 1;
}

export function civil(day: Day): CivilDate {
  let year = Math.floor((day + EPOCH + 2) / 365.2425);
  if (marchOf(year) > day) year--;
  const days = day - marchOf(year);
  const months = ((5 * days + 2) / 153) | 0;
  const early = months >= 10;
  return { year: early ? year + 1 : year, month: early ? months - 9 : months + 3, day: days - daysBefore(months) + 1 };
}

/** 0 is Sunday. */
export const weekday = (day: Day): number => (((day + 4) % 7) + 7) % 7;

/** The first day on or after `from` that is the `wanted` weekday. */
export const weekdayFrom = (wanted: number, from: Day): Day => from + ((wanted - weekday(from) + 7) % 7);

/** The day that lies so many years of 365 days after `today`. */
export const dayAtYears = (today: Day, years: number): Day => today + Math.round(365 * years);

export const formatDate = (day: Day): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

export function monthEnd(day: Day): Day {
  const { year, month } = civil(day);
  return dayOf(year, month + 1, 0);
}

/** Undefined where there is no such date, or it lies outside the limits. */
export function validDay(year: number, month: number, day: number): Day | undefined {
  if (year < LIMITS.firstYear || year > LIMITS.lastYear || month < 1 || month > 12 || day < 1) return undefined;
  return dayOf(year, month, day) < dayOf(year, month + 1, 1) ? dayOf(year, month, day) : undefined;
}

/** Reads YYYY-MM-DD. */
export const parseDate = memoised((text): Day | undefined => {
  const match = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  return match ? validDay(+match[1], +match[2], +match[3]) : undefined;
});

export const isDate = (text: unknown): boolean => typeof text === "string" && parseDate(text) !== undefined;

export const needsToday = (date: string): string => `${date} is a date, so today's is needed: give --date YYYY-MM-DD`;

/** The same day of a later month, or that month's last if it is shorter. */
export function addMonths(from: Day, months: number): Day {
  const { year, month, day } = civil(from);
  return Math.min(dayOf(year, month + months, day), dayOf(year, month + months + 1, 0));
}

/** A fraction of a month counts as that share of 30 days. */
export function addTenor(from: Day, { months, days }: Tenor): Day {
  const whole = Math.round(months);
  return addMonths(from, whole) + Math.round(days + 30 * (months - whole));
}
