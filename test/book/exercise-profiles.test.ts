import { expect, test } from "vitest";
import { fairRate, revalue } from "../../src/index.js";
import { normalCdf } from "../../src/math/normal.js";

const [RATE, A, SIGMA] = [0.04, 0.05, 0.01];
const market = { curve: [{ instrument: "zero", tenor: "10Y", rate: RATE }] } as const;
const model = { market, meanReversion: A, sigma: SIGMA, backend: "wasm", threads: 1 } as const;

async function profileOf(trade, options = {}) {
  const portfolio = [{ id: "a", notional: 1, ...trade }];
  return (await revalue({ ...model, paths: 16384, overview: true, portfolio, ...options })).overview!.exercise[0];
}

/** One right, in year 3, on a one-year swap. */
const oneDate = (side) => ({ type: "bermudan", side, rate: 0.05, start: "3Y", maturity: "4Y" });

test.each([
  ["receiver", "below", 1],
  ["payer", "above", -1],
])(
  "a %s with one date is exercised %s Jamshidian's critical rate, as often as the normal law says",
  async (side, where, sign) => {
    // Hull-White's bond is P(3, 4) = exp(−f − B(r − f) − B²v/2), and r is N(f, v) under the expiry's forward measure.
    const variance = (SIGMA ** 2 * (1 - Math.exp(-6 * A))) / (2 * A);
    const b = (1 - Math.exp(-A)) / A;
    const critical = RATE + (Math.log(1.05) - RATE - (b * b * variance) / 2) / b;
    const { exercised, rate, dates } = await profileOf(oneDate(side));
    expect([exercised, rate, dates.length]).toEqual([where, "short rate", 1]);
    const [{ boundary, probability, standardError }] = dates;
    expect(Math.abs(boundary! - critical)).toBeLessThan(0.3e-4);
    expect(standardError).toBeGreaterThan(0);
    expect(Math.abs(probability - normalCdf((sign * (critical - RATE)) / Math.sqrt(variance)))).toBeLessThan(1e-3);
  },
);

test("under swap-stock, the last date's boundary is the swap rate that equals the strike", async () => {
  const { rate, dates } = await profileOf({ ...oneDate("payer"), start: "2Y" }, { model: "swap-stock", paths: 1024 });
  expect(rate).toBe("swap rate");
  expect(Math.abs(dates[1].boundary! - 0.05)).toBeLessThan(0.3e-4);
  expect(dates[0].boundary).toBeGreaterThan(0.051);
});

test("a loan's boundary is the lattice's, and its probabilities add up", async () => {
  const loan = { frequency: "monthly", prepayment: "optimal" } as const;
  const lattice = await fairRate({
    ...model,
    ...loan,
    term: "2Y",
    method: "lattice",
    stepsPerYear: 240,
    boundary: true,
  });
  const { dates } = await profileOf(
    { ...loan, type: "mortgage", rate: lattice.fairRate, maturity: "2Y" },
    { paths: 65536 },
  );
  expect(dates.length).toBe(23);
  const misses = lattice.boundary!.map(({ shortRate }, k) => Math.abs(dates[k].boundary! - shortRate));
  expect(misses.length).toBe(23);
  // The boundary climbs by 60 bp and more. The lattice's is a one-month rate, which is within 1 bp of the short rate.
  expect(dates[22].boundary! - dates[0].boundary!).toBeGreaterThan(60e-4);
  expect(Math.max(...misses)).toBeLessThan(4e-4);
  expect(dates[22].cumulative).toBeCloseTo(
    dates.reduce((sum, { probability }) => sum + probability, 0),
    10,
  );
  expect(dates[22].cumulative).toBeLessThan(1);
});

test("a right that is never in the money has no boundary, and is never used", async () => {
  const { dates } = await profileOf({ ...oneDate("payer"), rate: 0.2 }, { paths: 1024 });
  expect(dates).toMatchObject([{ probability: 0, standardError: 0 }]);
  expect(dates[0]).not.toHaveProperty("boundary");
});
