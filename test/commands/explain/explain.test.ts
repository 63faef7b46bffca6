/** Each part against plain loops. Under the plain conventions a month is a twelfth of a year. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { explain, revalue } from "../../../src/index.js";
import { scratch } from "../../support/cli.js";
import { quietly } from "../../support/in-process.js";

const file = scratch();
const [MARCH, APRIL] = ["2025-03-15", "2025-04-15"];
const marketOf = (date: string, rate = 0.03, more = {}) => ({
  date,
  curve: [{ instrument: "zero", tenor: "1Y", rate } as const],
  ...more,
});
const bond: any = {
  id: "bond",
  type: "bond",
  notional: 1e6,
  rate: 0.05,
  start: "2024-04-01",
  maturity: "2028-04-01",
  group: "bonds",
};
const loan: any = {
  id: "loan",
  type: "mortgage",
  notional: 2e6,
  rate: 0.06,
  start: "2025-03-15",
  maturity: "2030-03-15",
  amortisation: "linear",
  prepayment: "cpr:12",
  group: "loans",
};
const option: any = {
  id: "option",
  type: "swaption",
  side: "payer",
  notional: 1e7,
  rate: 0.03,
  start: "2026-03-15",
  maturity: "2029-03-15",
};
const close = (terms: object = {}): any => ({
  market: marketOf(MARCH),
  portfolio: [bond, loan, option],
  sigma: 0.01,
  paths: 256,
  threads: 1,
  ...terms,
});
const withLoan = (terms: object) => ({ portfolio: [bond, { ...loan, ...terms }, option] });

test.each([
  ["curve", { market: marketOf(MARCH, 0.032) }],
  ["volatility", { sigma: 0.012 }],
  ["prepayment", withLoan({ notional: 1.9e6 })],
  ["newTrades", { portfolio: [bond, loan, option, { ...bond, id: "new" }] }],
  ["endedTrades", { portfolio: [option, bond] }],
  ["changedTerms", withLoan({ rate: 0.055 })],
  ["changedTerms", withLoan({ notional: 2.5e6 })],
  ["changedTerms", { portfolio: [{ ...bond, notional: 5e5 }, loan, option] }],
  ["assumptions", withLoan({ prepayment: "cpr:20" })],
  ["assumptions", withLoan({ spread: 0.01 })],
  ["assumptions", { meanReversion: 0.1 }],
])("one change is all in %s: %#", async (part, change) => {
  const [from, to] = [close(), close(change)];
  const { start, end, parts } = await explain({ from, to });
  expect([start, end]).toEqual([(await revalue(from)).total.value, (await revalue(to)).total.value]);
  expect(Math.abs(end - start)).toBeGreaterThan(1000);
  for (const [name, amount] of Object.entries(parts))
    expect(amount, name).toBeCloseTo(name === part ? end - start : 0, 5);
});

/** The coupons are due on the first of April, so many years after 15 March. */
const bondValue = (zero: number, elapsed: number, coupon = 0.05) =>
  [0, 1, 2, 3].reduce((sum, year) => {
    const time = year + 1 / 12 - 14 / 365 - elapsed;
    return sum + (time > 0 ? 1e6 * (coupon + Number(year === 3)) * Math.exp(-zero * time) : 0);
  }, 0);

/** Per unit, with so many equal parts left to repay. */
function loanValue(zero: number, months: number, cpr = 0.12) {
  let [value, balance] = [0, 1];
  for (let month = 1; month <= months; month++) {
    const left = balance * (1 - 1 / (months - month + 1)) * (1 - cpr) ** (1 / 12);
    value += Math.exp((-zero * month) / 12) * (0.005 * balance + balance - left);
    balance = left;
  }
  return value;
}

test("a month in which everything happens", async () => {
  const [old, fresh] = [
    { ...bond, id: "sold", notional: 3e5 },
    { ...bond, id: "bought", notional: 4e5 },
  ];
  const later = [{ ...bond, rate: 0.052 }, { ...loan, notional: 1.9e6, prepayment: "cpr:15" }, fresh];
  const { parts, groups, estimates, counts } = await explain({
    from: close({ portfolio: [bond, loan, old] }),
    to: close({ market: marketOf(APRIL, 0.031), portfolio: later }),
  });
  const expected = 2e6 * (59 / 60) * 0.88 ** (1 / 12);
  const cash = 1.3 * 5e4 + 1e4 + 2e6 - expected;
  const rolled = (zero: number) => 1.3 * bondValue(zero, 1 / 12) + expected * loanValue(zero, 59);
  const plain = {
    cash: -cash,
    carry: rolled(0.03) + cash - 1.3 * bondValue(0.03, 0) - 2e6 * loanValue(0.03, 60),
    curve: rolled(0.031) - rolled(0.03),
    prepayment: (1.9e6 - expected) * loanValue(0.031, 59),
    newTrades: 0.4 * bondValue(0.031, 1 / 12),
    endedTrades: -0.3 * bondValue(0.031, 1 / 12),
    changedTerms: bondValue(0.031, 1 / 12, 0.052) - bondValue(0.031, 1 / 12),
    assumptions: 1.9e6 * (loanValue(0.031, 59, 0.15) - loanValue(0.031, 59)),
  };
  for (const [name, amount] of Object.entries(parts)) expect(amount, name).toBeCloseTo(plain[name] ?? 0, 4);
  expect(estimates.curve! / plain.curve).toBeCloseTo(1, 2);
  expect(counts).toEqual({ matched: 2, newTrades: 1, endedTrades: 1, changedTerms: 1 });
  expect(groups![1].parts).toMatchObject({
    prepayment: parts.prepayment,
    newTrades: 0,
    residual: expect.closeTo(0, 4),
  });
});

const SEASONED = { notional: 1e7, rate: 0.035, start: "2024-04-02", maturity: "2028-04-02", frequency: "quarterly" };
const ROLLING = [
  { type: "swap", side: "payer", currentFixing: 0.028 },
  { type: "floating-loan", floatSpread: 0.01, amortisation: "linear" },
  { type: "floating-loan", floatSpread: 0.01, couponFloor: 0.02, prepayment: "cpr:10" },
  { type: "floor", currentFixing: 0.028 },
  { type: "mortgage", frequency: "monthly", amortisation: "annuity", floatSpread: 0.02, fixedPeriod: "2025-04-02" },
  {
    type: "mortgage",
    frequency: "monthly",
    amortisation: "annuity",
    prepayment: "logistic:4:30:-3:2.5+turnover:5",
    mortgageSpread: 0,
    default: "cdr:2",
    severity: 0.3,
  },
  { type: "term-deposit", rate: 0.03, withdrawal: 0.1 },
  { type: "bond", maturity: "2025-04-02" },
];

test.each(["plain", "usd-sofr", "eur-euribor"])(
  "under %s, with rates that stand still, whatever rolls over a payment earns the short rate",
  async (conventions) => {
    const portfolio = ROLLING.map((terms, i) => ({
      ...SEASONED,
      ...terms,
      id: `${i} ${terms.type}`,
      group: `${i} ${terms.type}`,
    }));
    const [from, to] = ["2025-03-14", "2025-04-14"].map((date) =>
      close({ market: marketOf(date, 0.03, { conventions }), sigma: 1e-6, portfolio }),
    );
    const { groups } = await explain({ from, to: { ...to, portfolio: [] } });
    const growth = Math.expm1(0.03 * (conventions === "plain" ? 1 / 12 : 31 / 365));
    for (const { name, start, parts } of groups!) {
      // Cash is not lent again, which loses at most a month's interest on it.
      const [least, most] = [start * growth, (start + parts.cash) * growth].sort((a, b) => a - b);
      expect([parts.carry > least - 60, parts.carry < most + 60, parts.cash !== 0], name).toEqual([true, true, true]);
    }
  },
);

test("a rate that was fixed otherwise than expected counts with the curve, and an expired option has ended", async () => {
  const swap = { ...SEASONED, id: "swap", type: "swap", side: "payer", currentFixing: 0.028 };
  const expiring = { ...option, start: "2025-04-01" };
  const [from, to] = [
    close({ portfolio: [swap, expiring] }),
    close({ market: marketOf(APRIL), portfolio: [{ ...swap, currentFixing: 0.04 }] }),
  ];
  const { parts } = await explain({ from, to });
  expect(parts.curve).toBeCloseTo(1e7 * (0.01 - Math.expm1(0.0075)) * Math.exp(-0.03 * (0.25 - 13 / 365)), 4);
  expect(parts.endedTrades).toBeCloseTo(-(await revalue({ ...from, portfolio: [expiring] })).total.value, 6);
  expect([parts.changedTerms, parts.residual]).toEqual([0, expect.closeTo(0, 6)]);
});

test("on random books and months, the parts add up and leave under 1% as a residual", async () => {
  const held = fc.record({
    kind: fc.nat(ROLLING.length - 1),
    size: fc.constantFrom(1, -0.5, 2),
    left: fc.constantFrom(0, 0.9, 0.97, 1),
    isNew: fc.boolean(),
  });
  const month = fc.record({
    days: fc.integer({ min: 1, max: 70 }),
    move: fc.integer({ min: -50, max: 50 }),
    conventions: fc.constantFrom("plain", "usd-sofr"),
  });
  const property = fc.asyncProperty(
    fc.array(held, { minLength: 2, maxLength: 5 }),
    month,
    async (book, { days, move, conventions }) => {
      const tradeOf = ({ kind, size }: any, i: number) => ({
        ...SEASONED,
        ...ROLLING[kind],
        id: String(i),
        notional: 1e7 * size,
      });
      const date = new Date(Date.UTC(2025, 2, 14 + days)).toISOString().slice(0, 10);
      const { start, end, parts } = await explain({
        from: close({
          market: marketOf("2025-03-14", 0.03, { conventions }),
          portfolio: book.map(tradeOf).filter((_, i) => i === 0 || !book[i].isNew),
        }),
        to: close({
          ...{ market: marketOf(date, 0.03 + move / 1e4, { conventions }), sigma: 0.011 },
          portfolio: book.flatMap((one, i) => (one.left ? tradeOf({ ...one, size: one.size * one.left }, i) : [])),
        }),
      });
      const amounts = Object.values(parts);
      expect(amounts.reduce((sum, amount) => sum + amount)).toBeCloseTo(end - start, 5);
      expect(Math.abs(parts.residual)).toBeLessThan(0.01 * amounts.reduce((sum, amount) => sum + Math.abs(amount), 0));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test("two configs that differ in an exchange rate differ in fx alone", async () => {
  file("curve.csv", "instrument,tenor,rate_pct\nzero,1Y,3");
  file("book.csv", "id,currency,type,notional,rate_pct,maturity\na,EUR,bond,100,0,1Y\nb,USD,bond,200,0,2Y");
  const configOf = (fx: number) =>
    file(
      `${fx}.json`,
      JSON.stringify({ portfolio: "book.csv", curve: "curve.csv", currency: "EUR", markets: { EUR: {}, USD: { fx } } }),
    );
  const { start, end, parts, groups } = await quietly(
    "explain",
    "--from",
    configOf(0.9),
    "--to",
    configOf(0.95),
    "--group-by",
    "currency",
  );
  expect([parts.fx, end - start, groups[1].parts.fx]).toEqual(
    new Array(3).fill(expect.closeTo(10 * Math.exp(-0.06), 9)),
  );
});

test("closes in the wrong order are refused, and trades without dates are warned of", async () => {
  await expect(explain({ from: close({ market: marketOf(APRIL) }), to: close() })).rejects.toThrow("swap them");
  const portfolio = [{ ...bond, start: undefined, maturity: "3Y" }];
  const { warnings, parts } = await explain({
    from: close({ portfolio }),
    to: close({ portfolio, market: marketOf(APRIL) }),
  });
  expect([warnings, parts.residual]).toEqual([[expect.stringContaining("give dates")], expect.closeTo(0, 6)]);
});
