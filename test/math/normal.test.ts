import fc from "fast-check";
import { expect, test } from "vitest";
import { normalCdf, normalPdf } from "../../src/math/normal.js";

// From the C library's erfc.
test.each([
  [-30, 4.906713927148764e-198],
  [-12.3, 4.5287069561587755e-35],
  [-8, 6.220960574271819e-16],
  [-7.94, 1.0109062700763345e-15],
  [-5.06, 2.0962823901837084e-7],
  [-1.96, 0.024997895148220435],
  [-0.0624, 0.4751221474807816],
  [0, 0.5],
  [0.7, 0.758036347776927],
  [3.3, 0.9995165758576162],
])("Φ(%d) is right to 13 digits", (x, expected) => {
  expect(Math.abs(normalCdf(x) / expected - 1)).toBeLessThan(2e-13);
});

test("Φ runs from 0 to 1, and its slope is φ", () => {
  expect([normalCdf(-Infinity), normalCdf(Infinity)]).toEqual([0, 1]);
  const slopeIsDensity = fc.property(fc.double({ min: -12, max: 0, noNaN: true }), (x) => {
    expect((normalCdf(x + 1e-5) - normalCdf(x - 1e-5)) / 2e-5 / normalPdf(x)).toBeCloseTo(1, 7);
  });
  fc.assert(slopeIsDensity, { seed: 1, numRuns: 500 });
});
