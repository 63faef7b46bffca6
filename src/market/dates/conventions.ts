import type { ConventionsName } from "../types.js";
import type { CalendarName } from "./calendars.js";
import type { DayCount } from "./day-counts.js";
import type { YieldConventions } from "./schedule.js";

/** The conventions of one market. Lags are in business days. */
export interface Conventions {
  readonly calendar: CalendarName;
  readonly spotLag: number;
  readonly paymentLag: number;
  /** A term rate's periods a year. An overnight rate has none: it compounds over each fixed period. */
  readonly termRatePerYear?: number;
  readonly capletsPerYear: number;
  /** How often most of its bonds pay. */
  readonly bondCouponsPerYear: number;
  readonly yields: YieldConventions;
  /** The default day count of each kind of leg. Deposits use that of `floating`. */
  readonly dayCounts: Readonly<Record<"floating" | "swap" | "bond" | "loan", DayCount>>;
}

export const DATED_CONVENTIONS: Readonly<Record<Exclude<ConventionsName, `plain${string}`>, Conventions>> = {
  "usd-sofr": {
    calendar: "us",
    spotLag: 2,
    paymentLag: 2,
    capletsPerYear: 4,
    bondCouponsPerYear: 2,
    yields: { poolYieldsPerYear: 2, simpleLastYield: true },
    dayCounts: { floating: "act/360", swap: "act/360", bond: "30/360", loan: "30/360" },
  },
  "eur-estr": {
    calendar: "target",
    spotLag: 2,
    paymentLag: 1,
    capletsPerYear: 4,
    bondCouponsPerYear: 1,
    yields: { poolYieldsPerYear: 1, simpleLastYield: false },
    dayCounts: { floating: "act/360", swap: "act/360", bond: "act/act-icma", loan: "30e/360" },
  },
  "eur-euribor": {
    calendar: "target",
    spotLag: 2,
    paymentLag: 0,
    termRatePerYear: 2,
    capletsPerYear: 2,
    bondCouponsPerYear: 1,
    yields: { poolYieldsPerYear: 1, simpleLastYield: false },
    dayCounts: { floating: "act/360", swap: "30/360", bond: "act/act-icma", loan: "30e/360" },
  },
  "gbp-sonia": {
    calendar: "uk",
    spotLag: 0,
    paymentLag: 0,
    capletsPerYear: 4,
    bondCouponsPerYear: 2,
    yields: { poolYieldsPerYear: 2, simpleLastYield: false },
    dayCounts: { floating: "act/365f", swap: "act/365f", bond: "act/act-icma", loan: "act/365f" },
  },
};

export const CONVENTIONS = ["plain", "plain-act360", ...Object.keys(DATED_CONVENTIONS)] as readonly ConventionsName[];
