/** What a loan's borrowers do beside refinancing, and which part of its cash is held. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import {
  reactsToRates,
  type Contract,
  type Defaults,
  type Movers,
  type Periods,
  type WatchedRate,
} from "../contract.js";
import { parseDefault, SDA_PEAK, type Prepayment } from "../prepayment-text.js";
import type { TradeTerms } from "../trade-terms.js";
import { ageOf, type DatedTerms } from "./dated-terms.js";

export const mayDefault = (trade: TradeTerms): boolean =>
  typeof trade.default === "string" && !!parseDefault(trade.default)?.size;

/** Whether its borrowers go by the market's rate. */
export const seesRates = (prepayment: Prepayment): boolean => reactsToRates(prepayment) || !!prepayment.moving?.lockin;

/**
 * Whether prepayments bear a make-whole penalty. Those within a yearly allowance are free, so it never applies there.
 */
export const makesWhole = (trade: TradeTerms, { kind }: Prepayment): boolean =>
  trade.penaltyRule === "make-whole" && (kind === "optimal" || kind === "behavioural");

/** Whether a fixed-rate loan has no linear form, so that only its rule can value it. */
export function needsRule(trade: TradeTerms, prepayment: Prepayment): boolean {
  if (prepayment.kind === "partial") return false;
  if (prepayment.moving?.lockin || makesWhole(trade, prepayment)) return true;
  if (trade.mortgageRateLagMonths && reactsToRates(prepayment)) return true;
  return (
    (trade.strip !== undefined || mayDefault(trade)) && (prepayment.kind === "optimal" || reactsToRates(prepayment))
  );
}

export function moversOf(
  { trade, timeline, leg, prepayment: { moving } }: DatedTerms,
  { bounds, accruals }: Periods,
): Movers | undefined {
  if (!moving) return undefined;
  const { turnover, lockin, season } = moving;
  /** The mean seasonal factor of a period's months. Without today's date, it is the mean of all twelve. */
  function seasonOf(factors: readonly number[], period: number): number {
    const count = timeline.hasDate ? Math.max(1, Math.round(12 / leg.perYear)) : 12;
    const last = timeline.hasDate ? timeline.calendarMonth(bounds[period + 1]) : 12;
    let sum = 0;
    for (let back = 0; back < count; back++) sum += factors[(last + 11 - back) % 12];
    return sum / count;
  }
  return {
    turnover: season
      ? accruals.map((_, period) => turnover * seasonOf(season, period))
      : accruals.slice().fill(turnover),
    lockin,
    mortgageSpread: trade.mortgageSpread ?? 0,
  };
}

/** 100% SDA rises to its peak at month 30, holds to month 60, and falls to a twentieth of that at month 120. */
const standardDefaults = (month: number): number =>
  SDA_PEAK * Math.min(month / 30, 1 - (0.95 * Math.min(60, Math.max(0, month - 60))) / 60);

/** A guaranteed holder gets a default as par, at once. */
export const recoveryOf = (trade: TradeTerms, guaranteed: boolean): Omit<Defaults, "rates"> =>
  guaranteed
    ? { recovery: 1, lag: 0, guaranteed }
    : { recovery: 1 - (trade.severity ?? 0), lag: (trade.recoveryLagMonths ?? 0) / 12, guaranteed };

function defaultsOf(
  { trade, timeline, leg, guaranteed }: DatedTerms,
  { bounds, accruals, start }: Periods,
): Defaults | undefined {
  if (!mayDefault(trade)) return undefined;
  const { kind, size } = parseDefault(trade.default!)!;
  const { year } = timeline.quoted;
  const age = ageOf(trade, start);
  // As in the Standard Formulas, nothing defaults within the recovery lag of maturity. Half a month is slack for dates.
  const last = timeline.time(trade.maturity, leg) - (((trade.recoveryLagMonths ?? 0) - 0.5) * year) / 12;
  const rates = accruals.slice();
  for (let j = 0; j < rates.length; j++) {
    const month = Math.max(0, Math.round((12 * (age + bounds[j + 1])) / year));
    rates[j] = bounds[j + 1] > last + SAME_TIME ? 0 : kind === "cdr" ? size : size * standardDefaults(month);
  }
  return { rates, ...recoveryOf(trade, guaranteed) };
}

export function watchedRateOf({ trade, leg, prepayment }: DatedTerms): WatchedRate | undefined {
  const { mortgageRateTenor: tenor, mortgageRateLagMonths: months = 0 } = trade;
  if ((tenor === undefined && months === 0) || !seesRates(prepayment)) return undefined;
  const periods = tenor === undefined ? undefined : Math.max(1, Math.round(tenorYears(tenor) * leg.perYear));
  return { periods, lag: Math.round((months * leg.perYear) / 12) };
}

/**
 * Adds a loan's movers, defaults, watched rate, make-whole penalty and strip. A loan with none is returned as it is.
 */
export function withBorrowers(terms: DatedTerms, contract: Contract): Contract {
  const { trade, prepayment } = terms;
  const { periods } = contract;
  const [movers, defaults, watched] = [moversOf(terms, periods), defaultsOf(terms, periods), watchedRateOf(terms)];
  const makeWhole = makesWhole(trade, prepayment) ? { spread: trade.mortgageSpread ?? 0 } : undefined;
  if (!(movers ?? defaults ?? watched ?? makeWhole ?? trade.strip)) return contract;
  return { ...contract, movers, defaults, watched, makeWhole, strip: trade.strip };
}
