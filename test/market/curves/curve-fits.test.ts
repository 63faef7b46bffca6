import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { instrumentOf } from "../../../src/market/curves/quotes.js";
import { buildMarket } from "../../../src/market/market.js";
import { timelineOf } from "../../../src/market/dates/timeline.js";
import { onMarkets, REAL_USD, SMILE_MARKETS } from "../../support/markets.js";

const YEARS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/** Deposits to a year and then par swaps, quoted on a discount function. */
const quotesOn = (discount: (t: number) => number): any[] => [
  ...[1, 3, 6, 9].map((m) => ({ instrument: "deposit", tenor: `${m}M`, rate: ((1 / discount(m / 12) - 1) * 12) / m })),
  ...YEARS.map((n) => {
    const annuity = YEARS.slice(0, n).reduce((sum, t) => sum + discount(t), 0);
    return { instrument: "swap", tenor: `${n}Y`, rate: (1 - discount(n)) / annuity };
  }),
];

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });

test("Nelson–Siegel recovers its own parameters", () => {
  const shapes = fc.tuple(
    between(0.01, 0.07),
    between(-0.03, 0.03),
    between(0.01, 0.04),
    between(0.7, 4),
    fc.boolean(),
  );
  fc.assert(
    fc.property(shapes, ([beta0, beta1, size, gamma, hump]) => {
      const beta2 = hump ? size : -size;
      const zero = (t) =>
        beta0 + ((beta1 + beta2) * (1 - Math.exp(-t / gamma))) / (t / gamma) - beta2 * Math.exp(-t / gamma);
      const { curve } = buildMarket({ curve: quotesOn((t) => Math.exp(-t * zero(t))), fit: "nelson-siegel" });
      for (const [name, value] of Object.entries({ beta0, beta1, beta2, gamma })) {
        expect(curve.parameters![name]).toBeCloseTo(value, 5);
      }
    }),
    { seed: 1, numRuns: 12 },
  );
});

describe("the spline", () => {
  const alphas = [-0.0345, -0.00797, 0.00185, -0.00138, -0.000479, 0.000118];
  const cubic = (t: number) =>
    [t, t ** 2, t ** 3, ...[1, 3, 5].map((b) => Math.max(t - b, 0) ** 3)].reduce((p, x, k) => p + alphas[k] * x, 1);
  const { curve } = buildMarket({ curve: quotesOn(cubic), fit: "spline" });

  test("recovers its own coefficients", () => {
    alphas.forEach((alpha, k) => expect(curve.parameters![`alpha${k + 1}`]).toBeCloseTo(alpha, 11));
  });

  test("holds its last forward rate beyond the quotes", () => {
    const forward = Math.log(cubic(10 - 1e-5) / cubic(10 + 1e-5)) / 2e-5;
    expect(Math.log(curve.discount(10) / curve.discount(50)) / 40).toBeCloseTo(forward, 8);
  });

  test("meets one, two or three quotes exactly", () => {
    for (const count of [1, 2, 3]) {
      const quotes = quotesOn(cubic).slice(4, 4 + count);
      const fitted = buildMarket({ curve: quotes, fit: "spline" }).curve;
      expect(fitted.discount(count)).toBeCloseTo(cubic(count), 12);
    }
  });

  test("projects the quoted swap rates when another curve discounts", () => {
    const discountCurve: any = [{ instrument: "zero", tenor: "10Y", rate: 0.01 }];
    const discounter = buildMarket({ curve: discountCurve, fit: "spline" }).curve;
    const quotes = quotesOn(cubic).map((quote) => {
      return { ...quote, rate: instrumentOf(quote, timelineOf({}), discounter).parRate({ discount: cubic }) };
    });
    expect(buildMarket({ curve: quotes, discountCurve, fit: "spline" }).curve.discount(9)).toBeCloseTo(cubic(9), 7);
  });
});

test("Nelson–Siegel on three maturities gets a message", () => {
  const curve = quotesOn((t) => 1.04 ** -t).slice(0, 3);
  expect(() => buildMarket({ curve, fit: "nelson-siegel" })).toThrow(/four maturities or more; found 3/);
});

onMarkets(SMILE_MARKETS, (one) => {
  // A spline smooths, so how closely it follows is a matter of the quotes.
  const toleranceBp = one === REAL_USD ? 2 : 3;
  test(`a spline through 50 years of dated quotes is within ${toleranceBp} bp of the bootstrap from a year on`, () => {
    const data = { curve: one.market.curve, date: "2024-03-19", conventions: "usd-sofr" } as const;
    const [spline, exact] = [buildMarket({ ...data, fit: "spline" }).curve, buildMarket(data).curve];
    for (const t of [1, 5, 10, 30, 50]) {
      expect(Math.abs(Math.log(spline.discount(t) / exact.discount(t))) / t).toBeLessThan(toleranceBp / 1e4);
    }
  });
});
