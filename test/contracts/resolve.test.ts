import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loanBalances } from "../../src/contracts/amortisation.js";
import { checkTrades } from "../../src/contracts/checks/trades.js";
import { resolveTrade } from "../../src/contracts/trade.js";
import { buildMarket } from "../../src/market/market.js";
import { flowValue } from "../support/flow-value.js";

const flat = (rate) => [{ instrument: "zero" as const, tenor: "1Y", rate }];
const PLAIN = { curve: flat(0.04) };
const SOFR = { curve: flat(0.04), date: "2024-03-19", conventions: "usd-sofr" };
const close = (values, digits = 12) => values.map((x) => expect.closeTo(x, digits));
const days = (iso) => (Date.parse(iso) - Date.parse(SOFR.date)) / 86_400_000;

const trade = (terms): any => ({ id: "t", notional: 1, rate: 0.05, maturity: "3Y", ...terms });

function resolved(terms, data: any = PLAIN) {
  expect(checkTrades([trade(terms)], data)).toEqual([]);
  return resolveTrade(trade(terms), data, buildMarket(data));
}

/** Today's value of using a right whatever happens. */
function forwardValue({ option, contract: { spread } }, right, data) {
  const { discountCurve } = buildMarket(data);
  const discount = (t) => discountCurve.discount(t) * Math.exp(-spread * t);
  let bond = 0;
  for (let j = right.firstFlow; j < right.endFlow; j++)
    bond += option.flows.amounts[j] * discount(option.flows.times[j]);
  return option.side * (bond - right.strike * discount(right.strikeTime));
}

describe("loans and bonds", () => {
  test.each([0, 1e-12])("an annuity of 120,000 over 360 months at a rate of %d pays 333.3333", (rate) => {
    const { amounts } = resolved({ type: "mortgage", amortisation: "annuity", rate, maturity: "30Y" }).flows;
    expect(amounts.map((amount) => 120_000 * amount)).toEqual(close(Array(360).fill(1000 / 3), 6));
  });

  test("balances follow the closed forms", () => {
    expect(loanBalances(0.1, "annuity", [1, 1, 1])).toEqual(
      close([0, 1, 2, 3].map((k) => (1.1 ** 3 - 1.1 ** k) / (1.1 ** 3 - 1))),
    );
    expect(loanBalances(0.1, "linear", [1, 1, 1, 1])).toEqual([1, 0.75, 0.5, 0.25, 0]);
    expect(loanBalances(0.1, "savings", [1, 1])).toEqual([1, 1, 0]);
  });

  test("a loan at the curve's own rate is worth par, whatever its schedule and fixed period", () => {
    const terms = fc.record({
      amortisation: fc.constantFrom("bullet", "annuity", "linear", "savings"),
      months: fc.integer({ min: 1, max: 360 }),
      level: fc.integer({ min: -100, max: 1200 }),
    });
    const worthPar = fc.property(terms, ({ amortisation, months, level }) => {
      const loan = trade({
        type: "mortgage",
        amortisation,
        maturity: "30Y",
        fixedPeriod: `${months}M`,
        rate: 12 * Math.expm1(level / 12e4),
      });
      expect(flowValue(loan, { curve: flat(level / 1e4) })).toBeCloseTo(1, 11);
    });
    fc.assert(worthPar, { seed: 7, numRuns: 50 });
  });

  test("a pass-through amortises at the borrowers' rate, and pays that less the servicing fee", () => {
    const terms = { type: "pass-through", rate: 0.06, servicingFee: 0.005, amortisation: "annuity", maturity: "30Y" };
    expect(resolved(terms).flows.amounts[0]).toBeCloseTo(0.005 / (1 - 1.005 ** -360) - 0.005 / 12, 14);
  });

  test("a 10% bond that is called at 103 on its next coupon date pays 108", () => {
    const data = { curve: flat(0) };
    const terms = { type: "callable-bond", rate: 0.1, frequency: "semiannual", penalty: 0.03 };
    const contract: any = resolved(terms, data);
    expect(flowValue(trade(terms), data) - forwardValue(contract, contract.option.rights[0], data)).toBeCloseTo(
      1.08,
      13,
    );
  });

  test("a call one day after a coupon keeps its date, and its strike holds that day's interest", () => {
    const { rights } = resolved({ type: "callable-bond", firstCall: "1Y1D" }).option!;
    expect(rights.map(({ time, strike, firstFlow }) => [time, strike, firstFlow])).toEqual([
      close([1 + 1 / 365, 1 + 0.05 / 365, 1]),
      [2, 1, 2],
    ]);
  });

  test("a seasoned bond pays its whole next coupon, shows what has accrued, and is called with notice at its schedule's prices", () => {
    const callSchedule = [
      { time: "2023-07-15", price: 1.03 },
      { time: "2024-04-01", price: 1.025 },
      { time: "2025-01-15", price: 1.02 },
      { time: "2025-07-15", price: 1.01 },
    ];
    const terms = {
      type: "callable-bond",
      start: "2020-01-15",
      maturity: "2026-01-15",
      frequency: "semiannual",
      callSchedule,
      notice: "30D",
    };
    const { flows, accrued, option } = resolved(terms, SOFR);
    expect(flows.amounts).toEqual(close([0.025, 0.025, 0.025, 1.025]));
    expect(accrued).toBeCloseTo((0.05 * 64) / 360, 15);
    // Notice for April's call was due before today, and 15 June 2025 is a Sunday.
    expect(option!.rights.map(({ time, strikeTime, strike }) => [365 * time, 365 * strikeTime, strike])).toEqual([
      close([days("2024-12-16"), days("2025-01-15"), 1.02], 9),
      close([days("2025-06-13"), days("2025-07-15"), 1.01], 9),
    ]);
  });

  test("an allowance is of the original principal, by loan year or by calendar year", () => {
    const terms = {
      type: "mortgage",
      frequency: "quarterly",
      maturity: "2Y",
      prepayment: "partial:20",
      originalNotional: 2,
    };
    expect(resolved(terms).option!.policy).toEqual({ kind: "partial", allowance: 0.4, years: [0, 0, 0, 0, 1, 1, 1] });
    expect(resolved({ ...terms, age: "6M" }).option!.policy).toMatchObject({ years: [0, 0, 1, 1, 1, 1, 2] });
    for (const conventions of ["plain", "usd-sofr"]) {
      expect(resolved(terms, { ...SOFR, conventions }).option!.policy).toMatchObject({
        years: [2024, 2024, 2024, 2025, 2025, 2025, 2025],
      });
    }
  });

  test.each([
    ["cpr:6", { kind: "constant", cpr: 0.06 }],
    ["PSA:150", { kind: "constant", cpr: 0.09, seasoningYears: 2.5 }],
    ["step:20:0.5+seasoning:24", { kind: "step", max: 0.2, threshold: 0.005, seasoningYears: 2 }],
    [
      "logistic:3:17:-2.5:2;burnout:0.1",
      { kind: "logistic", base: 0.03, range: 0.17, slope: -250, shift: 2, burnout: 0.1 },
    ],
  ])("%s becomes its rule in decimals", (prepayment, rule) => {
    expect(resolved({ type: "mortgage", prepayment, start: "-2Y" }).option!.policy).toEqual({
      kind: "behavioural",
      rule,
      mortgageSpread: 0,
      age: 2,
    });
  });
});

describe("swaps and options on them", () => {
  test("a swap at its quote is worth nothing under every convention, with a discount curve or without", () => {
    const curve = ["1Y", "5Y", "10Y"].map((tenor, i) => ({ instrument: "swap", tenor, rate: 0.05 - 0.004 * i }));
    for (const conventions of ["plain", "usd-sofr", "eur-estr", "eur-euribor", "gbp-sonia"]) {
      for (const discountCurve of [undefined, flat(0.02)]) {
        const swap = trade({ type: "swap", side: "payer", rate: 0.046, maturity: "5Y" });
        expect(flowValue(swap, { curve, discountCurve, conventions, date: "2024-05-29" }), conventions).toBeCloseTo(
          0,
          12,
        );
      }
    }
  });

  test("floating coupons come from the projection curve, and the discount curve and spread discount them", () => {
    const swap = trade({ type: "swap", side: "payer", spread: 0.01, amortisation: "linear" });
    const annuity = [1, 2, 3].reduce((sum, t) => sum + ((4 - t) / 3) * Math.exp(-0.03 * t), 0);
    expect(flowValue(swap, { curve: flat(0.04), discountCurve: flat(0.02) })).toBeCloseTo(
      (Math.expm1(0.04) - 0.05) * annuity,
      14,
    );
  });

  test("a running period pays its fixing: a term rate in full, an overnight rate so far", () => {
    const swap = { type: "swap", side: "receiver", currentFixing: 0.03 };
    const term = resolved({ ...swap, start: "-3M", maturity: "9M" });
    expect([term.flows.times, term.flows.amounts, term.accrued]).toEqual([
      [0.75],
      close([0.02]),
      expect.closeTo(0.005, 14),
    ]);
    const { flows } = resolved({ ...swap, start: "2023-06-20", maturity: "2024-06-20" }, SOFR);
    const floating = (1 + (0.03 * 273) / 360) * Math.exp((0.04 * 93) / 365) - 1;
    expect([...flows.times, ...flows.amounts]).toEqual(
      close([days("2024-06-24") / 365, (0.05 * 366) / 360 - floating]),
    );
    expect(resolved({ type: "cap", start: "-3M", maturity: "9M", currentFixing: 0.06 }).flows.amounts).toEqual(
      close([0.01]),
    );
  });

  test("each right of a Bermudan enters its forward swap, and a cap's rights add up to the payer swap", () => {
    const data = { ...SOFR, discountCurve: flat(0.03) };
    const terms = { side: "payer", maturity: "2028-06-15", spread: 0.005 };
    const swapFrom = (year) => flowValue(trade({ ...terms, type: "swap", start: `${year}-06-15` }), data);
    const bermudan: any = resolved({ ...terms, type: "bermudan", start: "2021-06-15", notice: "5BD" }, data);
    expect(bermudan.option.rights.map((right) => forwardValue(bermudan, right, data))).toEqual(
      close([2024, 2025, 2026, 2027].map(swapFrom)),
    );
    expect(365 * bermudan.option.rights[0].time).toBeCloseTo(days("2024-06-10"), 9);
    const cap: any = resolved({ ...terms, type: "cap", start: "2025-06-15" }, data);
    expect(cap.option.rights.reduce((sum, right) => sum + forwardValue(cap, right, data), 0)).toBeCloseTo(
      swapFrom(2025),
      13,
    );
  });

  test("an amortising swap's receiver holds the mortgage less its principal, and its payer the opposite", () => {
    const terms = { maturity: "5Y", frequency: "annual", amortisation: "annuity", prepayment: "step:20" };
    const { flows, option }: any = resolved({ ...terms, type: "mortgage" });
    const receiver = resolved({ ...terms, type: "amortising-swap", side: "receiver" });
    expect(receiver.flows).toEqual({ times: [0, ...flows.times], amounts: close([-1, ...flows.amounts]) });
    expect(receiver.option).toEqual({ ...option, flows: { times: flows.times, amounts: close(flows.amounts) } });
    expect(resolved({ ...terms, type: "amortising-swap", side: "payer" }).option).toMatchObject({
      position: 1,
      side: 1,
    });
  });

  test("dates after a scheduled notional reaches 0 carry no right", () => {
    const notionalSchedule = [
      { time: "2Y", notional: 50 },
      { time: "4Y", notional: 0 },
    ];
    const { periods, rights } = resolved({
      type: "bermudan",
      side: "payer",
      notional: 100,
      start: "1Y",
      maturity: "6Y",
      notionalSchedule,
    }).option!;
    expect(periods.map(({ balance }) => balance).slice(0, 3)).toEqual([1, 0.5, 0.5]);
    expect(rights.map(({ time }) => time)).toEqual([1, 2, 3]);
  });
});

describe("today and the past", () => {
  test("past rights are gone and today's is kept", () => {
    const timesOf = (terms) =>
      resolved(terms, { ...SOFR, conventions: "plain" }).option!.rights.map(({ time }) => time);
    expect(timesOf({ type: "bermudan", side: "payer", start: "2022-03-19", maturity: "2027-03-19" })).toEqual([
      0, 1, 2,
    ]);
    expect(timesOf({ type: "swaption", side: "payer", start: "2024-03-19" })).toEqual([0]);
    expect(timesOf({ type: "callable-bond", start: "2022-03-19" })).toEqual([0, 1, 2]);
    expect(timesOf({ type: "callable-bond", firstCall: "0D" })).toEqual([0, 1, 2]);
  });

  test.each([
    { type: "bond", maturity: "2024-03-19" },
    { type: "mortgage", start: "2010-01-05", maturity: "2020-01-05", prepayment: "optimal" },
    { type: "swap", side: "payer", start: "2019-03-01", maturity: "2024-03-01" },
    { type: "swaption", side: "payer", start: "2024-03-18" },
    { type: "floor", maturity: "2023-01-01" },
    { type: "swap", side: "payer", maturity: "0D" },
  ])("%j has matured", (terms) => {
    expect(resolved(terms, SOFR)).toEqual({
      contract: expect.anything(),
      flows: { times: [], amounts: [] },
      matured: true,
    });
  });
});

describe("checkTrades", () => {
  test.each([
    [{ type: "swap" }, "side", /needs a side/],
    [{ type: "swap", side: "payer", start: "-2M", maturity: "10M" }, "current_fixing_pct", /began before today/],
    [{ type: "bermudan", side: "payer", start: "5Y" }, "maturity", /counts from today/],
    [{ type: "bond", maturity: "2031-01-01" }, "maturity", /--date/],
    [{ type: "bond", maturity: "1000Y" }, "maturity", /at most 150Y/],
    [{ type: "bond", rate: 4.5 }, "rate_pct", /450%/],
    [{ type: "bond", notional: "1" }, "notional", /expected a number/],
    [{ type: "bond", firstCall: "1Y" }, "first_call", /callable-bond/],
    [{ type: "mortgage", prepayment: "cpr:120" }, "prepayment", /0 to 100/],
    [{ type: "mortgage", fixedPeriod: "5Y" }, "fixed_period", /no later than the maturity/],
    [
      {
        type: "callable-bond",
        callSchedule: [
          { time: "2Y", price: 1 },
          { time: "1Y", price: 1 },
        ],
      },
      "call_schedule",
      /ascending/,
    ],
  ])("%j is refused", (terms, column, message) => {
    expect(checkTrades([trade(terms)], {})).toEqual([
      { file: "trades", row: 1, column, message: expect.stringMatching(message) },
    ]);
  });

  test("a repeated id names the earlier row", () => {
    expect(checkTrades([trade({ type: "bond" }), trade({ type: "bond" })], {})).toMatchObject([
      { row: 2, column: "id", message: expect.stringMatching(/row 1/) },
    ]);
  });

  test("whatever it passes resolves to finite numbers at ascending times from today on", () => {
    const time = fc.oneof(
      fc.integer({ min: -30, max: 60 }).map((n) => `${n}M`),
      fc
        .integer({ min: -400, max: 900 })
        .map((n) => new Date(Date.parse(SOFR.date) + n * 86_400_000).toISOString().slice(0, 10)),
    );
    const rarely = (value) =>
      fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });
    const terms = fc.record({
      type: fc.constantFrom(
        "swap",
        "swaption",
        "bermudan",
        "cap",
        "bond",
        "callable-bond",
        "mortgage",
        "amortising-swap",
      ),
      side: fc.constant("receiver"),
      currentFixing: fc.constant(0.03),
      start: fc.option(time, { nil: undefined }),
      maturity: time,
      frequency: fc.constantFrom("annual", "quarterly", "monthly"),
      amortisation: fc.constantFrom("bullet", "annuity", "linear"),
      prepayment: rarely(fc.constantFrom("optimal", "cpr:5", "partial:10")),
      firstCall: rarely(time),
      fixedPeriod: rarely(time),
      notice: rarely(fc.constantFrom("45D", "3BD")),
      stub: rarely(fc.constantFrom("long-front", "short-back", "long-back")),
      notionalSchedule: rarely(fc.tuple(fc.record({ time, notional: fc.constantFrom(0, 0.5, 2) }))),
    });
    const ascends = (times) => times.every((t, i) => (i === 0 ? t >= 0 : t > times[i - 1]));
    let passed = 0;
    const sound = fc.property(terms, fc.constantFrom("plain", "usd-sofr", "eur-euribor"), (drawn, conventions) => {
      const data: any = { ...SOFR, conventions };
      if (checkTrades([trade(drawn)], data).length > 0) return;
      passed++;
      const contract = resolveTrade(trade(drawn), data, buildMarket(data));
      const { flows, option } = contract;
      expect(JSON.stringify(contract)).not.toContain("null");
      expect(
        [flows.times, option?.flows.times ?? [], option?.rights.map(({ time }) => time) ?? []].every(ascends),
      ).toBe(true);
      const compounded = drawn.type === "cap" && conventions === "usd-sofr";
      for (const { time, strikeTime, firstFlow } of option?.rights ?? []) {
        expect(time > strikeTime).toBe(compounded);
        expect(Math.max(time, strikeTime)).toBeLessThan(option!.flows.times[firstFlow]);
      }
    });
    fc.assert(sound, { seed: 8, numRuns: 3000 });
    expect(passed).toBeGreaterThan(600);
  });
});
