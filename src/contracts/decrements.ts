/** Moving house and defaulting, and what a strip holds (the 1999 Standard Formulas, without advances). */
import { hostFloat, numberOnHost } from "../../kernels/on-host.js";
import type { Float } from "../../kernels/values.js";
import type { Contract, Movers, Periods, StripKind } from "./contract.js";

/** The share that a yearly rate takes in so many years. */
export const prepaidOver = (years: number, cpr: number): number => 1 - (1 - cpr) ** years;

/** In a kernel: the share that a yearly rate leaves after so many years. */
export const leftOver = (years: Float, cpr: Float): Float => cpr.constant(1).sub(cpr).max(1e-30).log().mul(years).exp();

/** The yearly share that moves house. Those who would give up a rate below the market's move less. */
export const movingRate = (turnover: Float, lockin: Float, incentive: Float): Float =>
  incentive.min(0).mul(lockin.mul(100)).exp().mul(turnover);

export const movingRateOnHost = (turnover: number, lockin: number, incentive: number): number =>
  numberOnHost(movingRate(hostFloat(turnover), hostFloat(lockin), hostFloat(incentive)));

/**
 * The factor by which lock-in slows moving: `movingRate` for a turnover of 1, on plain numbers, for loops over many
 * records. `lockin` is per unit of `incentive`, whichever unit that has.
 */
export const lockInFactor = (lockin: number, incentive: number): number =>
  incentive < 0 ? Math.exp(lockin * incentive) : 1;

/** The share of its full rate that a rule has reached at an age. It rises linearly over `ramp`, in the age's unit. */
export const seasoningFactor = (age: number, ramp: number): number => (ramp > 0 && age < ramp ? age / ramp : 1);

/** The share that each period's yearly rate takes in that period. A rate seldom changes, so its logarithm is kept. */
export function sharesOver({ bounds }: Periods, rates: readonly number[]): number[] {
  let [rate, force] = [0, 0];
  return rates.map((own, j) => {
    if (own !== rate) [rate, force] = [own, Math.log1p(-own)];
    return own === 0 ? 0 : 1 - Math.exp(force * (bounds[j + 1] - bounds[j]));
  });
}

/**
 * The same contract with its movers taken out of its balances. Where the same share moves on every path this is exact,
 * and any method can value the result. `turnover` replaces the movers' own yearly rates.
 */
export function netOfMovers(contract: Contract, movers: Movers, turnover = movers.turnover): Contract {
  const { periods } = contract;
  const { scheduled = periods.balances } = movers;
  const shares = sharesOver(periods, turnover);
  const balances = scheduled.slice();
  for (let j = 0, staying = 1; j < shares.length; j++) {
    staying *= 1 - shares[j];
    balances[j + 1] *= staying;
  }
  return { ...contract, periods: { ...periods, balances }, movers: { ...movers, scheduled } };
}

/** By period, the share of the principal that movers repay. Undefined unless the contract is `netOfMovers`. */
export function movedShares({ periods: { balances }, movers }: Contract): number[] | undefined {
  const scheduled = movers?.scheduled;
  if (!scheduled) return undefined;
  return movers.turnover.map((_, j) => {
    const [due, all] = [balances[j] * (1 - scheduled[j + 1] / scheduled[j] || 0), balances[j] - balances[j + 1]];
    return all === 0 ? 0 : 1 - due / all;
  });
}

/**
 * The holder's share of the borrowers' interest and penalties, of the servicing fee (−1 if paid), and of the principal.
 */
export interface HeldParts {
  readonly ofRate: number;
  readonly ofFee: number;
  readonly ofPrincipal: number;
}

const HELD: Readonly<Record<StripKind | "whole", HeldParts>> = {
  whole: { ofRate: 1, ofFee: -1, ofPrincipal: 1 },
  interest: { ofRate: 1, ofFee: -1, ofPrincipal: 0 },
  principal: { ofRate: 0, ofFee: 0, ofPrincipal: 1 },
  servicing: { ofRate: 0, ofFee: 1, ofPrincipal: 0 },
};

export const heldOf = ({ strip }: Pick<Contract, "strip">): HeldParts => HELD[strip ?? "whole"];

/** What the holder gets of a rate that the borrowers pay. */
export function heldRate(contract: Contract, rate: number): number {
  const { ofRate, ofFee } = heldOf(contract);
  return ofRate * rate + ofFee * contract.fee;
}

/** What the holder gets of a price that a right is used at. */
export function heldPrice(contract: Contract, price: number): number {
  const { ofRate, ofPrincipal } = heldOf(contract);
  return contract.strip ? ofPrincipal + ofRate * (price - 1) : price;
}

/**
 * Whether a fixed-rate debt's flows must be rolled forward (`certainRunOff`), because it has defaults, a strip, or
 * movers that are not yet netted out of its balances.
 */
export const hasOwnRunOff = ({ kind, defaults, strip, movers }: Contract): boolean =>
  kind === "debt" && !!(defaults ?? strip ?? (movers && !movers.scheduled ? movers : undefined));

/** One of a term deposit's two parts: what is withdrawn, or what stays. */
export function withdrawn(contract: Contract, withdrawal: NonNullable<Contract["withdrawal"]>): Contract {
  const part = withdrawal.leaves ? withdrawal.share : 1 - withdrawal.share;
  const balances = withdrawal.balances.map((balance) => part * balance);
  return { ...contract, withdrawal, periods: { ...contract.periods, balances } };
}
