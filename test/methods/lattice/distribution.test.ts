import { describe, expect, test } from "vitest";
import { rateQuantile } from "../../../src/methods/lattice/distribution.js";
import { shortRateProfile } from "../../../src/methods/lattice/short-rate-profile.js";
import { fairRateOf, hullWhite, walk, zeros } from "../../support/lattices.js";

/** The standard normal's 95% quantile. */
const Z = 1.6449;

test("Ho–Lee's short rate is normal with the variance σ²t, and its curve moves in parallel", () => {
  const sigma = 0.0002 * 12 ** 1.5;
  const profile = shortRateProfile(walk("ho-lee", "constant:0.02", 48), zeros(0.04).market.discountCurve, 4);
  expect(profile.map(({ years }) => years.toFixed(2))).toEqual(["1.00", "2.00", "3.00", "3.98"]);
  for (const { years, lowRate, medianRate, highRate, zeroRateDeviation } of profile) {
    expect(medianRate).toBeCloseTo(0.04 + (sigma * years) ** 2 / 2, 4);
    expect((highRate - lowRate) / (2 * Z * sigma * Math.sqrt(years))).toBeCloseTo(1, 1);
    expect(zeroRateDeviation).toBeCloseTo(sigma / Math.sqrt(12), 6);
  }
});

test("a volatility that decays at κ a month has a mean reversion of 12κ a year", () => {
  const [, { factors }] = shortRateProfile(walk("bdt", "exp:4:0:0.01,constant:0"), zeros(0.04).market.discountCurve, 3);
  expect(factors[0].meanReversion).toBeCloseTo(0.12, 6);
  expect(factors[0].scale).toBeCloseTo(0.04 * Math.exp(-0.24) * Math.sqrt(24), 10);
  expect(factors[1]).toEqual({ volatility: 0, scale: 0, meanReversion: 0 });
});

describe("the rates at a reset", () => {
  const loan = { maturity: "10Y", fixedPeriod: "2Y", frequency: "annual", amortisation: "bullet" };
  const ratesOf = async (model, terms = {}, curve = zeros(0.02, 0.02, 0.03, 0.04)) =>
    (await fairRateOf({ ...curve, model }, { ...loan, ...terms }, { resetRates: true })).resetRates!;

  test("with no volatility are the forward par rate of the next fixed period, at the loan's spread", async () => {
    const [third, fourth] = [0.09 - 0.04 + 0.01, 0.16 - 0.04 + 0.02].map((log) => Math.exp(-log));
    const rates = await ratesOf(walk("ho-lee", "constant:0"), { spread: 0.01 });
    for (const { rate } of rates) expect(rate).toBeCloseTo((1 - fourth) / (third + fourth), 9);
    expect(rates.reduce((sum, { probability }) => sum + probability, 0)).toBeCloseTo(1, 12);
  });

  test("of an annuity on a flat curve spread as Hull-White's short rate does", async () => {
    const rates = await ratesOf(hullWhite(0, 0.01), { amortisation: "annuity" }, zeros(0.04));
    const width = Math.log1p(rateQuantile(rates, 0.95)) - Math.log1p(rateQuantile(rates, 0.05));
    expect(width / (2 * Z * 0.01 * Math.SQRT2)).toBeCloseTo(1, 1);
    expect(Math.log1p(rateQuantile(rates, 0.5))).toBeCloseTo(0.04, 3);
  });

  test("are refused for a loan that never resets", async () => {
    await expect(ratesOf(hullWhite(0, 0.01), { fixedPeriod: undefined })).rejects.toThrow(/needs --fixed-period/);
    await expect(ratesOf(hullWhite(0, 0.01), { fixedPeriod: "10Y" })).rejects.toThrow(/shorter than the --term/);
  });
});
