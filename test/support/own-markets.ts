/** Two markets of our own, shaped like real ones. Every figure is an illustration, not a quote. */
import type { MarketData } from "../../src/index.js";
import { tenorYears } from "../../src/market/dates/tenor.js";

const EXPIRIES = ["1M", "3M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"];
const TENORS = ["1Y", "2Y", "5Y", "10Y", "20Y", "30Y"];

/** From pairs such as `2Y:4.7`, in percent. */
const swaps = (pairs: string) =>
  pairs.split(/\s+/).map((pair) => {
    const [tenor, percent] = pair.split(":");
    return { instrument: "swap", tenor, rate: Number(percent) / 100 } as const;
  });

const cube = (offsetsBp: number[], volBp: (expiry: number, tenor: number, offsetBp: number) => number) =>
  EXPIRIES.flatMap((expiry) =>
    TENORS.flatMap((tenor) =>
      offsetsBp.map((offsetBp) => ({
        expiry,
        tenor,
        offset: offsetBp / 1e4,
        normalVol: Math.round(100 * volBp(tenorYears(expiry), tenorYears(tenor), offsetBp)) / 1e6,
      })),
    ),
  );

/** An inverted curve. The volatility falls with expiry and tenor, and its skewed smile flattens with expiry. */
export const INVERTED_WITH_SMILES: MarketData = {
  curve: swaps(`2W:5.1 1M:5.11 3M:5.08 6M:5 9M:4.91 1Y:4.82 2Y:4.43 3Y:4.22 4Y:4.1 5Y:4.05 6Y:4.01 7Y:4 8Y:3.98 9Y:3.98
    10Y:3.97 12Y:3.99 15Y:4 20Y:3.96 25Y:3.87 30Y:3.77 40Y:3.56 50Y:3.36`),
  vols: cube([-400, -300, -200, -100, -50, 0, 50, 100, 200, 300, 400], (expiry, tenor, offsetBp) => {
    const atTheMoney = 60 + 56 * Math.exp(-0.05 * expiry - 0.025 * tenor);
    const percent = offsetBp / 100;
    return Math.sqrt(atTheMoney ** 2 + 600 * percent + (120 + 380 / Math.sqrt(expiry)) * percent ** 2);
  }),
};

/** A steep curve that starts below zero, with uneven forwards. Its volatilities are at the money, and humped. */
export const NEGATIVE_AT_THE_MONEY: MarketData = {
  curve: swaps(`1Y:-0.3 2Y:-0.27 3Y:-0.19 4Y:-0.07 5Y:0.04 6Y:0.18 7Y:0.3 8Y:0.44 9Y:0.55 10Y:0.66 12Y:0.82 15Y:1.01
    18Y:1.09 20Y:1.15 22Y:1.15 25Y:1.19 30Y:1.17 40Y:1.15 50Y:1.1`),
  vols: cube([0], (expiry, tenor) => 76 - 42 * Math.exp(-0.3 * expiry - 0.12 * tenor) - 0.6 * expiry - 0.3 * tenor),
};
