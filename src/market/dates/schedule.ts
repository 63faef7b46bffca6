import type { BusinessDayRule, CalendarName } from "./calendars.js";
import type { Day } from "./dates.js";
import type { DayCount } from "./day-counts.js";

export const STUBS = ["short-front", "long-front", "short-back", "long-back"] as const;
type Stub = (typeof STUBS)[number];

/** A trade's departures from its market's conventions. */
export interface DateRules {
  readonly dayCount?: DayCount;
  readonly calendar?: CalendarName;
  readonly businessDay?: BusinessDayRule;
  /** Whether a schedule that is counted from a month's last day keeps to last days. It does by default. */
  readonly endOfMonth?: boolean;
  /** Where an odd period goes; `short-front` by default. */
  readonly stub?: Stub;
  /** Business days from the end of a period to its payment. */
  readonly paymentLag?: number;
  /** Days from a borrower's payment to the holder's receipt of it: a pool's actual delay. */
  readonly paymentDelayDays?: number;
}

/** A series of regular payments. Each time is a tenor or a date. */
export interface Leg extends DateRules {
  /** Chooses the default day count. `swap` is a swap's fixed leg. */
  readonly kind: "floating" | "swap" | "bond" | "loan";
  readonly start?: string;
  /** Where the first period ends, if that is given. */
  readonly firstPayment?: string;
  readonly maturity: string;
  /** 0 for a single period. */
  readonly perYear: number;
}

/** A leg in years from today. Period i runs from `bounds[i]` to `bounds[i + 1]`. */
export interface Schedule {
  readonly bounds: readonly number[];
  readonly accruals: readonly number[];
  readonly payTimes: readonly number[];
  /** Each period's length in regular periods: 1, but for a stub. */
  readonly lengths: readonly number[];
  /** The year fraction from the start of a period to a time, which is held within the period. */
  accruedTo(period: number, years: number): number;
}

/** The swaps and caplets that a market's volatilities are quoted on, in years. */
export interface QuotedTerms {
  /** The time from one yearly payment to the next. */
  readonly year: number;
  /** What a floating leg accrues in a unit of time. */
  readonly floatingAccrual: number;
  /** The most by which a swap starts after its swaption expires. */
  readonly longestSpotLag: number;
  readonly capletsPerYear: number;
  /** Whether the floating rate compounds daily, and so is known only in part during its period. */
  readonly overnight: boolean;
}

/** How yields are quoted. A bond's compounds as often as it pays, and a pool's `poolYieldsPerYear` times a year. */
export interface YieldConventions {
  readonly poolYieldsPerYear: number;
  /** Whether a bond in its last period is quoted at simple interest. */
  readonly simpleLastYield: boolean;
}

/** Turns the tenors and dates of one market into years from today. */
export interface Timeline {
  /** Whether today's date is known, so that a time can be given as a date. */
  readonly hasDate: boolean;
  readonly today?: Day;
  /** The market's business-day calendar. The plain conventions have none. */
  readonly calendar?: CalendarName;
  /** Where the floating rate is a term rate with its own frequency, its periods a year. */
  readonly termRatePerYear?: number;
  /** How often most of the market's bonds pay, where it is a real one. */
  readonly bondCouponsPerYear?: number;
  readonly quoted: QuotedTerms;
  readonly yields: YieldConventions;
  /** The notice that an option given by tenors has by default: the spot lag. */
  readonly spotNotice?: string;
  /** What a quoted rate's accruals are multiplied by. */
  readonly quoteAccrual: number;
  /** A valid tenor or date, moved to a business day as that leg's dates are. */
  time(text: string, leg: Pick<Leg, "kind" | keyof DateRules>): number;
  /** The date that a valid tenor or date stands for on that leg, before any such move. It needs today's. */
  dateOf(text: string, leg: Pick<Leg, "kind" | keyof DateRules>): Day;
  /** A single period from one business day to the next. `from` is 0 for overnight, and 1 for tom-next. */
  overnight(from: number, dayCount?: DayCount): Schedule;
  /** A leg's schedule. It has no periods if the leg ends on or before its start. */
  schedule(leg: Leg): Schedule;
  /**
   * A quicker `schedule` for a tape's loans, in fresh arrays. All but the last few past periods are merged into the
   * first, whose start is right but whose other numbers must not be used.
   */
  remaining?(leg: Leg): Schedule;
  /** The time that lies a notice period (`30D`, `1M`, or `5BD` in business days) before another. */
  before(years: number, notice: string, rules: DateRules): number;
  calendarYear(years: number): number;
  /** From 1 to 12. */
  calendarMonth(years: number): number;
}

/** Two times closer than this, a third of a second, differ only by rounding. */
export const SAME_TIME = 1e-8;

/**
 * A rate that compounds from `start` to `end` goes on moving until the end, ever less. It varies as much as a term rate
 * that fixes a third of the way through.
 */
export const compoundedExpiry = (start: number, end: number): number => start + (end - start) / 3;

/** The count in a notice such as `5BD`. */
export function businessDaysIn(notice: string): number | undefined {
  return /^\d{1,3}BD$/i.test(notice) ? parseInt(notice) : undefined;
}

export const countsForward = (stub: Stub | undefined): boolean => stub === "short-back" || stub === "long-back";

/**
 * The ends of a leg's periods. `regular(k)` lies k periods from the end that the leg is counted from, and `same` says
 * whether two points fall together. The stated start and end always stay.
 */
export function periodBounds(
  start: number,
  end: number,
  stub: Stub | undefined,
  regular: (periods: number) => number,
  same: (a: number, b: number) => boolean,
): number[] {
  const direction = countsForward(stub) ? 1 : -1;
  const [anchor, far] = direction > 0 ? [start, end] : [end, start];
  const points = [anchor];
  let next = regular(direction);
  while (direction * (far - next) > 0 && !same(next, far)) next = regular(direction * points.push(next));
  if (stub?.startsWith("long") && !same(next, far) && points.length > 1) points.pop();
  points.push(far);
  return direction > 0 ? points : points.reverse();
}

/** The first period whose payment is still to come; today's payments are taken as made. */
export function firstUnpaid({ payTimes }: Schedule): number {
  const index = payTimes.findIndex((time) => time > SAME_TIME);
  return index < 0 ? payTimes.length : index;
}
