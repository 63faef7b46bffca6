import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { buildMarket, normalVolQuotes } from "../../src/market/market.js";
import { bachelierPrice, blackPrice } from "../../src/market/vols/option-formulas.js";

const quote = (instrument, tenor, rate, row?) => ({
  instrument,
  tenor,
  rate,
  ...(row && { source: { file: "c.csv", row } }),
});
const flat = (rate) => [quote("zero", "1Y", rate)];

describe("curves", () => {
  test("deposits are simple, short swaps pay once, and longer ones pay yearly from their maturity back", () => {
    const { curve } = buildMarket({
      curve: [quote("swap", "18M", 0.04), quote("deposit", "6M", 0.03), quote("swap", "9M", 0.035)],
    });
    expect(curve.discount(0.5)).toBeCloseTo(1 / 1.015, 14);
    expect(curve.discount(0.75)).toBeCloseTo(1 / (1 + 0.75 * 0.035), 14);
    expect(curve.discount(1.5)).toBeCloseTo((1 - 0.02 / 1.015) / 1.04, 14);
  });

  test("under plain-act360 a quoted rate accrues 365.25/360 a year", () => {
    const { curve } = buildMarket({ curve: [quote("swap", "1Y", 0.04)], conventions: "plain-act360" });
    expect(curve.discount(1)).toBeCloseTo(1 / (1 + (0.04 * 365.25) / 360), 14);
  });

  test("each interpolation is what its name says, with the last forward rate beyond", () => {
    const curve = [quote("zero", "1Y", 0.02), quote("zero", "3Y", 0.04)];
    const exponents = (interpolation) =>
      [0, 0.5, 2, 5].map((t) => -Math.log(buildMarket({ curve, interpolation }).curve.discount(t)));
    expect(exponents("log-linear")).toEqual([0, 0.01, 0.07, 0.22].map((x) => expect.closeTo(x, 13)));
    expect(exponents("linear-zero")).toEqual([0, 0.01, 0.06, 0.22].map((x) => expect.closeTo(x, 13)));
  });

  test("any curve, negative too, reprices its par swaps", () => {
    const steps = fc.array(fc.integer({ min: -15, max: 15 }), { minLength: 5, maxLength: 5 });
    const reprices = fc.property(
      fc.integer({ min: -150, max: 700 }),
      steps,
      fc.constantFrom("log-linear", "linear-zero"),
      (level, moves, interpolation) => {
        const years = [1, 2, 5, 10, 20];
        const quotes = years.map((n, i) => quote("swap", `${n}Y`, (level + moves[i]) / 1e4));
        const { curve } = buildMarket({ curve: quotes, interpolation });
        years.forEach((n, i) => {
          const annuity = Array.from({ length: n }, (_, k) => curve.discount(k + 1)).reduce((a, b) => a + b);
          expect((1 - curve.discount(n)) / annuity).toBeCloseTo(quotes[i].rate, 12);
        });
      },
    );
    fc.assert(reprices, { seed: 4 });
  });

  test("two quotes that roll to one business day are named by row, and a least-squares fit takes both", () => {
    // From Thursday 21 March 2024, 30 days end on a Saturday and a month on the Sunday after.
    const curve = [
      quote("swap", "30D", 0.05, 2),
      quote("swap", "1M", 0.0501, 3),
      ...[1, 2, 5, 10].map((n) => quote("swap", `${n}Y`, 0.05, 3 + n)),
    ];
    const data = { curve, date: "2024-03-19", conventions: "usd-sofr" as const };
    expect(() => buildMarket(data)).toThrow(/row 3.*same day.*row 2/);
    expect(buildMarket({ ...data, fit: "nelson-siegel" }).curve.discount(5)).toBeCloseTo(
      (1 + (0.05 * 365) / 360) ** -5,
      2,
    );
  });

  test("a shift moves zero rates and volatilities, linearly between its tenors", () => {
    const data = {
      curve: flat(0.04),
      discountCurve: flat(0.03),
      vols: [{ expiry: "1Y", tenor: "1Y", normalVol: 0.01 }],
    };
    const market = buildMarket(data, { years: [1, 3], rates: [0.01, 0.02], vols: [0, 0.002] });
    expect(market.curve.discount(2)).toBeCloseTo(Math.exp(-0.11), 14);
    expect(market.discountCurve.discount(10)).toBeCloseTo(Math.exp(-0.5), 13);
    expect(market.cube!.normalVol(2, 1, 0)).toBeCloseTo(0.011, 15);
  });

  test("untyped data gets every problem at once, and percent in place of decimals a warning", () => {
    expect(() => buildMarket({ curve: [quote("bill", "x", NaN), null] } as any)).toThrow(
      /instrument[^]*tenor[^]*rate_pct[^]*row 2/,
    );
    expect(() => buildMarket({ curve: flat(0.04), conventions: "usd-sofr" })).toThrow(/--date/);
    expect(buildMarket({ curve: flat(4) }).warnings).toEqual([expect.stringMatching(/hundred times too large/)]);
    expect(buildMarket({ curve: flat(0.04) }).warnings).toEqual([]);
  });
});

describe("cubes", () => {
  const vol = (expiry, tenor, offsetBp, volBp) => ({ expiry, tenor, offset: offsetBp / 1e4, normalVol: volBp / 1e4 });
  const vols = [
    ...[vol("1Y", "1Y", 0, 100), vol("1Y", "1Y", 100, 110), vol("1Y", "1Y", -100, 104), vol("1Y", "5Y", 0, 80)],
    ...[vol("2Y", "1Y", 0, 140), vol("3Y", "1Y", 0, 90), vol("3Y", "1Y", 200, 130)],
  ];

  test("a smile is a spread over a finer, ragged at-the-money grid, and flat outside", () => {
    const { cube } = buildMarket({ curve: flat(0.04), vols });
    const at = (expiry, tenor, offsetBp) => +(1e4 * cube!.normalVol(expiry, tenor, offsetBp / 1e4)).toFixed(9);
    expect([at(1, 3, 0), at(1.5, 5, 0), at(2, 1, 100), at(0.1, 0.5, -300), at(9, 9, 50)]).toEqual([
      90, 110, 155, 104, 100,
    ]);
    expect(cube!.offsets(2, 1)).toEqual([-0.01, 0, 0.01, 0.02]);
    expect(cube!.offsets(3, 1)).toEqual([0, 0.02]);
  });

  test("a Black quote becomes the normal volatility of the same price", () => {
    const [{ normalVol }] = normalVolQuotes({
      curve: flat(0.04),
      vols: [{ expiry: "5Y", tenor: "10Y", offset: 0.01, blackVol: 0.25 }],
    });
    const forward = Math.expm1(0.04);
    expect(bachelierPrice(forward, forward + 0.01, normalVol!, 5, true)).toBeCloseTo(
      blackPrice(forward, forward + 0.01, 0.25, 5, true),
      14,
    );
  });

  test("a negative forward under an unshifted Black quote is named, and a shift mends it", () => {
    const black = { expiry: "1Y", tenor: "2Y", blackVol: 0.2, source: { file: "v.csv", row: 7 } };
    expect(() => buildMarket({ curve: flat(-0.005), vols: [black] })).toThrow(/v.csv, row 7.*1Y x 2Y.*shift_pct/);
    expect(
      buildMarket({ curve: flat(-0.005), vols: [{ ...black, shift: 0.03 }] }).cube!.normalVol(1, 2, 0),
    ).toBeCloseTo(0.2 * 0.025, 4);
  });

  test("a point that is quoted twice is refused", () => {
    expect(() => buildMarket({ curve: flat(0.04), vols: [vol("1Y", "1Y", 0, 90), vol("12M", "1Y", 0, 91)] })).toThrow(
      /already quoted/,
    );
  });
});
