/** Futures on a month's mean overnight rate, on a quarter's compounded one, and on a three-month term rate. */
import { decayIntegral, squaredDecayIntegral } from "../../math/decay.js";
import { Calendar, termEnd, type CalendarName } from "../dates/calendars.js";
import { civil, dayOf, formatDate, parseDate, weekdayFrom, type Day } from "../dates/dates.js";
import type { Timeline } from "../dates/schedule.js";
import type { Curve, CurveQuote } from "../types.js";
import { growth, refuseQuote, type Instrument } from "./instruments.js";

type Settlement = "averaged" | "compounded" | "term";

interface Product {
  readonly settlement: Settlement;
  readonly calendar: CalendarName;
}

/** The contracts, by the root symbols that the exchanges and the usual vendors give them. */
const PRODUCTS: readonly (readonly [RegExp, Product])[] = [
  [/^(SR3|SFR|SRA)$/, { settlement: "compounded", calendar: "us" }],
  [/^(SR1|SER|S1R)$/, { settlement: "averaged", calendar: "us" }],
  [/^(ER|FEI|FEU3|I)$/, { settlement: "term", calendar: "target" }],
];
export const MONTH_LETTERS = "FGHJKMNQUVXZ";
const CODE = new RegExp(`^([A-Z\\d]*?)([${MONTH_LETTERS}])(\\d\\d?|20\\d\\d)$`);
const WEDNESDAY = 3;
/** A contract that is given by dates no further apart than this is a one-month one. */
const MONTH_DAYS = 35;

/**
 * Reads a code such as `SR3H5` or `ERZ26`. Without a root, as in `H5`, it is the three-month future of the conventions.
 */
export function parseFutureCode(code: string): { product?: Product; month: number; year: string } | undefined {
  const [, root, letter, year] = CODE.exec(code) ?? [];
  const product = PRODUCTS.find(([roots]) => roots.test(root))?.[1];
  return product || root === "" ? { product, month: MONTH_LETTERS.indexOf(letter) + 1, year } : undefined;
}

export const lacksConvexity = (quote: CurveQuote): boolean =>
  quote?.instrument === "future" && quote.convexity === undefined;

export interface Future {
  readonly settlement: Settlement;
  readonly calendar: Calendar;
  /** Its rate runs from `start` up to `end`, which is left out. */
  readonly start: Day;
  readonly end: Day;
  readonly today: Day;
  readonly daysAYear: number;
  timeOf(day: Day): number;
}

const thirdWednesday = (year: number, month: number): Day => weekdayFrom(WEDNESDAY, dayOf(year, month, 15));

/**
 * A code names the month in which the rate starts. A one-digit year is the first such from last year on, since last
 * year's contracts may still be running.
 */
function codePeriod(month: number, digits: string, today: Day, settlement: Settlement, calendar: Calendar): Day[] {
  const lastYear = civil(today).year - 1;
  const year = digits.length === 1 ? lastYear + ((+digits - (lastYear % 10) + 10) % 10) : 2000 + (+digits % 100);
  if (settlement === "averaged") return [dayOf(year, month, 1), dayOf(year, month + 1, 1)];
  const start = thirdWednesday(year, month);
  return [start, settlement === "term" ? termEnd(start, 3, calendar) : thirdWednesday(year, month + 3)];
}

export function futureOf(quote: CurveQuote, timeline: Timeline): Future {
  const { today, termRatePerYear, quoted } = timeline;
  const { tenor } = quote;
  if (today === undefined)
    refuseQuote(quote, `${tenor} is a future, so today's date is needed: give --date YYYY-MM-DD`);
  const code = quote.start === undefined ? parseFutureCode(tenor) : undefined;
  const product = code?.product;
  if (product && timeline.calendar && product.calendar !== timeline.calendar)
    refuseQuote(quote, `${tenor} is a future of another currency than that of --conventions`);
  const calendar = new Calendar(product?.calendar ?? timeline.calendar ?? "us");
  const short = !code && parseDate(tenor)! - parseDate(quote.start!)! <= MONTH_DAYS;
  const settlement = product?.settlement ?? (termRatePerYear ? "term" : short ? "averaged" : "compounded");
  const [start, end] = code
    ? codePeriod(code.month, code.year, today, settlement, calendar)
    : [parseDate(quote.start!)!, parseDate(tenor)!];
  if (end <= start) refuseQuote(quote, `expected an end after the start, ${quote.start}, found ${tenor}`);
  if (settlement === "term" ? start < today : end <= today) {
    const hint = code?.year.length === 1 ? ", or if it is ten years later write its year with two digits" : "";
    refuseQuote(
      quote,
      `${tenor} has expired: its rate is that of ${formatDate(start)} to ${formatDate(end)}. Check --date${hint}`,
    );
  }
  return {
    settlement,
    calendar,
    start,
    end,
    today,
    daysAYear: timeline.calendar ? Math.round(365 / quoted.floatingAccrual) : 360,
    timeOf: (day) => timeline.time(formatDate(day), { kind: "bond", businessDay: "unadjusted" }),
  };
}

/**
 * The overnight rates that cover some days: each runs from its business day to the next, and counts for `days` of them.
 */
function nightsOf(calendar: Calendar, from: Day, to: Day): { day: Day; next: Day; days: number }[] {
  const nights = [];
  for (let day = calendar.adjust(from, "preceding"); day < to; day = calendar.advance(day, 1)) {
    const next = calendar.advance(day, 1);
    nights.push({ day, next, days: Math.min(next, to) - Math.max(day, from) });
  }
  return nights;
}

/** What a running future's rate has come to before today, as a simple yearly rate. */
export function fixingSoFar(future: Future, rateOn: (day: Day) => number): number {
  const { settlement, calendar, start, today, daysAYear } = future;
  let interest = 0;
  for (const { day, days } of nightsOf(calendar, start, today))
    interest += ((settlement === "averaged" ? 1 : 1 + interest) * rateOn(day) * days) / daysAYear;
  return (interest * daysAYear) / (today - start);
}

export function futureInstrument(quote: CurveQuote, timeline: Timeline): Instrument {
  const { settlement, calendar, start, end, today, daysAYear, timeOf } = futureOf(quote, timeline);
  const { tenor, rate, convexity = 0, currentFixing } = quote;
  if (start < today && currentFixing === undefined)
    refuseQuote(
      quote,
      `${tenor} has been running since ${formatDate(start)}, so it needs its fixings so far: give --fixings FILE, or their ${settlement} rate in this column`,
      "current_fixing_pct",
    );
  const from = Math.max(start, today);
  const accrual = (end - start) / daysAYear;
  const earned = ((currentFixing ?? 0) * (from - start)) / daysAYear;
  const [first, last] = [timeOf(from), timeOf(end)];
  const flows = { times: [first, last], amounts: [-1, (1 + (rate - convexity) * accrual) / (1 + earned)] };
  if (settlement !== "averaged") {
    const parRate = (curve: Curve): number => ((1 + earned) * growth(curve, first, last) - 1) / accrual + convexity;
    return { quote, years: last, flows, parRate };
  }
  const nights = nightsOf(calendar, from, end).map(({ day, next, days }) => {
    const known = Math.max(day, today);
    return { from: timeOf(known), to: timeOf(next), share: days / (next - known) };
  });
  const interest = (curve: Curve): number =>
    nights.reduce((sum, { from, to, share }) => sum + share * (growth(curve, from, to) - 1), earned);
  // A month that ends in a weekend rests on the curve up to the next business day.
  return { quote, years: nights.at(-1)!.to, flows, parRate: (curve) => interest(curve) / accrual + convexity };
}

/**
 * A future's rate less its forward, under Hull-White. A future is a mean under the bank account's measure, where the
 * growth over the period from S to T = S + τ has the mean e^γ P(S)/P(T). With I(t) = ∫₀ᵗ B²:
 *
 *     term         γ = σ² B(τ) [B(τ) B₂(S) + ½ B(S)²]
 *     compounded   γ = ½ σ² [I(T) − I(S) + B(τ)² B₂(S) + I(τ)]
 *
 * An average is linear in the short rate, and gains only its drift, ½ σ² [I(T) − I(S)].
 */
export function hullWhiteConvexity(future: Future, rate: number, sigma: number, kappa: number): number {
  const { settlement, start, end, today, daysAYear, timeOf } = future;
  const [from, to] = [timeOf(Math.max(start, today)), timeOf(end)];
  const accrual = (end - start) / daysAYear;
  const integral = (years: number): number => squaredDecayIntegral(kappa, years);
  const drift = integral(to) - integral(from);
  if (settlement === "averaged") return (sigma ** 2 * drift) / 2 / accrual;
  const sensitivity = decayIntegral(kappa, to - from);
  const atStart = sensitivity ** 2 * decayIntegral(2 * kappa, from);
  const gamma =
    settlement === "term"
      ? atStart + (sensitivity * decayIntegral(kappa, from) ** 2) / 2
      : (drift + atStart + integral(to - from)) / 2;
  return -Math.expm1(-(sigma ** 2) * gamma) * (rate + 1 / accrual);
}
