/** Kuijpers's short rates on random walks, lognormal (`bdt`) or normal (`ho-lee`). A lattice builds them. */
import type { VolatilityFunction } from "./volatility.js";

export interface WalkModel {
  readonly name: "bdt" | "ho-lee";
  /** One function for each of one or two factors. */
  readonly volatility: readonly VolatilityFunction[];
  /** 12 if left out. */
  readonly stepsPerYear?: number;
}

export const DEFAULT_STEPS_PER_YEAR = 12;
/** The normal model's volatility is that of the monthly rate, as in the thesis's tables. */
export const MONTHS_A_YEAR = 12;

/** The Ho–Lee volatility function under which the short rate has the constant normal volatility `sigma` a year. */
export const constantNormalVolatility = (sigma: number): VolatilityFunction => ({
  form: "constant",
  parameters: [(100 * sigma) / MONTHS_A_YEAR ** 1.5],
});
