/** The terms of a fixed-rate schedule, against sums by hand on a flat curve. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { cashflows, fairRate, revalue } from "../../src/index.js";
import { flatMarket } from "../support/reference.js";

const base = { market: flatMarket(0.04), sigma: 0.01, method: "pde" as const, threads: 1 };
const loan = (terms: object): any => ({
  id: "one",
  type: "mortgage",
  notional: 1e4,
  rate: 0.06,
  maturity: "10Y",
  amortisation: "annuity",
  ...terms,
});
const run = async (terms: object, options: object = {}) => {
  const { trades, warnings } = await revalue({ ...base, portfolio: [loan(terms)], ...options });
  return { ...trades[0], said: warnings.join("\n") };
};
const dated = (date: string, conventions: string) => ({ market: { ...flatMarket(0.04), date, conventions } });
const level = (rate: number, count: number) => (rate === 0 ? 1 / count : rate / (1 - (1 + rate) ** -count));

test("steps, an interest-only time, a balloon, compounding and any frequency give a plain loop's value", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(["annual", 1], ["monthly", 12], ["fortnightly", 26], ["weekly", 52]),
      fc.integer({ min: 0, max: 5 }),
      fc.integer({ min: 7, max: 30 }),
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 0, max: 9 }),
      fc.boolean(),
      async ([frequency, perYear]: any, interestOnly, end, stepYear, stepPercent, canadian) => {
        let [balance, value] = [1e4, 0];
        for (let k = 0; k < Math.min(10, end) * perYear; k++) {
          const quoted = k < stepYear * perYear ? 0.06 : stepPercent / 100;
          const rate = canadian ? (1 + quoted / 2) ** (2 / perYear) - 1 : quoted / perYear;
          const instalment = balance * (k < interestOnly * perYear ? rate : level(rate, end * perYear - k));
          const paid = k === 10 * perYear - 1 ? balance * (1.02 + rate) : instalment;
          balance = balance * (1 + rate) - instalment;
          value += paid * Math.exp((-0.04 * (k + 1)) / perYear);
        }
        const found = await run({
          ...{ frequency, interestOnly: `${interestOnly}Y`, amortisationEnd: `${end}Y`, redemption: 1.02 },
          ...{
            rateSchedule: [{ time: `${stepYear}Y`, rate: stepPercent / 100 }],
            rateCompounding: canadian ? "semiannual" : undefined,
          },
        });
        expect(found.value).toBeCloseTo(value, 6);
      },
    ),
    { seed: 1, numRuns: 60 },
  ));

test("a time that is past is spent", async () => {
  const seasoned = { start: "-2Y", prepayment: "cpr:10", rate: 0.05 };
  const spent = await run({
    ...{ ...seasoned, interestOnly: "-1Y", amortisationEnd: "-3M", rateSchedule: [{ time: "-1Y", rate: 0.05 }] },
    penaltySchedule: [
      { time: "-2Y", penalty: 0.03 },
      { time: "-1Y", penalty: 0.01 },
    ],
  });
  expect(spent.value).toBeCloseTo((await run({ ...seasoned, penalty: 0.01 })).value, 8);
  const stepped = await run({ ...seasoned, rate: 0.03, rateSchedule: [{ time: "-1Y", rate: 0.05 }] });
  expect(stepped.value).toBeCloseTo((await run(seasoned)).value, 8);
  expect(stepped.said).toMatch(/holds in place of rate_pct/);
});

test.each(["cpr:20", "logistic:3:25:-2.5:2", "partial:20"])(
  "under %s, a call schedule is a first call and its penalties",
  async (prepayment) => {
    const options = { method: prepayment.startsWith("partial") ? "lattice" : "pde" };
    const terms = { prepayment, frequency: "annual", mortgageSpread: 0.01 };
    const callSchedule = [
      { time: "2Y", price: 1.03 },
      { time: "4Y", price: 1 },
    ];
    const penaltySchedule = [
      { time: "0D", penalty: 0.03 },
      { time: "4Y", penalty: 0 },
    ];
    const { value } = await run({ ...terms, callSchedule }, options);
    expect(value).toBeCloseTo((await run({ ...terms, firstCall: "2Y", penaltySchedule }, options)).value, 8);
    expect(value).toBeGreaterThan((await run({ ...terms, firstCall: "2Y" }, options)).value + 5);
  },
);

test("a rule's incentive follows the rate's steps", async () => {
  const terms = { prepayment: "step:50", mortgageSpread: 0, amortisation: "bullet", frequency: "annual", rate: 0.01 };
  const portfolio = [loan({ ...terms, rateSchedule: [{ time: "3Y", rate: 0.09 }] })];
  const { buckets } = await cashflows({ ...base, method: undefined, sigma: 0.001, portfolio, by: "year" });
  expect(buckets.slice(0, 5).map(({ prepaid }) => Math.round(prepaid))).toEqual([0, 0, 0, 5000, 2500]);
});

test.each(["swap", "cap"])("a %s with a step is two of them", async (type) => {
  const terms = {
    type,
    side: type === "swap" ? "payer" : undefined,
    amortisation: undefined,
    frequency: "annual",
    rate: 0.03,
  };
  const whole = await run({ ...terms, rateSchedule: [{ time: "4Y", rate: 0.05 }] });
  const [early, late] = [await run({ ...terms, maturity: "4Y" }), await run({ ...terms, start: "4Y", rate: 0.05 })];
  expect(Math.abs(whole.value - early.value - late.value)).toBeLessThan(0.01);
});

test("a first payment beside a start gives an odd first period, and an odd last one", async () => {
  const terms = {
    type: "bond",
    amortisation: undefined,
    frequency: "semiannual",
    start: "2024-01-10",
    firstPayment: "2024-09-15",
    maturity: "2025-12-01",
  };
  const { buckets } = await cashflows({
    ...dated("2024-03-19", "usd-sofr"),
    portfolio: [loan(terms)],
    by: "month",
  } as any);
  const days = [245, 180, 180, 76];
  expect(buckets.map(({ interest }) => interest).filter(Boolean)).toEqual(
    days.map((count) => expect.closeTo((600 * count) / 360, 8)),
  );
  expect((await run(terms, dated("2024-03-19", "usd-sofr"))).accrued).toBeCloseTo((600 * 69) / 360, 8);
});

test("under real dates a fortnightly loan pays a 26th of its rate every 14 days", async () => {
  const portfolio = [loan({ frequency: "fortnightly", start: "2024-03-19", maturity: "2026-03-17" })];
  const { buckets } = await cashflows({ ...dated("2024-03-19", "gbp-sonia"), portfolio, by: "year" } as any);
  expect(buckets.reduce((sum, { interest }) => sum + interest, 0)).toBeCloseTo(
    1e4 * (52 * level(0.06 / 26, 52) - 1),
    6,
  );
});

test("a gilt that is ex-dividend lacks its coupon, and its accrued interest is negative", async () => {
  const gilt = {
    type: "bond",
    amortisation: undefined,
    notional: 1e6,
    rate: 0.0425,
    start: "2020-06-07",
    maturity: "2032-06-07",
    frequency: "semiannual",
  };
  const on = (date: string, exDividendDays?: number) => run({ ...gilt, exDividendDays }, dated(date, "gbp-sonia"));
  const [ex, cum] = [await on("2025-06-03", 7), await on("2025-06-03")];
  expect(ex.accrued).toBeCloseTo((-4 / 182) * 21_250, 6);
  expect(cum.value - ex.value).toBeCloseTo(21_250 * Math.exp((-0.04 * 6) / 365), 1);
  expect(ex.said).toMatch(/ex-dividend/);
  expect((await on("2025-05-29", 7)).accrued).toBeLessThan(0);
  expect(await on("2025-05-28", 7)).toEqual(await on("2025-05-28"));
});

test("a fair rate under these terms prices the loan at par", async () => {
  const terms = {
    amortisation: "annuity",
    interestOnly: "2Y",
    amortisationEnd: "25Y",
    rateCompounding: "semiannual",
    prepayment: "optimal",
    spread: 0.01,
  } as const;
  const found = await fairRate({ ...base, ...terms, term: "10Y", rateSchedule: "5Y:6", penaltySchedule: "0D:3|3Y:0" });
  const steps = {
    rateSchedule: [{ time: "5Y", rate: 0.06 }],
    penaltySchedule: [
      { time: "0D", penalty: 0.03 },
      { time: "3Y", penalty: 0 },
    ],
  };
  expect((await run({ ...terms, ...steps, rate: found.fairRate })).value).toBeCloseTo(1e4, 2);
  await expect(fairRate({ ...base, term: "10Y", rateSchedule: "5Y" })).rejects.toThrow(
    /--rate-schedule: expected a number/,
  );
});

test("at a fixed speed, the pool gives loans with these terms their full values", async () => {
  const terms = [
    { interestOnly: "2Y" },
    { redemption: 1.03 },
    { rateSchedule: [{ time: "2Y", rate: 0.08 }] },
    { floatSpread: 0.02, fixedPeriod: "8Y" },
  ];
  const portfolio = terms.map((own, i) => loan({ ...own, id: `${i}`, prepayment: "cpr:8" }));
  const [pooled, full] = await Promise.all(
    (["on", "off"] as const).map((pool) => revalue({ ...base, method: undefined, portfolio, pool })),
  );
  expect(pooled.trades).toEqual(full.trades.map((trade) => ({ ...trade, value: expect.closeTo(trade.value, 8) })));
});
