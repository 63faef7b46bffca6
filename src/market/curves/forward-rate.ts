import type { Curve } from "../types.js";

export const INSTANT = 1e-5;

/** The forward rate over the instant that starts at `years`. */
export const forwardRate = (curve: Curve, years: number): number =>
  Math.log(curve.discount(years) / curve.discount(years + INSTANT)) / INSTANT;
