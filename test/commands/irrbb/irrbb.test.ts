import { describe, expect, test } from "vitest";
import { irrbb, revalue } from "../../../src/index.js";
import { flatEconomy, income, POSITIONS, presentValue, SHAPES, shockedEconomy } from "../../support/bank.js";
import { scratch } from "../../support/cli.js";
import { inProcess } from "../../support/in-process.js";
import { bermudan, flatMarket, mortgage } from "../../support/reference.js";

const file = scratch();
/** Low enough for the floor to bind. */
const ZERO = -0.002;
const base = { market: flatMarket(ZERO), rules: "eu", currency: "EUR", threads: 1 } as const;
const bookOf = (trade: object): any => [{ id: "one", ...trade }];
const changesOf = ({ scenarios }) => scenarios.map(({ change }) => change);

describe.each(Object.entries(POSITIONS))("%s", (_, { trade, payments, renewal }) => {
  const today = flatEconomy(ZERO);
  const valueIn = (economy) => presentValue(payments(economy), economy);
  const incomeIn = (economy) => income(payments(economy), economy, renewal(ZERO));

  test.each(["off", "on"] as const)(
    "has the six changes and the income of a plain loop, with the pool %s",
    async (pool) => {
      const result = await irrbb({ ...base, portfolio: bookOf(trade), pool });
      expect(result.scenarios.map(({ name }) => name)).toEqual(Object.keys(SHAPES));
      for (const { name, change } of result.scenarios)
        expect(change, name).toBeCloseTo(valueIn(shockedEconomy(ZERO, name)) - valueIn(today), 4);
      expect(result.income.value).toBeCloseTo(incomeIn(today), 4);
      for (const { name, change } of result.income.scenarios)
        expect(change, name).toBeCloseTo(incomeIn(shockedEconomy(ZERO, name)) - incomeIn(today), 4);
      expect(result.applied).toEqual({ floor: true, multipliers: true, volStress: true });
    },
  );

  test("feels the floor, until it is switched off", async () => {
    const { scenarios } = await irrbb({ ...base, portfolio: bookOf(trade), floor: false });
    const [free, floored] = [false, true].map(
      (on) => valueIn(shockedEconomy(ZERO, "parallel-down", on)) - valueIn(today),
    );
    expect(scenarios[1].change).toBeCloseTo(free, 4);
    expect(Math.abs(free - floored)).toBeGreaterThan(100);
  });
});

test("a rate that is below the floor already stays where it is", async () => {
  const portfolio = bookOf({ type: "bond", notional: 1, rate: 0, maturity: "5Y" });
  expect((await irrbb({ ...base, market: flatMarket(-0.02), portfolio })).scenarios[1].change).toBe(0);
  const own = await irrbb({ ...base, market: flatMarket(0.005), rules: "basel", floorRate: 0, portfolio });
  expect(own.scenarios[1].value).toBeCloseTo(1, 12);
});

describe("with options", () => {
  const market = flatMarket(0.04);
  const portfolio = [
    bermudan({ notional: 1e4, maturity: "5Y" }),
    mortgage({ notional: 1e4, maturity: "4Y", frequency: "annual" }),
    mortgage({ id: "fixed", notional: 1e4, prepayment: "psa:150" }),
  ];
  const options = { market, sigma: 0.01, currency: "GBP", method: "pde", paths: 1024, threads: 1 } as const;

  test("and everything switched off, Basel's rules give the numbers of revalue, which points here", async () => {
    const plain = await revalue({ ...options, portfolio, scenarios: "irrbb" });
    const result = await irrbb({ ...options, portfolio, multipliers: false, volStress: false });
    expect(result.scenarios).toEqual(plain.scenarios);
    expect(result.applied).toEqual({ floor: false, multipliers: false, volStress: false });
    expect(plain.irrbb!.note).toMatch(/no floor, no multiplier.*ratepath irrbb/);
  });

  test("an explicit one is revalued at 1.25 times its volatility, and a borrower's is not", async () => {
    for (const [trade, sigma] of [
      [portfolio[0], 0.0125],
      [portfolio[1], 0.01],
    ]) {
      const shocked = await revalue({ ...options, sigma, portfolio: [trade], scenarios: "irrbb" });
      const { scenarios } = await irrbb({ ...options, portfolio: [trade] });
      scenarios.forEach(({ value }, i) => expect(value).toBeCloseTo(shocked.scenarios![i].value, 8));
    }
  });

  test("a cube's volatilities rise likewise", async () => {
    const on = (normalVol: number) => ({
      ...options,
      sigma: undefined,
      portfolio: [portfolio[0]],
      market: { ...market, vols: [{ expiry: "1Y", tenor: "5Y", offset: 0, normalVol }] },
    });
    const shocked = await revalue({ ...on(0.01), scenarios: "irrbb" });
    (await irrbb(on(0.008))).scenarios.forEach(({ value }, i) =>
      expect(value).toBeCloseTo(shocked.scenarios![i].value, 6),
    );
  });
});

test("the outlier tests give the worst loss, its share of Tier 1 and the headroom", async () => {
  const portfolio = Object.values(POSITIONS).map(({ trade }, i) => ({ id: `${i}`, ...trade })) as any;
  const result = await irrbb({ ...base, portfolio, tier1: 3e5 });
  const losses = [result, result.income].map((one) => -Math.min(...changesOf(one)));
  expect(result.outlierTests).toMatchObject([
    { name: "economic value", loss: losses[0], share: losses[0] / 3e5, headroom: 45_000 - losses[0], outlier: false },
    {
      name: "net interest income",
      loss: losses[1],
      scenario: "parallel-down",
      headroom: 15_000 - losses[1],
      outlier: true,
    },
  ]);
  expect((await irrbb({ ...base, portfolio, tier1: 3e5, rules: "basel" })).outlierTests).toHaveLength(1);
});

test("the gap has each notional where its rate is next set", async () => {
  const portfolio: any = [
    { id: "bond", type: "bond", notional: 100, rate: 0.03, maturity: "30M" },
    {
      id: "floater",
      type: "floating-note",
      notional: -40,
      rate: 0.03,
      floatSpread: 0,
      start: "-2M",
      maturity: "58M",
      frequency: "semiannual",
    },
    { id: "swap", type: "swap", side: "payer", notional: 70, rate: 0.03, maturity: "3Y", frequency: "quarterly" },
  ];
  const { gap } = await irrbb({ ...base, portfolio });
  expect(gap).toHaveLength(19);
  expect(gap.filter((bucket) => bucket.gap !== 0)).toMatchObject([
    { name: "3M", derivatives: 70, cumulative: 70 },
    { name: "6M", liabilities: -40, cumulative: 30 },
    { name: "3Y", assets: 100, derivatives: -70, gap: 30, cumulative: 60 },
  ]);
});

test("a swap earns its net interest for the part of each period that lies within the horizon", async () => {
  const portfolio = bookOf({ type: "swap", side: "receiver", notional: 1e6, rate: 0.05, maturity: "5Y" });
  const { income } = await irrbb({ ...base, market: flatMarket(0.03), portfolio, horizon: "18M" });
  expect(income.value).toBeCloseTo(1.5e6 * (0.05 - Math.expm1(0.03)), 5);
  expect(income.scenarios[0].change).toBeCloseTo(1.5e6 * (Math.exp(0.03) - Math.exp(0.05)), 5);
});

test("both commands run on the bank that init writes, with no warning, and give the built-in one's figures", async () => {
  await inProcess("init", "--dir", file("bank"));
  const files = ["portfolio", "curve", "vols"].flatMap((flag) => [
    `--${flag}`,
    file(`bank/${flag.replace("portfolio", "bank")}.csv`),
  ]);
  for (const command of [["cashflows"], ["irrbb", "--currency", "USD"]]) {
    const run = async (...flags: string[]) =>
      (await inProcess(...command, ...flags, "--paths", "1024", "--threads", "1")).result;
    const [own, builtIn] = [await run(...files), await run("--example")];
    expect(own.warnings).toEqual([]);
    expect(own.value / builtIn.value).toBeCloseTo(1, 6);
  }
});
