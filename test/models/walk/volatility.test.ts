import fc from "fast-check";
import { expect, test } from "vitest";
import { factorDeviation, formatVolatility, parseVolatility } from "../../../src/models/walk/volatility.js";

test("volatility functions take months, and are printed times 100", () => {
  expect(factorDeviation(parseVolatility("constant:4"), 3)).toBeCloseTo(0.04 * 6, 14);
  expect(factorDeviation(parseVolatility("exp:3:0.25:0.01"), 3)).toBeCloseTo(0.12 * Math.exp(-0.36) * 6, 14);
  // At 36 months, αt^θ = 3 and the weight is 3/4.
  expect(factorDeviation(parseVolatility("sqrt:12:1:0.25:0.5:0.5"), 3)).toBeCloseTo(0.01 * (1.5 + 2.5) * 6, 14);
});

test("a volatility function survives being written and read", () => {
  const numbers = fc.array(
    fc.nat(1e7).map((n) => n / 1e6),
    { minLength: 5, maxLength: 5 },
  );
  fc.assert(
    fc.property(numbers, (parameters) => {
      expect(parseVolatility(formatVolatility({ form: "sqrt", parameters }))).toEqual({ form: "sqrt", parameters });
    }),
    { seed: 1 },
  );
});

test.each(["exp:1:2", "exp:1:2:", "exp:1:2:x", "exp:1:-2:3"])("%s gets a message with the form to use", (text) => {
  expect(() => parseVolatility(text)).toThrow(/expected exp:THETA0:THETA1:KAPPA,/);
});
