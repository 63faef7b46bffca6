import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { revalue } from "../../src/index.js";

const ZERO = (years: number) => 0.03 + 0.001 * years;
const discount = (years: number) => Math.exp(-ZERO(years) * years);
const market = {
  curve: Array.from({ length: 10 }, (_, i) => ({ instrument: "zero" as const, tenor: `${i + 1}Y`, rate: ZERO(i + 1) })),
};
const flat = (rate) => ({ curve: [{ instrument: "zero" as const, tenor: "1Y", rate }] });
const MODELS = [
  ["hull-white", 0.01],
  ["cheyette", 0.01],
  ["cir++", 0.05],
] as const;
const K = 0.036;
/** On a notional of 10,000, values are in basis points. */
const IAS = { type: "amortising-swap", side: "receiver", notional: 1e4, rate: K, maturity: "10Y" };
const LOAN = { type: "mortgage", notional: 1e4, rate: 0.05, maturity: "10Y", amortisation: "annuity" };

async function value(trades: object[], options = {}) {
  const portfolio = trades.map((trade, i) => ({ id: String(i), ...trade })) as any;
  return (await revalue({ market, sigma: 0.01, threads: 1, portfolio, ...options })).trades;
}

/** The industry's month-by-month formulas: a level payment on what is left, then the single monthly mortality. */
function poolFlows(rate, fee, months, cprAt) {
  let balance = 1e4;
  return Array.from({ length: months }, (_, i) => {
    const payment = (balance * (rate / 12)) / (1 - (1 + rate / 12) ** (i - months));
    const scheduled = payment - (balance * rate) / 12;
    const principal = scheduled + (balance - scheduled) * (1 - (1 - cprAt(i + 1)) ** (1 / 12));
    const cash = principal + (balance * (rate - fee)) / 12;
    balance -= principal;
    return { years: (i + 1) / 12, principal, cash };
  });
}
const worth = (flows, rate) => flows.reduce((sum, { years, cash }) => sum + cash * Math.exp(-rate * years), 0);
const lifeOf = (flows) => flows.reduce((sum, { years, principal }) => sum + (years * principal) / 1e4, 0);

describe.each(MODELS)("under %s", (model, sigma) => {
  const simulated = { model, sigma, method: "mc", paths: 65_536 };

  test("with constant prepayment, the simulated swap is within 0.2 bp of Casamassima et al.'s eq. 3.9", async () => {
    const cpr = 0.12;
    const factors = {
      bullet: () => 1 - cpr,
      annuity: (i) => 1 + (K * (cpr - 1)) / (1 - (1 + K) ** (i - 11)) + K - cpr * (K + 1),
      linear: (i) => ((1 - cpr) * (10 - i)) / (11 - i),
    };
    const trades = await value(
      Object.keys(factors).map((amortisation) => ({ ...IAS, amortisation, prepayment: "cpr:12" })),
      simulated,
    );
    Object.values(factors).forEach((factor, n) => {
      let exact = 0;
      for (let i = 1, notional = 1e4; i <= 10; notional *= factor(i++))
        exact += notional * (discount(i) * (K + 1) - discount(i - 1));
      expect(trades[n].method).toBe("mc");
      expect(Math.abs(trades[n].value - exact)).toBeLessThan(0.2);
    });
  });

  test("two periods under a step rule are within 0.2 bp of a swap less a floorlet (eq. 4.2)", async () => {
    const [ias] = await value([{ ...IAS, maturity: "2Y", amortisation: "annuity", prepayment: "step:60" }], simulated);
    const floor = { type: "floor", notional: 1e4, rate: K, start: "1Y", maturity: "2Y" };
    // At a constant volatility, Cheyette's floorlet is Hull-White's.
    const [floorlet] = await value([floor], {
      model: model === "cir++" ? model : "hull-white",
      sigma,
      method: "analytic",
    });
    const up = (1 + K) / (2 + K);
    const swap = 1e4 * (discount(1) * (K + 1) - 1 + up * (discount(2) * (K + 1) - discount(1)));
    expect(floorlet.value).toBeGreaterThan(30);
    expect(Math.abs(ias.value - (swap - 0.6 * up * floorlet.value))).toBeLessThan(0.2);
  });

  test("a pass-through with a balance-protected swap is worth par", async () => {
    const terms = {
      ...LOAN,
      frequency: "quarterly",
      prepayment: "logistic:4:35:-3:2.5",
      servicingFee: 0.005,
      mortgageSpread: 0.01,
    };
    const both = [
      { ...terms, type: "pass-through" },
      { ...terms, type: "amortising-swap", side: "payer" },
    ];
    const [bond, swap] = await value(both, { model, sigma, paths: 1024 });
    expect(Math.abs(swap.value)).toBeGreaterThan(50);
    expect(bond.value + swap.value).toBeCloseTo(1e4, 1);
  });
});

describe("PSA speeds", () => {
  const POOL = { ...LOAN, type: "pass-through", maturity: "30Y", rate: 0.095, servicingFee: 0.005 };

  test("a pass-through has the value and the average life of the standard month-by-month flows", async () => {
    const terms = fc.record({ speed: fc.nat(900), age: fc.nat(40), zeroBp: fc.integer({ min: 50, max: 3000 }) });
    await fc.assert(
      fc.asyncProperty(terms, async ({ speed, age, zeroBp }) => {
        const flows = poolFlows(
          0.095,
          0.005,
          360 - age,
          (month) => (0.06 * speed * Math.min(1, (age + month) / 30)) / 100,
        );
        const pool = { ...POOL, maturity: `${360 - age}M`, age: `${age}M`, prepayment: `psa:${speed}` };
        const [trade] = await value([pool], { market: flat(zeroBp / 1e4) });
        expect(trade.value).toBeCloseTo(worth(flows, zeroBp / 1e4), 7);
        expect(trade.averageLife).toBeCloseTo(lifeOf(flows), 9);
      }),
      { seed: 3, numRuns: 25 },
    );
  });

  test("the worked example of the Standard Formulas has its published price and average life", async () => {
    // A 9% pass-through of 9.5% loans at 150% PSA, paid 14 days late: at par it yields 9.10675%, and lives 9.77844 years.
    const [zero, delay] = [2 * Math.log(1 + 0.0910675 / 2), 14 / 360];
    const [trade] = await value([{ ...POOL, prepayment: "psa:150" }], { market: flat(zero) });
    expect(trade.value * Math.exp(-zero * delay)).toBeCloseTo(1e4, 1);
    expect(trade.averageLife + delay).toBeCloseTo(9.77844, 5);
  });

  test("the kernel's flows are the same", async () => {
    const flows = poolFlows(0.095, 0.005, 360, (month) => 0.09 * Math.min(1, month / 30));
    const [trade] = await value([{ ...POOL, prepayment: "psa:150" }], {
      market: flat(0.05),
      sigma: 0,
      method: "mc",
      paths: 64,
    });
    expect(Math.abs(trade.value - worth(flows, 0.05))).toBeLessThan(0.05);
  });
});

test("with no volatility, seasoning and burnout give the flows that their formulas do", async () => {
  const incentivePct = 100 * (0.06 - 0.01 - 12 * Math.expm1(0.035 / 12));
  const fresh = (4 + 35 / (1 + Math.exp(-3 * incentivePct + 2.5))) / 100;
  const cprAt = (month) => fresh * Math.min(1, (month + 6) / 24) * Math.exp((-0.2 * incentivePct * (month - 1)) / 12);
  const flows = poolFlows(0.06, 0, 120, cprAt);
  const loan = {
    ...LOAN,
    rate: 0.06,
    age: "6M",
    mortgageSpread: 0.01,
    prepayment: "logistic:4:35:-3:2.5+seasoning:24+burnout:0.2",
  };
  const [trade] = await value([loan], { market: flat(0.035), sigma: 0, paths: 64, averageLife: true });
  expect(Math.abs(trade.value - worth(flows, 0.035))).toBeLessThan(0.05);
  expect(trade.averageLife).toBeCloseTo(lifeOf(flows), 3);
});

test("Monte Carlo and the PDE agree on rules that depend on the state alone", async () => {
  const loans = ["step:25:0.5", "logistic:4:35:-3:2.5+seasoning:30"].map((prepayment) => ({
    ...LOAN,
    frequency: "quarterly",
    prepayment,
    mortgageSpread: 0.01,
    penalty: 0.005,
  }));
  const [simulated, solved] = [await value(loans), await value(loans, { method: "pde" })];
  simulated.forEach((trade, i) =>
    expect(Math.abs(trade.value - solved[i].value)).toBeLessThan(0.1 + 3 * trade.standardError),
  );
});

test("a loan that is far above the market and prepaid optimally lives until its first call", async () => {
  const [trade] = await value(
    [{ ...LOAN, amortisation: "bullet", rate: 0.2, firstCall: "2Y", frequency: "annual" }].map((loan) => ({
      ...loan,
      prepayment: "optimal",
    })),
    { averageLife: true, paths: 1024 },
  );
  expect(trade.averageLife).toBeCloseTo(2, 3);
});

test("pooled loans have the average lives that they have when valued in full", async () => {
  const loans = [0, 1].map((i) => ({
    ...LOAN,
    rate: 0.04 + 0.0037 * i,
    maturity: `${30 + i}M`,
    prepayment: "logistic:4:35:-3:2.5",
  }));
  const lives = (pool) => value(loans, { pool, averageLife: true, paths: 1024 });
  const [pooled, full] = [await lives("on"), await lives("off")];
  pooled.forEach(({ averageLife }, i) => expect(averageLife).toBeCloseTo(full[i].averageLife, 2));
});

test.each([
  ["a callable bond", { type: "callable-bond", notional: 1e4, rate: 0.05, maturity: "10Y", firstCall: "2Y" }],
  ["a mortgage", { ...LOAN, frequency: "quarterly", prepayment: "logistic:4:35:-3:2.5", mortgageSpread: 0.01 }],
  ["a PSA pass-through", { ...LOAN, type: "pass-through", prepayment: "psa:200", servicingFee: 0.005 }],
])("the option-adjusted spread of %s gives back its price", async (_, trade) => {
  const [{ oasBp, oasStandardErrorBp }] = await value([{ ...trade, price: 0.97 }], { paths: 4096 });
  const spread = oasBp / 1e4;
  expect(oasBp).toBeGreaterThan(50);
  expect((await value([{ ...trade, spread }], { paths: 4096 }))[0].value).toBeCloseTo(9700, 1);
  const [solved] = await value([{ ...trade, spread }], { method: "pde" });
  expect(Math.abs(solved.value - 9700)).toBeLessThan(0.5 + 20 * oasStandardErrorBp);
});
