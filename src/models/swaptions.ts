/**
 * The quoted swaptions that a model is fitted to. A volatility belongs to one kind of swap, and means nothing for any
 * other rate. So each right is given the quoted swaption that is most like it: the one whose underlying has the same
 * value, and the same first two derivatives by the level of rates, in proportion. The model then prices the right.
 */
import { rightOn, type Option, type Period, type Right } from "../contracts/linear/form.js";
import { discounted, spreadCurve, stripValues, tailSums } from "../contracts/strips.js";
import { compoundedExpiry } from "../market/dates/schedule.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { Curve, Market } from "../market/types.js";
import { matchingLengths } from "./matching-length.js";
import { QuotedSwap, quotedSwapOf } from "./quoted-swap.js";
import { sumOf } from "../math/sums.js";
import { LONG_NOTICE } from "../contracts/contract.js";
import type { QuoteFit } from "./model.js";

export interface MarketCalibration {
  /** Set where one model serves every trade. It is fitted to the swaptions on this tenor, at each quoted expiry. */
  readonly calibrationTenor?: string;
}

/** An option in a market. `spread` is added to the curve that discounts it. */
export interface OptionInMarket {
  readonly option: Option;
  readonly market: Market;
  readonly spread?: number;
  /** What the model is fitted to in place of the option's own swaptions. */
  readonly swaptions?: readonly MatchingSwaption[];
  readonly spec?: MarketCalibration;
}

export interface MatchingSwaption {
  /** Which of the option's rights it stands for. */
  readonly right: number;
  /** Where the volatility is read: the time over which it runs, the swap's years, and the strike less the forward. */
  readonly expiry: number;
  readonly tenor: number;
  readonly offset: number;
  readonly swap: QuotedSwap;
  /** The notional of the swap that has the same dollar duration as the right's underlying. */
  readonly notional: number;
  /** What a miss on it counts for beside the others' misses; 1 if left out. */
  readonly weight?: number;
  /**
   * Only for a midcurve, whose swap starts well after its expiry: the two quoted swaps whose weighted rates add up to
   * its rate. Each `offset` is that swap's strike, less its own forward, when the midcurve is at the money.
   */
  readonly spans?: readonly { readonly tenor: number; readonly weight: number; readonly offset: number }[];
}

export function quoteFit(swaption: MatchingSwaption, marketVol: number, modelVol: number): QuoteFit {
  const { expiry, tenor, offset, swap, notional } = swaption;
  return { expiry, tenor, offset, marketVol, modelVol, annuity: notional * swap.annuity };
}

/** How far a swaption's strike lies from the money, in standard deviations at the volatility `vol`. */
export const deviationsOut = ({ expiry, offset }: MatchingSwaption, vol: number): number =>
  Math.abs(offset) / (vol * Math.sqrt(expiry)) || 0;

/** Which of some swaptions, in order of expiry, expire with the one before. */
export const tiesAmong = (swaptions: readonly MatchingSwaption[]): boolean[] =>
  swaptions.map(({ swap }, k) => swap.time === swaptions[k - 1]?.swap.time);

/** A midcurve's swap is a long swap from its expiry less a short one, both at its strike. One factor moves both. */
function spansOf(
  market: Market,
  { time, start, annuity, forward }: QuotedSwap,
  tenor: number,
): MatchingSwaption["spans"] {
  const lead = (start - time) / market.quoted.year;
  const short = quotedSwapOf(market, time, time, lead);
  const share = short.annuity / annuity;
  const gap = forward - short.forward;
  return [
    { tenor: lead + tenor, weight: 1 + share, offset: (gap * share) / (1 + share) },
    { tenor: lead, weight: -share, offset: gap },
  ];
}

/** No right has any time value this far from the money. */
export const FURTHEST_OFFSET = 0.25;
/** Whether an option is fitted to cap volatilities, and not to the cube. */
export const takesCapVols = ({ option, market, spec }: OptionInMarket): boolean =>
  option.policy.kind === "strip" && market.capletVol !== undefined && !spec?.calibrationTenor;

/** An at-the-money swaption of unit notional on the calibration tenor, at each quoted expiry. */
function marketSwaptions(market: Market, calibrationTenor: string): MatchingSwaption[] {
  const tenor = tenorYears(calibrationTenor);
  const expiries = market.cube?.expiries.filter((expiry) => expiry > 0) ?? [];
  return expiries.map((expiry, right) => {
    const swap = quotedSwapOf(market, expiry, expiry, tenor);
    return { right, expiry, tenor, offset: 0, swap, notional: 1 };
  });
}

/** The quoted caplet that fixes when a trade's own does: its own period, if that is about as long as a quoted one. */
function quotedCaplet(market: Market, { start, end }: Period, { time }: Right): { swap: QuotedSwap; expiry: number } {
  const { capletsPerYear, floatingAccrual, overnight } = market.quoted;
  const fixing = overnight ? compoundedExpiry(start, end) : start;
  let [from, to] = [start, end];
  if (Math.abs((end - start) * capletsPerYear - 1) > 0.1) {
    const length = overnight ? Math.min(1 / capletsPerYear, fixing / compoundedExpiry(0, 1)) : 1 / capletsPerYear;
    from = overnight ? Math.max(0, fixing - compoundedExpiry(0, length)) : start;
    to = from + length;
  }
  return { swap: new QuotedSwap(time, from, [to], floatingAccrual, market), expiry: fixing };
}

/** The quoted swaption for each right. A right that is decided today, or has no exposure to rates, has none. */
export function matchingSwaptions(priced: OptionInMarket): readonly MatchingSwaption[] {
  if (priced.spec?.calibrationTenor) return marketSwaptions(priced.market, priced.spec.calibrationTenor);
  if (priced.swaptions) return priced.swaptions;
  const { option, market, spread = 0 } = priced;
  const { flows, periods, rights } = option;
  const curve = spreadCurve(market.discountCurve, spread);
  const today = discounted(flows, curve).amounts;
  const values = tailSums(today);
  const moments = tailSums(today.map((value, j) => value * flows.times[j]));
  const lengths = takesCapVols(priced) ? undefined : matchingLengths(option, spread);

  return rights.flatMap((right, k) => {
    const { time, firstFlow, endFlow, strike, strikeTime } = right;
    const bond = values[firstFlow] - values[endFlow];
    const duration = moments[firstFlow] - moments[endFlow] - strikeTime * bond;
    if (!(time > 0 && duration > 0 && (!lengths || lengths[k] > 0))) return [];
    const isMidcurve = !!lengths && strikeTime - time > LONG_NOTICE;
    const lag = isMidcurve ? strikeTime - time : Math.max(0, Math.min(strikeTime - time, market.quoted.longestSpotLag));
    const tenor = lengths ? lengths[k] / market.quoted.year : 1 / market.quoted.capletsPerYear;
    const { swap, expiry } = lengths
      ? { swap: quotedSwapOf(market, time, time + lag, tenor), expiry: time }
      : quotedCaplet(market, periods[right.firstPeriod], right);

    // The swap is worth annuity · offset, and must have the right's value for its duration.
    const ratio = (bond - strike * curve.discount(strikeTime)) / duration;
    const { atTheMoney, perOffset } = swap.durations();
    const matched = (ratio * atTheMoney) / Math.max(swap.annuity - ratio * perOffset, 1e-300);
    const offset = Math.min(FURTHEST_OFFSET, Math.max(-FURTHEST_OFFSET, matched));
    const notional = duration / Math.abs(atTheMoney + offset * perOffset);
    return [
      { right: k, expiry, tenor, offset, swap, notional, spans: isMidcurve ? spansOf(market, swap, tenor) : undefined },
    ];
  });
}

/** The market's normal volatility for a swaption near one of an option's rights. */
export type Smile = (swaption: MatchingSwaption, offset: number) => number;

/** Caplet volatilities for a cap where there are some, and otherwise the cube. Undefined if the market has neither. */
export function smileFor(priced: OptionInMarket): Smile | undefined {
  const { cube, capletVol } = priced.market;
  if (takesCapVols(priced)) return ({ expiry, swap }, offset) => capletVol!(expiry, swap.forward + offset);
  if (!cube) return undefined;
  return ({ expiry, tenor, spans }, offset) =>
    spans
      ? Math.max(0, sumOf(spans.map((span) => span.weight * cube.normalVol(expiry, span.tenor, span.offset + offset))))
      : cube.normalVol(expiry, tenor, offset);
}

/** A right as an option on its own swap's rate. */
export interface OwnRate {
  readonly expiry: number;
  /** Today's value of one unit of rate on the remaining balances. */
  readonly annuity: number;
  /** The rate less the one at which using the right is worth nothing today, so penalties and spreads count. */
  readonly offset: number;
}

/** `curve` is the one that discounts the option, spread included. */
export function ownRates({ flows, periods, rights }: Option, curve: Curve): OwnRate[] {
  const values = stripValues(flows, rights, curve);
  const annuities = tailSums(periods.map(({ end, accrual, balance }) => balance * accrual * curve.discount(end)));
  return rights.map(({ time, firstPeriod, endPeriod }, k) => {
    const annuity = annuities[firstPeriod] - annuities[endPeriod];
    return { expiry: time, annuity, offset: values[k] / annuity };
  });
}

/** The same rights, each on a swap of its own that is struck at the money. Flows must be the periods' own, one each. */
export function struckAtTheMoney(option: Option, curve: Curve): Option {
  const flows = { times: [] as number[], amounts: [] as number[] };
  const rights = ownRates(option, curve).map(({ offset }, k) => {
    const right = option.rights[k];
    const firstFlow = flows.times.length;
    for (let j = right.firstFlow; j < right.endFlow; j++) {
      flows.times.push(option.flows.times[j]);
      flows.amounts.push(option.flows.amounts[j] - offset * option.periods[j].balance * option.periods[j].accrual);
    }
    return { ...right, firstFlow, endFlow: flows.times.length };
  });
  return { ...option, flows, rights };
}

/** At-the-money swaptions that end at `horizon`, about a year apart: what a model is fitted to where no option says. */
export function coterminals(horizon: number, curve: Curve): Option {
  const count = Math.max(2, Math.round(horizon));
  const accrual = horizon / count;
  const periods = Array.from({ length: count - 1 }, (_, i) => ({
    start: (i + 1) * accrual,
    end: (i + 2) * accrual,
    accrual,
    balance: 1,
  }));
  const end = periods.length;
  const flows = { times: periods.map((period) => period.end), amounts: periods.map((_, i) => Number(i === end - 1)) };
  const rights = periods.map(({ start }, i) => rightOn(start, i, end, 1));
  return struckAtTheMoney(
    { policy: { kind: "optimal" }, position: 1, side: 1, rate: 0, flows, periods, rights },
    curve,
  );
}
