import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bachelierPrice, calibrate, revalue } from "../../src/index.js";
import { tenorYears } from "../../src/market/dates/tenor.js";
import { hermiteMoments, hermiteSum, toPowers } from "../../src/models/gaussian-bonds.js";
import { ALL_MARKETS, onMarkets } from "../support/markets.js";
import { bermudan, flatMarket, largest, mean } from "../support/reference.js";

it("a strip's series is the sum of its bonds", () => {
  const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
  const curve = { discount: (t: number) => Math.exp(-0.03 * t) };
  const flows = { times: [1, 2.5, 4, 9, 20], amounts: [0.3, -0.1, 0.05, 0.4, 1] };
  const strips = [0.5, 2, 3, 8].map((time, k) => ({
    time,
    firstFlow: k,
    endFlow: 5,
    strike: 0.9,
    strikeTime: time + 0.1,
  }));
  const property = fc.property(
    fc.constantFrom(-0.02, 0, 0.03, 0.5),
    between(-0.08, 0.08),
    between(0, 0.001),
    (a, x, y) => {
      hermiteMoments(flows, strips, curve, a, 24).forEach((moments, k) => {
        const { time, strike, strikeTime } = strips[k];
        const bond = (end: number) => {
          const b = a === 0 ? end - time : (1 - Math.exp(-a * (end - time))) / a;
          return Math.exp(-0.03 * (end - time) - b * x - (b * b * y) / 2);
        };
        const exact = flows.times
          .slice(k)
          .reduce((sum, end, j) => sum + flows.amounts[k + j] * bond(end), -strike * bond(strikeTime));
        expect(hermiteSum(moments, x, y)).toBeCloseTo(exact, 9);
        expect(toPowers(moments, y).reduceRight((sum, c) => sum * x + c, 0)).toBeCloseTo(exact, 9);
      });
    },
  );
  fc.assert(property, { seed: 3, numRuns: 50 });
});

it("payer less receiver, and cap less floor, are the swap", async () => {
  const property = fc.asyncProperty(
    fc.integer({ min: -200, max: 900 }),
    fc.constantFrom(-0.01, 0.04),
    fc.constantFrom(-0.02, 0, 0.1),
    async (bp, level, meanReversion) => {
      const kinds = [["swap", "payer"], ["swaption", "payer"], ["swaption", "receiver"], ["cap"], ["floor"]];
      const portfolio = kinds.map(([type, side], i) =>
        bermudan({ id: `${i}`, type, side, rate: bp / 1e4, start: "3Y", frequency: "semiannual" }),
      );
      const { trades } = await revalue({
        market: flatMarket(level),
        portfolio,
        sigma: 0.012,
        meanReversion,
        method: "analytic",
      });
      const [swap, payer, receiver, cap, floor] = trades.map(({ value }) => value);
      expect(payer - receiver).toBeCloseTo(swap, 10);
      expect(cap - floor).toBeCloseTo(swap, 10);
      expect(cap).toBeGreaterThanOrEqual(payer - 1e-12);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 30 });
});

describe("calibration", () => {
  const quoted = (vols: Record<string, number>) => ({
    ...flatMarket(),
    vols: Object.entries(vols).map(([expiry, bp]) => ({ expiry, tenor: "1Y", normalVol: bp / 1e4 })),
  });

  it("gives a European its Bachelier price, far from the money too", async () => {
    const annuity = [6, 7, 8, 9, 10, 11].reduce((sum, t) => sum + Math.exp(-0.04 * t), 0);
    for (const rate of [-0.01, 0.04, 0.12]) {
      const { total } = await revalue({
        market: quoted({ "5Y": 90 }),
        portfolio: [bermudan({ type: "swaption", side: "payer", start: "5Y", rate })],
      });
      expect(total.value / (annuity * bachelierPrice(Math.expm1(0.04), rate, 0.009, 5, true))).toBeCloseTo(1, 6);
    }
  });

  it("fits quotes that cannot be met as closely as it can, and reports each miss", async () => {
    const market = quoted({ "1Y": 100, "2Y": 150, "3Y": 80, "4Y": 140 });
    const { fit, warnings } = await calibrate({ market, maturity: "5Y", meanReversion: 0 });
    const [first, second, third, fourth] = fit.map(({ modelVolBp }) => modelVolBp);
    expect(largest([first - 100, fourth - 140])).toBeLessThan(0.01);
    // With no volatility in the third year, the two share a variance s² that minimises (s/√2 − 150)² + (s/√3 − 80)².
    const s = (150 / Math.SQRT2 + 80 / Math.sqrt(3)) / (1 / 2 + 1 / 3);
    expect(largest([second - s / Math.SQRT2, third - s / Math.sqrt(3)])).toBeLessThan(0.2);
    expect(warnings[0]).toMatch(/2 of 4 quotes cannot be met/);

    const [mc, pde] = await Promise.all(
      (["mc", "pde"] as const).map((method) =>
        revalue({ market, portfolio: [bermudan({ maturity: "5Y" })], meanReversion: 0, method }),
      ),
    );
    expect(mc.warnings[0]).toMatch(/cannot meet every quote/);
    expect(mc.trades[0].calibrationMissBp).toBeCloseTo(third - 80, 0);
    expect(Math.abs(mc.total.value - pde.total.value)).toBeLessThan(0.5e-4);
  });

  it("takes an amortising swap's quotes at the tenor of the same convexity, and leaves out dates with no balance", async () => {
    const { fit } = await calibrate({
      market: quoted({ "1Y": 100 }),
      maturity: "11Y",
      amortisation: "linear",
      rate: 0.04,
    });
    // The mean time of a balance, discounted at the strike, by the midpoint rule.
    const meanTime = (years: number, balance: (t: number) => number) => {
      const times = Array.from({ length: 1000 }, (_, i) => ((i + 0.5) * years) / 1000);
      const weights = times.map((t) => balance(t) * Math.exp(-0.04 * t));
      return mean(weights.map((weight, i) => weight * times[i])) / mean(weights);
    };
    expect(meanTime(tenorYears(fit[0].tenor), () => 1)).toBeCloseTo(
      meanTime(10, (t) => Math.ceil(10 - t)),
      2,
    );
    expect(fit.at(-1)!.tenor).toBe("1Y");
    const value = async (terms: object) =>
      (await revalue({ market: quoted({ "1Y": 100 }), portfolio: [bermudan(terms)], method: "pde" })).total.value;
    expect(await value({ notionalSchedule: [{ time: "6Y", notional: 0 }] })).toBeCloseTo(
      await value({ maturity: "6Y" }),
      7,
    );
  });

  onMarkets(ALL_MARKETS, ({ market }) => {
    it("reprices the co-terminals to 0.01 bp", async () => {
      for (const terms of [
        { maturity: "10Y" },
        { maturity: "20Y", rate: 0.02, meanReversion: 0.1 },
        { maturity: "12Y", meanReversion: -0.01, frequency: "semiannual" as const },
      ]) {
        const { fit } = await calibrate({ market, ...terms });
        expect(fit.length).toBeGreaterThan(8);
        expect(largest(fit.map(({ modelVolBp, marketVolBp }) => modelVolBp - marketVolBp))).toBeLessThan(0.01);
      }
    });
  });
});
