/** What a walk's parameters say of rates through time: Kuijpers's Figures 3.7 to 3.12, and 3.14 to 3.16. */
import type { Curve } from "../../market/types.js";
import { DEFAULT_STEPS_PER_YEAR, MONTHS_A_YEAR, type WalkModel } from "../../models/walk/model.js";
import { factorDeviation, type VolatilityFunction } from "../../models/walk/volatility.js";
import { rateDeviation, outcomesAt, rateQuantile } from "./distribution.js";
import { shortRates } from "./lattice.js";
import { walkLattice } from "./walk-lattice.js";

interface FactorProfile {
  /** σ(t), over one month. */
  readonly volatility: number;
  /** σ(t) √t, with t in months. */
  readonly scale: number;
  /** −σ′(t)/σ(t), a year. */
  readonly meanReversion: number;
}

export interface ShortRateProfile {
  readonly years: number;
  readonly factors: readonly FactorProfile[];
  /** The 5%, 50% and 95% quantiles of the short rate, continuously compounded. */
  readonly lowRate: number;
  readonly medianRate: number;
  readonly highRate: number;
  /** The standard deviation of the zero rate to this date, as it stands at the step nearest one month from today. */
  readonly zeroRateDeviation: number;
}

const DIFFERENCE = 1e-4;

function factorProfile(factor: VolatilityFunction, years: number): FactorProfile {
  const sigma = (time: number): number => factorDeviation(factor, time) / Math.sqrt(MONTHS_A_YEAR * time);
  const volatility = sigma(years);
  const fall = (sigma(years - DIFFERENCE) - sigma(years + DIFFERENCE)) / (2 * DIFFERENCE);
  return { volatility, scale: factorDeviation(factor, years), meanReversion: volatility > 0 ? fall / volatility : 0 };
}

/** At each whole year, and at the last step before `horizon`. */
export function shortRateProfile(model: WalkModel, curve: Curve, horizon: number): ShortRateProfile[] {
  const { stepsPerYear = DEFAULT_STEPS_PER_YEAR } = model;
  const lattice = walkLattice(model, curve, [], horizon);
  const { times, steps } = lattice;
  const month = Math.max(1, Math.round(stepsPerYear / MONTHS_A_YEAR));
  const dates = [...steps.keys()].filter((n) => n > month && (n % stepsPerYear === 0 || n === steps.length - 1));
  return dates.map((n) => {
    const years = times[n];
    const rates = shortRates(lattice, n);
    const outcomes = outcomesAt(lattice, n, (node) => rates[node]);
    const bonds = lattice.presentValue(month, { times: [years], amounts: [1] });
    const zeroRates = outcomesAt(lattice, month, (node) => -Math.log(bonds[node]) / (years - times[month]));
    return {
      years,
      factors: model.volatility.map((factor) => factorProfile(factor, years)),
      lowRate: rateQuantile(outcomes, 0.05),
      medianRate: rateQuantile(outcomes, 0.5),
      highRate: rateQuantile(outcomes, 0.95),
      zeroRateDeviation: rateDeviation(zeroRates),
    };
  });
}
