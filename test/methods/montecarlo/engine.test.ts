import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { revalue, simulate } from "../../../src/index.js";
import { bermudan, deviation, flatMarket, largest, mean, mortgage, rms } from "../../support/reference.js";

const BASE = { market: flatMarket(), sigma: 0.01, threads: 1 };
const run = (portfolio: any[], options: object = {}) =>
  revalue({ ...BASE, portfolio: portfolio.map((trade, i) => ({ ...trade, id: `${i}` })), ...options });
const values = async (portfolio: any[], options: object = {}) =>
  (await run(portfolio, options)).trades.map(({ value }) => value);

describe("standard errors", () => {
  const book = [
    bermudan(),
    bermudan({ rate: 0.041 }),
    bermudan({ side: "payer", maturity: "20Y", notional: -1 }),
    mortgage({ frequency: "quarterly" }),
    bermudan({ type: "cap", side: undefined }),
  ];

  it.each(["sobol", "pseudo", "antithetic"])(
    "match the spread over seeds within 30%, for trades and the total: %s",
    async (sampler) => {
      const runs = [];
      for (let seed = 1; seed <= 64; seed++) runs.push(await run(book, { seed, sampler, paths: 4096, method: "mc" }));
      for (const pick of [...book.map((_, i) => (result: any) => result.trades[i]), (result: any) => result.total]) {
        const ratio =
          deviation(runs.map((result) => pick(result).value)) / rms(runs.map((result) => pick(result).standardError));
        expect(ratio).toBeGreaterThan(0.7);
        expect(ratio).toBeLessThan(1.3);
      }
    },
  );

  it("of a trade and its opposite cancel in the total", async () => {
    const { trades, total } = await run([bermudan(), bermudan({ notional: -1 })]);
    expect(trades[0].standardError).toBeGreaterThan(0);
    expect(total).toEqual({ value: 0, standardError: 0 });
  });

  it("fall tenfold with the hedge, which moves no price", async () => {
    const [exact] = await values([bermudan()], { method: "pde" });
    const options = { sampler: "pseudo", paths: 65536 };
    const [hedged, plain] = [
      (await run([bermudan()], options)).total,
      (await run([bermudan()], { ...options, controlVariates: false })).total,
    ];
    expect(plain.standardError / hedged.standardError).toBeGreaterThan(8);
    for (const { value, standardError } of [hedged, plain])
      expect(Math.abs(value - exact)).toBeLessThan(3.5 * standardError);
  });

  it("end below a tolerance, with more paths only where they are needed", async () => {
    const { trades } = await run([bermudan({ maturity: "20Y" }), bermudan({ maturity: "3Y" })], { toleranceBp: 0.1 });
    expect(trades.map(({ standardError }) => standardError < 1e-5)).toEqual([true, true]);
    expect(trades[0].paths).toBeGreaterThan(trades[1].paths!);
    expect(trades[1].paths).toBe(16384);
  });
});

describe("digits", () => {
  // Enough work for threads to be started.
  const book = Array.from({ length: 160 }, (_, i) =>
    (i % 2 ? mortgage : bermudan)({ rate: 0.03 + i / 10_000, maturity: `${20 - (i % 8)}Y`, frequency: "quarterly" }),
  );

  it("depend neither on the threads nor on the rest of the book", async () => {
    const [one, two] = [await run(book), await run(book, { threads: 2 })];
    expect(two).toEqual(one);
    expect(await values([book[9], bermudan(), book[2]])).toMatchObject({
      0: one.trades[9].value,
      2: one.trades[2].value,
    });
  });

  it("are the same when one trade's paths are shared out", async () => {
    const trade = bermudan({ maturity: "3Y" });
    const shared = await run([trade], { paths: 2 ** 21 });
    // A tolerance keeps a trade in one piece.
    expect((await run([trade], { paths: 2 ** 21, toleranceBp: 100 })).total).toEqual(shared.total);
    expect(Math.abs(shared.total.value - (await values([trade], { method: "pde" }))[0])).toBeLessThan(0.01e-4);
  });

  it("count exactly the paths asked for", async () => {
    // A zero-coupon bond without its hedge is worth the mean deflator: too many paths or too few would scale it.
    const bond = { type: "bond", notional: 1, rate: 0, maturity: "1Y" };
    for (const paths of [17, 1000, 5003]) {
      const result = await run([bond], { paths, method: "mc", controlVariates: false });
      expect(result.paths).toBe(paths);
      expect(result.total.value).toBeCloseTo(Math.exp(-0.04), 6);
    }
  });
});

describe("deflated bonds are martingales out to 50 years", () => {
  it.each([
    [0.03, 0.01],
    [0, 0.005],
    [-0.01, 0.004],
    [0.2, 0.016],
  ])("with mean reversion %f and volatility %f", async (meanReversion, sigma) => {
    const years = [5, 20, 35, 50];
    const bonds = years.map((term) => ({
      type: "bond",
      notional: 1,
      rate: 0,
      maturity: `${term}Y`,
      frequency: "semiannual",
    }));
    const { trades } = await run(bonds, { meanReversion, sigma, method: "mc", controlVariates: false, paths: 65536 });
    trades.forEach(({ value, standardError }, i) => {
      expect(Math.abs(value - Math.exp(-0.04 * years[i]))).toBeLessThan(3.5 * standardError + 1e-6);
      expect(standardError / value).toBeLessThan(0.005);
    });
  });

  it("and the paths that are written have the short rate's mean and variance", async () => {
    const { paths, times } = await simulate({ ...BASE, horizon: "10Y", paths: 4096, meanReversion: 0.1 });
    const last = paths.map(({ rates }) => rates.at(-1)!);
    expect(times).toHaveLength(121);
    expect(mean(last)).toBeCloseTo(0.04 + ((0.01 * (1 - Math.exp(-1))) / 0.1) ** 2 / 2, 4);
    expect(deviation(last) / (0.01 * Math.sqrt((1 - Math.exp(-2)) / 0.2))).toBeCloseTo(1, 2);
    expect(mean(paths.map(({ deflators }) => deflators.at(-1)!))).toBeCloseTo(Math.exp(-0.4), 3);
  });
});

describe.each(["mc", "pde"])("by %s", (method) => {
  it("mean reversions of 1e-8, 0 and −1e-8 give one value", async () => {
    const all = [];
    for (const meanReversion of [1e-8, 0, -1e-8]) all.push((await values([bermudan()], { method, meanReversion }))[0]);
    expect(largest(all.map((value) => value - all[1]))).toBeLessThan(1e-6);
  });

  it("no volatility gives the best exercise along the forward curve, with no error", async () => {
    const market = {
      curve: [
        ["1Y", 0.06],
        ["4Y", 0.05],
        ["11Y", 0.035],
      ].map(([tenor, rate]) => ({ instrument: "zero", tenor, rate })),
    };
    const swaps = await values(
      Array.from({ length: 10 }, (_, i) => bermudan({ type: "swap", start: `${i + 1}Y` })),
      { market },
    );
    expect(swaps.indexOf(Math.max(...swaps))).toBe(3);
    const { total } = await run([bermudan()], { market, method, sigma: 0 });
    expect(total.value).toBeCloseTo(Math.max(...swaps), 6);
    expect(total.standardError).toBe(0);
  });

  it("a strike that few paths or none reach is worth next to nothing, and never less", async () => {
    for (const value of await values(
      [0.1, 0.115, 0.13, 0.5].map((rate) => bermudan({ side: "payer", rate, maturity: "5Y" })),
      { method },
    )) {
      expect(value).toBeGreaterThanOrEqual(0);
      expect(value).toBeLessThan(0.3e-4);
    }
  });

  it("a right today is taken if it pays", async () => {
    const [option, swap] = await values(
      [bermudan({ start: "0D", rate: 0.1 }), bermudan({ type: "swap", start: "0D", rate: 0.1 })],
      { method },
    );
    expect(option).toBeCloseTo(swap, 4);
  });

  it("a deep in-the-money Bermudan is worth at least its swap", async () => {
    const book = [bermudan({ rate: 0.12 }), bermudan({ type: "swap", rate: 0.12 })];
    const [option] = (await run([book[0]], { method })).trades;
    const [swap] = await values([book[1]]);
    expect(option.value).toBeGreaterThan(swap - 3 * option.standardError - 0.05e-4);
  });

  it("a Bermudan lies between its best European and their sum, and an earlier date never lowers it", async () => {
    const terms = fc.record({
      rate: fc.integer({ min: -100, max: 1200 }).map((bp) => bp / 1e4),
      side: fc.constantFrom("payer", "receiver"),
    });
    const property = fc.asyncProperty(
      terms,
      fc.integer({ min: 4, max: 15 }),
      fc.constantFrom(-0.005, 0.04),
      async (own, years, level) => {
        const [trade, market] = [bermudan({ ...own, maturity: `${years}Y` }), flatMarket(level)];
        const europeans = await values(
          Array.from({ length: years - 1 }, (_, i) => ({ ...trade, type: "swaption", start: `${i + 1}Y` })),
          { market },
        );
        const [full, later] = (await run([trade, { ...trade, start: "2Y" }], { market, method })).trades;
        const slack = 3 * (full.standardError + later.standardError) + 0.05e-4;
        expect(full.value).toBeGreaterThan(Math.max(...europeans, later.value) - slack);
        expect(full.value).toBeLessThan(europeans.reduce((a, b) => a + b) + slack);
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });
});

it("a poor rule gives a wide bracket that still holds the value", async () => {
  const trade = bermudan({ maturity: "25Y" });
  const [exact] = await values([trade], { method: "pde", meanReversion: 0.2, sigma: 0.02 });
  const [poor] = (await run([trade], { meanReversion: 0.2, sigma: 0.02, degree: 1, upperBound: true, paths: 65536 }))
    .trades;
  expect(poor.optionValue! + 3 * poor.standardError).toBeLessThan(exact);
  expect(poor.optionUpperBound! + 3 * poor.optionUpperBoundError!).toBeGreaterThan(exact);
  expect(poor.optionUpperBound! - exact).toBeLessThan(4 * (exact - poor.optionValue!));
});

it("a model too wild to value is refused by name", async () => {
  await expect(run([bermudan({ maturity: "60Y" })], { meanReversion: -0.2, sigma: 0.05 })).rejects.toThrow(
    /check the volatility/,
  );
});
