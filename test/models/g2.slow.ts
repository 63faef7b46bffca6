import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { calibrate, fairRate, hedge, readCurve, revalue, simulate } from "../../src/index.js";
import { expectSameGreeks } from "../support/greeks.js";
import { referenceFile, referenceRows } from "../support/needs.js";
import { addDays, generator, MARKETS, ownCube, randomTrades } from "../support/random-trades.js";
import { bermudan, deviation, flatMarket, largest, mean, mortgage, rms } from "../support/reference.js";

const FIVE = { meanReversion: 0.04, sigma: 0.011, meanReversion2: 0.6, sigma2: 0.014, correlation: -0.65 };
const base = { market: flatMarket(), model: "g2++", threads: 1, ...FIVE } as const;
const decayed = (speed: number, years: number) => (1 - Math.exp(-speed * years)) / speed;
const valuesOf = async (options) => (await revalue(options)).trades;

test("Bermudans meet two-factor.csv, and the two bounds bracket it", async () => {
  const market = { curve: await readCurve(referenceFile("curve-flat.csv")) };
  const errors = [];
  for (const row of referenceRows("two-factor.csv")) {
    const [meanReversion, sigma, meanReversion2, sigma2, correlation] = Object.values(row).map(Number);
    const { start, maturity, side, value } = row;
    const portfolio = [bermudan({ notional: 1e6, rate: Number(row.rate_pct) / 100, start, maturity, side })];
    const model = { meanReversion, sigma, meanReversion2, sigma2, correlation };
    const [found] = await valuesOf({ ...base, market, ...model, portfolio, upperBound: true });
    errors.push((found.value - Number(value)) / 100);
    expect(found.optionValue! - 3 * found.standardError).toBeLessThan(Number(value));
    expect(found.optionUpperBound! + 3 * found.optionUpperBoundError!).toBeGreaterThan(Number(value));
    expect(found.optionUpperBound! - found.optionValue!).toBeLessThan(100);
  }
  expect(errors).toHaveLength(4);
  expect(rms(errors)).toBeLessThan(1);
  expect(largest(errors)).toBeLessThan(1.5);
});

test("where the two factors are one, it is Hull-White", async () => {
  const portfolio = [
    bermudan({ notional: 1e4 }),
    bermudan({ id: "e", type: "swaption", notional: 1e4 }),
    mortgage({ notional: 1e4, maturity: "3Y", prepayment: "logistic:4:35:-3:2.5" }),
  ];
  const one = { market: base.market, portfolio, meanReversion: 0.04, sigma: 0.011, threads: 1 };
  expect(await valuesOf({ ...base, portfolio, sigma2: 0 })).toEqual(await valuesOf(one));
  const exact = await valuesOf({ ...one, method: "pde" });
  for (const same of [
    { sigma2: 1e-9 },
    { meanReversion2: 0.04, sigma: 0.006, sigma2: 0.005, correlation: 1 },
    { meanReversion2: 0.04, sigma2: 0.011, correlation: -0.5 },
  ]) {
    const found = await valuesOf({ ...base, portfolio, ...same });
    found.forEach(({ value, standardError }, i) =>
      expect(Math.abs(value - exact[i].value)).toBeLessThan(3 * standardError + (i === 1 ? 1e-3 : 0.2)),
    );
  }
});

test("Europeans in closed form are their own simulation, and keep parity", async () => {
  const models = fc.record({
    meanReversion2: fc.constantFrom(0, 0.1, 2),
    sigma2: fc.constantFrom(0.003, 0.02),
    correlation: fc.constantFrom(-1, -0.8, 0.5),
  });
  const terms = { notional: 1e4, start: "3Y", maturity: "18Y", rate: 0.045 };
  const portfolio = [
    ["swaption", "receiver"],
    ["swaption", "payer"],
    ["swap", "receiver"],
    ["cap", undefined],
  ].map(([type, side], i) => bermudan({ ...terms, id: `${i}`, type, side }));
  const property = fc.asyncProperty(models, async (model) => {
    const [exact, simulated] = [
      await valuesOf({ ...base, ...model, portfolio }),
      await valuesOf({ ...base, ...model, portfolio, method: "mc" }),
    ];
    expect(exact[0].value - exact[1].value).toBeCloseTo(exact[2].value, 4);
    simulated.forEach(({ value, standardError }, i) =>
      expect(Math.abs(value - exact[i].value)).toBeLessThan(4 * standardError + 0.05),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 5 });
});

test("the simulated short rate has the variance of the two factors' sum, and deflators average to the curve", async () => {
  const { paths, discounts } = await simulate({ ...base, horizon: "8Y", stepsPerYear: 1, paths: 8192 });
  const { meanReversion: a, meanReversion2: b, sigma, sigma2, correlation } = FIVE;
  for (const t of [1, 4, 8]) {
    const variance =
      sigma ** 2 * decayed(2 * a, t) +
      sigma2 ** 2 * decayed(2 * b, t) +
      2 * correlation * sigma * sigma2 * decayed(a + b, t);
    expect(deviation(paths.map(({ rates }) => rates[t])) / Math.sqrt(variance)).toBeCloseTo(1, 1.7);
    expect(mean(paths.map(({ deflators }) => deflators[t])) / discounts[t]).toBeCloseTo(1, 3);
  }
});

test("a Bermudan with one right has its European's Greeks", async () => {
  const portfolio = [bermudan({ type: "swaption", notional: 1e6, start: "2Y" })];
  const options = { ...base, portfolio, greeks: ["delta", "vega"] };
  expectSameGreeks(portfolio, await valuesOf({ ...options, method: "mc" }), await valuesOf(options));
});

test("a loan at its fair rate is worth par, and its hedge takes off most of its risk", async () => {
  const terms = { frequency: "annual", prepayment: "logistic:4:35:-3:2.5", amortisation: "bullet" } as const;
  const { fairRate: rate } = await fairRate({ ...base, ...terms, term: "6Y" });
  const portfolio = [mortgage({ ...terms, rate, maturity: "6Y" })];
  expect((await valuesOf({ ...base, portfolio }))[0].value).toBeCloseTo(1, 4);
  const { residual, linearResidual } = await hedge({ ...base, portfolio, greeks: [], paths: 4096 });
  expect(residual).toBeLessThan(0.6 * linearResidual);
});

describe("on a cube of its own volatilities", async () => {
  const [market] = MARKETS;
  const vols = await ownCube(market, { model: "g2++", ...FIVE } as any);

  test("the fitted scale gives the model back, and only the ratio of the two volatilities counts", async () => {
    const portfolio = randomTrades(20, 5, market).filter(({ prepayment = "" }) => !prepayment.startsWith("partial"));
    const options = { ...base, portfolio, paths: 2048 };
    const own = await valuesOf({ ...options, market });
    const fitted = await valuesOf({ ...options, market: { ...market, vols }, sigma: 0.022, sigma2: 0.028 });
    expect(largest(fitted.map(({ value }, i) => value - own[i].value))).toBeLessThan(2);
  });

  test("the whole at-the-money matrix gives all five parameters back", async () => {
    const few = vols.filter(({ expiry, tenor }) => [expiry, tenor].every((time) => /^(12|24|60|120|240)M$/.test(time)));
    const { parameters } = await calibrate({ market: { ...market, vols: few }, model: "g2++", constant: true });
    for (const [name, value] of Object.entries(FIVE))
      expect((parameters[name] as number) / value, name).toBeCloseTo(1, 1);
  });
});

test("a cube that needs a negative variance is missed, and the run says so", async () => {
  const vols = [
    ["1Y", 0.012],
    ["2Y", 0.005],
    ["3Y", 0.01],
  ].map(([expiry, normalVol]) => ({ expiry, tenor: "5Y", offset: 0, normalVol }));
  const { fit, warnings } = await calibrate({ market: { ...base.market, vols }, model: "g2++", maturity: "6Y" } as any);
  expect(fit.map(({ modelVolBp, marketVolBp }) => Math.sign(Math.round(10 * (modelVolBp - marketVolBp))) + 0)).toEqual([
    -1, 1, 0, 0, 0,
  ]);
  expect(warnings.join()).toContain("2 of 5 quotes cannot be met");
});

/** Weekly par rates under the model itself. */
function historyUnder({ meanReversion: a, meanReversion2: b, sigma, sigma2, correlation }) {
  const { uniform } = generator(1);
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const years = [1, 2, 3, 5, 10, 20];
  const week = 7 / 365.25;
  let [x, y] = [0, 0];
  const rates = Array.from({ length: 3000 }, () => {
    const [z, other] = [normal(), normal()];
    x += -a * x * week + sigma * Math.sqrt(week) * z;
    y += -b * y * week + sigma2 * Math.sqrt(week) * (correlation * z + Math.sqrt(1 - correlation ** 2) * other);
    const bond = (T: number) => Math.exp(-0.04 * T - decayed(a, T) * x - decayed(b, T) * y);
    return years.map((T) => (1 - bond(T)) / Array.from({ length: T }, (_, i) => bond(i + 1)).reduce((p, q) => p + q));
  });
  return { dates: rates.map((_, i) => addDays("1960-01-04", 7 * i)), tenors: years.map((T) => `${T}Y`), rates };
}

test("a second volatility that the data drive to nothing is said to be unsettled", async () => {
  // A fast second factor can only raise the short tenors' volatility, and the first, as held, already overstates it.
  const held = { model: "g2++", meanReversion: 0.08, correlation: 0, meanReversion2: 0.5 } as const;
  const unsettled = expect.stringContaining("do not settle sigma2, which ran to the edge");
  const history = historyUnder({ ...FIVE, sigma2: 0 });
  expect((await calibrate({ market: base.market, ...held, history })).warnings).toContainEqual(unsettled);
  const vols = [1, 2, 5, 10].map((years) => ({
    expiry: "2Y",
    tenor: `${years}Y`,
    offset: 0,
    normalVol: 0.008 + years / 1e4,
  }));
  const fitted = await calibrate({ market: { ...base.market, vols }, ...held, constant: true });
  expect(fitted.warnings).toContainEqual(unsettled);
});

test("a history of its own par rates gives the parameters back", async () => {
  const history = historyUnder(FIVE);
  const { parameters, warnings } = await calibrate({ market: base.market, model: "g2++", history });
  expect(warnings.join()).not.toContain("do not settle");
  for (const [name, value] of Object.entries(FIVE))
    expect(Math.abs((parameters[name] as number) / value - 1), name).toBeLessThan(0.1);
  await expect(calibrate({ market: base.market, history })).rejects.toThrow("g2++ beside --history");
});

test.each([
  [{ model: "hull-white" }, "--model g2++ beside it"],
  [{ sigma: undefined }, "--sigma-2 needs a --sigma"],
  [{ correlation: -70 }, "--correlation: expected a number from -1 to 1"],
  [{ method: "pde" }, "use --method mc"],
])("%j is refused", (change, message) =>
  expect(valuesOf({ ...base, portfolio: [bermudan()], ...change })).rejects.toThrow(message),
);
