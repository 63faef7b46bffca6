import { bachelierVol } from "../../src/index.js";
import { plainHullWhite } from "./hull-white.js";

/**
 * The normal volatilities of the annual swaptions that end at `maturity`, at one strike, under Hull-White on a flat
 * curve. Each payoff is summed over the short rate's Gaussian law under the forward measure of its expiry.
 */
export function coTerminalVols(zero: number, a: number, sigma: number, maturity: number, strike: number) {
  const { bond } = plainHullWhite(zero, a, sigma);
  const yearsAfter = (start: number) => Array.from({ length: maturity - start }, (_, k) => start + k + 1);
  const STEP = 0.002;
  return yearsAfter(0)
    .slice(0, -1)
    .map((expiry) => {
      const deviation = sigma * Math.sqrt((1 - Math.exp(-2 * a * expiry)) / (2 * a));
      const annuityAt = (t: number, x: number) => yearsAfter(expiry).reduce((sum, T) => sum + bond(t, T, x), 0);
      let receiver = 0;
      for (let z = -8; z < 8; z += STEP) {
        const swap = strike * annuityAt(expiry, z * deviation) + bond(expiry, maturity, z * deviation) - 1;
        receiver += (Math.max(swap, 0) * Math.exp((-z * z) / 2) * STEP) / Math.sqrt(2 * Math.PI);
      }
      const price = (receiver * bond(0, expiry, 0)) / annuityAt(0, 0);
      const normalVol = bachelierVol(price, Math.expm1(zero), strike, expiry, false);
      return { expiry: `${expiry}Y`, tenor: `${maturity - expiry}Y`, normalVol };
    });
}
