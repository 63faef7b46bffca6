/**
 * Fits a model's few constant parameters to swaptions. Each residual is the error in price over the market's vega. To
 * first order that is the error in volatility, but it stays smooth where a model gives a swaption no value.
 */
import { bachelierPrice, bachelierVol } from "../market/vols/option-formulas.js";
import { minimiseSquares } from "../math/gauss-newton.js";
import { normalPdf } from "../math/normal.js";
import type { QuoteFit } from "./model.js";
import type { StruckBond } from "./quoted-swap.js";
import { deviationsOut, quoteFit, type MatchingSwaption, type Smile } from "./swaptions.js";

/** A swaption to be met, on the side that is out of the money. */
export interface Target extends MatchingSwaption, StruckBond {
  readonly annuity: number;
  readonly side: number;
  readonly marketVol: number;
}

export type Pricer = (target: Target) => number;

/** A long schedule is thinned to about this many swaptions, which are enough for a few parameters. */
const MOST_TARGETS = 30;
/** In standard deviations. A strike further out is brought in to here, since its price says little. */
const FURTHEST_STRIKE = 2;

export function targetsOf(swaptions: readonly MatchingSwaption[], smile: Smile): Target[] {
  const stride = Math.ceil(swaptions.length / MOST_TARGETS);
  return swaptions.flatMap((swaption, k) => {
    if (k % stride !== stride >> 1) return [];
    const { expiry, swap } = swaption;
    const limit = FURTHEST_STRIKE * smile(swaption, 0) * Math.sqrt(expiry);
    const offset = Math.min(limit, Math.max(-limit, swaption.offset));
    const side = offset > 0 ? -1 : 1;
    const marketVol = smile(swaption, offset);
    return [{ ...swaption, ...swap.struckAt(offset), offset, annuity: swap.annuity, side, marketVol }];
  });
}

export function quoteFits(targets: readonly Target[], price: Pricer): QuoteFit[] {
  return targets.map((target) => {
    const { expiry, offset, annuity, marketVol, side } = target;
    return quoteFit(target, marketVol, bachelierVol(price(target) / annuity, 0, offset, expiry, side < 0));
  });
}

/**
 * A positive parameter. It is sought in its logarithm, and a factor of e from `guess` costs as much as a miss of
 * `pull`.
 */
export interface Unknown {
  readonly guess: number;
  readonly low: number;
  readonly high: number;
  readonly pull: number;
}

/** The parameters with the least sum of squared misses. One that is given as a number is held at it. */
export function fitUnknowns<Name extends string>(
  parameters: Readonly<Record<Name, number | Unknown>>,
  missesOf: (values: Record<Name, number>) => number[],
): Record<Name, number> {
  const free = (Object.entries(parameters) as [Name, number | Unknown][]).filter(
    (entry): entry is [Name, Unknown] => typeof entry[1] !== "number",
  );
  const valuesAt = (logs: readonly number[]): Record<Name, number> =>
    Object.assign({}, parameters, ...free.map(([name, { guess }], k) => ({ [name]: guess * Math.exp(logs[k]) })));
  const residuals = (logs: readonly number[]): number[] => [
    ...missesOf(valuesAt(logs)),
    ...free.map(([, { pull }], k) => pull * logs[k]),
  ];
  const bounds = free.map(([, { guess, low, high }]) => [Math.log(low / guess), Math.log(high / guess)] as const);
  return valuesAt(
    minimiseSquares(
      residuals,
      free.map(() => 0),
      bounds,
    ),
  );
}

/** The parameters that price the targets best. */
export function fitConstants<Name extends string>(
  targets: readonly Target[],
  parameters: Readonly<Record<Name, number | Unknown>>,
  pricerOf: (values: Record<Name, number>) => Pricer,
): Record<Name, number> {
  const quotes = targets.map((target) => {
    const { offset, marketVol, expiry, annuity, side } = target;
    const distance = Math.min(FURTHEST_STRIKE, deviationsOut(target, marketVol));
    return {
      price: annuity * bachelierPrice(0, offset, marketVol, expiry, side < 0),
      vega: annuity * Math.sqrt(expiry) * normalPdf(distance),
    };
  });
  return fitUnknowns(parameters, (values) => {
    const price = pricerOf(values);
    return targets.map((target, i) => ((target.weight ?? 1) * (price(target) - quotes[i].price)) / quotes[i].vega);
  });
}

/** The mean of the quoted volatilities, and no less than a basis point: where a search for a volatility starts. */
export const typicalVol = (targets: readonly Target[]): number =>
  Math.max(
    1e-4,
    targets.reduce((sum, { marketVol }) => sum + marketVol / targets.length, 0),
  );

/** A mean reversion that is fitted. Its pull only settles what the quotes leave open. */
export const FREE_MEAN_REVERSION: Unknown = { guess: 0.1, low: 1e-4, high: 2, pull: 1e-6 };
