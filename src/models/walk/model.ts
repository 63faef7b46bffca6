/** Kuijpers's short rates on random walks, lognormal (`bdt`) or normal (`ho-lee`). A lattice builds them. */
import type { VolatilityFunction } from "./volatility.js";

export interface WalkModel {
  readonly name: "bdt" | "ho-lee";
  /** One function for each of one or two factors. */
  readonly volatility: readonly VolatilityFunction[];
  /** 12 if left out. */
  readonly stepsPerYear?: number;
  /** How the short rate compounds. Left out, it is the model's usual way. */
  readonly compounding?: WalkCompounding;
}

/** How many times a year a rate compounds. */
export const TIMES_A_YEAR = { annual: 1, monthly: 12, continuous: Infinity };
export type WalkCompounding = keyof typeof TIMES_A_YEAR;
export const USUAL_COMPOUNDING = { bdt: "annual", "ho-lee": "continuous" } as const;

export const DEFAULT_STEPS_PER_YEAR = 12;
/** The normal model's volatility is that of the monthly rate, as in the thesis's tables. */
export const MONTHS_A_YEAR = 12;

/** The Ho–Lee volatility function under which the short rate has the constant normal volatility `sigma` a year. */
export const constantNormalVolatility = (sigma: number): VolatilityFunction => ({
  form: "constant",
  parameters: [(100 * sigma) / MONTHS_A_YEAR ** 1.5],
});
