import { expect } from "vitest";
import { smileErrors } from "../../bench/smile-errors.js";

/** The simulated co-terminals give back the cube, within 1 bp of volatility at the money and 2 bp out to ±200. */
export async function expectSmiles(market: object, model: string, years: number, standardErrors = 0) {
  const expiries = [1, 2, 5, years / 2 + 2, years - 1];
  const cells = await smileErrors(market, model, years, [-200, -100, 0, 100, 200], { expiries, paths: 32768 });
  expect(cells).toHaveLength(25);
  for (const { offsetBp, errorBp, noiseBp } of cells)
    expect(Math.abs(errorBp)).toBeLessThan((offsetBp === 0 ? 1 : 2) + standardErrors * noiseBp);
}
