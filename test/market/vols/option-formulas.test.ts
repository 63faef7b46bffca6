import fc from "fast-check";
import { expect, test } from "vitest";
import { bachelierPrice, bachelierVol, blackPrice, blackVol } from "../../../src/market/vols/option-formulas.js";

const between = (min, max) => fc.double({ min, max, noNaN: true });

test("an at-the-money Bachelier price of 1 over a year implies √(2π)", () => {
  expect(bachelierVol(1, 0.03, 0.03, 1, true)).toBeCloseTo(Math.sqrt(2 * Math.PI), 14);
});

test("a Bachelier price at intrinsic value implies a volatility of 0", () => {
  expect(bachelierVol(bachelierPrice(-0.01, -0.02, 0.00001, 0.01, true), -0.01, -0.02, 0.01, true)).toBe(0);
});

test("prices equal the payoff integrated over the normal density", () => {
  const integral = (payoff) => {
    let sum = 0;
    for (let z = -9; z < 9; z += 1e-4) sum += payoff(z) * Math.exp((-z * z) / 2) * 1e-4;
    return sum / Math.sqrt(2 * Math.PI);
  };
  expect(bachelierPrice(-0.004, 0.003, 0.01, 4, true)).toBeCloseTo(
    integral((z) => Math.max(0.02 * z - 0.007, 0)),
    10,
  );
  expect(blackPrice(-0.004, 0.003, 0.2, 4, false, 0.03)).toBeCloseTo(
    integral((z) => Math.max(0.033 - 0.026 * Math.exp(0.4 * z - 0.08), 0)),
    10,
  );
});

test("implied volatilities invert prices, and a call less a put is the forward less the strike", () => {
  const inverts = fc.property(
    between(-0.01, 0.08),
    between(-3, 3),
    between(0.05, 0.6),
    between(0.02, 30),
    fc.boolean(),
    (forward, z, vol, years, call) => {
      const strike = forward + z * (vol / 30) * Math.sqrt(years);
      const price = (isCall) => bachelierPrice(forward, strike, vol / 30, years, isCall);
      expect(bachelierVol(price(call), forward, strike, years, call)).toBeCloseTo(vol / 30, 10);
      expect(price(true) - price(false)).toBeCloseTo(forward - strike, 14);
      const far = (forward + 0.02) * Math.exp(z * vol * Math.sqrt(years)) - 0.02;
      expect(blackVol(blackPrice(forward, far, vol, years, call, 0.02), forward, far, years, call, 0.02)).toBeCloseTo(
        vol,
        7,
      );
    },
  );
  fc.assert(inverts, { seed: 2 });
});
