import { expect, it } from "vitest";
import { EXAMPLE_MARKET } from "../../src/book/example.js";
import { revalue } from "../../src/index.js";
import { noRealData } from "../support/needs.js";
import { bermudan, largest, mortgage, realMarket, rms, USD } from "../support/reference.js";

/** An even scatter in [0, 1). */
const scatter = (i: number, prime: number) => (i * Math.sqrt(prime)) % 1;
const tape = (count: number, terms: (i: number) => object = () => ({})) =>
  Array.from({ length: count }, (_, i) =>
    mortgage({
      id: `${i}`,
      rate: 0.025 + 0.04 * scatter(i, 2),
      maturity: `${6 + Math.floor(140 * scatter(i, 3))}M`,
      ...terms(i),
    }),
  );
const BASE = { market: { curve: EXAMPLE_MARKET.curve }, sigma: 0.01, method: "pde", threads: 1 } as const;

it.each([
  [
    "penalties and amortisations",
    60,
    (i: number) => ({ penalty: 0.01 * (i % 3), amortisation: i % 2 ? "annuity" : "bullet" }),
  ],
  ["spreads", 12, (i: number) => ({ spread: 0.03 * scatter(i, 5) })],
  ["a short first period", 10, (i: number) => ({ maturity: `${30 + 7 * i}M${3 + 2 * i}D` })],
  [
    "a behavioural rule",
    12,
    (i: number) => ({
      prepayment: "logistic:4:35:-3:2.5",
      mortgageSpread: 0.02 * scatter(i, 5),
      spread: 0.01 * (i % 2),
      frequency: "annual",
      maturity: `${3 + i}Y`,
    }),
  ],
])("pooled loans with mixed %s are within 1 bp of their full values", async (_, count, terms) => {
  const portfolio = tape(count, terms);
  const [pooled, full] = [
    await revalue({ ...BASE, portfolio, pool: "on" }),
    await revalue({ ...BASE, portfolio, pool: "off" }),
  ];
  const errors = pooled.trades.map(({ value }, i) => 1e4 * (value - full.trades[i].value));
  expect(rms(errors)).toBeLessThan(0.5);
  expect(largest(errors)).toBeLessThan(1.5);
  expect(pooled.pool).toMatchObject({ loans: count, sampled: count });
  expect(pooled.pool!.maxErrorBp).toBeCloseTo(largest(errors), 6);
  expect(full.pool).toBeUndefined();
});

it("auto pools only above 10,000 loans, keeps the order, and values the rest in full", async () => {
  const loans = tape(10_001, () => ({ frequency: "annual", maturity: "3Y" }));
  expect((await revalue({ ...BASE, portfolio: loans.slice(1) })).pool).toBeUndefined();
  const others = [bermudan(), mortgage({ id: "off the grid", rate: 0.4, frequency: "annual" })];
  const portfolio = [...loans.slice(0, 9000), ...others, ...loans.slice(9000)];
  const { pool, trades } = await revalue({ ...BASE, portfolio });
  expect(pool!.loans).toBe(10_001);
  expect(pool!.representatives).toBeLessThan(30);
  expect(trades.map(({ id }) => id)).toEqual(portfolio.map(({ id }) => id));
  expect(trades.slice(9000, 9002)).toEqual((await revalue({ ...BASE, portfolio: others })).trades);
});

it("pooled Greeks, errors and groups follow the full ones", async () => {
  const portfolio = tape(40, (i) => ({ frequency: "annual", maturity: "7Y", group: i % 4 ? "north" : "south" }));
  const options = { ...BASE, method: "mc", portfolio, greeks: ["delta"], buckets: false } as const;
  const [pooled, full] = [await revalue({ ...options, pool: "on" }), await revalue(options)];
  expect(pooled.total.delta!.parallel / full.total.delta!.parallel).toBeCloseTo(1, 2);
  expect(Math.abs(pooled.total.standardError / full.total.standardError - 1)).toBeLessThan(0.3);
  expect(pooled.groups!.map(({ name, count }) => [name, count])).toEqual([
    ["south", 10],
    ["north", 30],
  ]);
  const south = pooled.trades.filter(({ group }) => group === "south").reduce((sum, { value }) => sum + value, 0);
  expect(pooled.groups![0].value).toBeCloseTo(south, 10);
});

it.skipIf(noRealData())("long interest-only loans are pooled across the kinks of a real curve", async () => {
  const terms = [
    [0.0324, 137],
    [0.0626, 338],
    [0.0698, 211],
    [0.029, 214],
    [0.0486, 278],
  ];
  const portfolio = terms.map(([rate, months]) =>
    mortgage({ id: `${months}`, rate, maturity: `${months}M`, amortisation: "bullet" }),
  );
  const { pool } = await revalue({ market: await realMarket(USD), portfolio, method: "pde", pool: "on", threads: 1 });
  expect(pool!.sampled).toBe(5);
  expect(pool!.maxErrorBp).toBeLessThan(0.5);
});
