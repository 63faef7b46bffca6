import fc from "fast-check";
import { expect, it } from "vitest";
import { periodsOf } from "../../src/contracts/resolve/periods.js";
import { presentValue, spreadCurve } from "../../src/contracts/strips.js";
import { datedTerms, resolveTrade } from "../../src/contracts/trade.js";
import { LoanReader } from "../../src/engine/loans/valuer.js";
import { View } from "../../src/engine/loans/view.js";
import { buildMarket } from "../../src/market/market.js";
import { staged } from "../../src/pool/stages.js";
import { sharingSchedules } from "../../src/market/dates/shared-schedules.js";
import { timelineOf } from "../../src/market/dates/timeline.js";

import { solveFactored } from "../../src/math/cholesky.js";
import { dot } from "../../src/math/sums.js";
import { matern } from "../../src/pool/matern.js";
import { BUCKET } from "../../src/engine/flows/table.js";
import { RESULT } from "../../src/engine/loans/row.js";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { revalue } from "../../src/index.js";
import { NODE_DRIVERS } from "../../src/node/drivers.js";
import { takingEveryTask } from "../../src/book/every-task.js";
import { sketchRaw } from "../../src/pool/raw.js";
import { covarianceFactor, heldOutVariances } from "../../src/pool/regression.js";
import { largest, mortgage } from "../support/reference.js";
import { agencyTape, ON_TAPE, seeded, tape } from "../support/tape.js";

const { market } = ON_TAPE;
const runner = takingEveryTask(new LocalRunner(NODE_DRIVERS));
const sketches = (trades: any[], more: object = {}) =>
  sketchRaw(
    runner,
    {
      market,
      model: { name: "hull-white", meanReversion: 0.03 },
      settings: { backend: "wasm" },
      moves: [{}],
      measures: [],
      ...more,
    } as any,
    trades,
  );
const loans = [...tape(120, 1), ...agencyTape(40, 1).map((loan) => ({ ...loan, id: `agency ${loan.id}` }))].filter(
  ({ fixedPeriod = "9", floatSpread }) => floatSpread || fixedPeriod > "2024-06",
);

it("a sketch of a right that is never worth using is the loan without it", async () => {
  const dear = loans
    .filter(({ prepayment }) => !prepayment.startsWith("logistic"))
    .map((loan) => ({ ...loan, rate: -0.15 }));
  const idle = loans.filter(({ prepayment, floatSpread }) => prepayment.startsWith("logistic") && !floatSpread);
  const trades = [...dear, ...idle.map((loan) => ({ ...loan, prepayment: "logistic:0:0:-3:2" }))];
  const { rows } = await sketches(trades, { model: { name: "hull-white", meanReversion: 0.03, sigma: 1e-4 } });
  const plain = await revalue({ market, portfolio: trades.map((trade) => ({ ...trade, prepayment: "none" })) });
  expect(
    largest(plain.trades.map(({ value, notional }, i) => 1e4 * (rows[i][RESULT.value] - value / notional))),
  ).toBeLessThan(0.05);
});

it("a sketch's scheduled flows are the contract's", () => {
  const built = buildMarket(market);
  const view = new View({}, built, { name: "hull-white", meanReversion: 0.03 });
  const reader = new LoanReader(market);
  const fixedRate = loans.filter(({ floatSpread }) => !floatSpread);
  expect(fixedRate.length).toBeGreaterThan(100);
  for (const trade of fixedRate) {
    const { flows, contract } = resolveTrade(trade, market, built);
    const expected = presentValue(flows, spreadCurve(built.discountCurve, contract.spread));
    expect(staged(reader.read(trade)!, view).scheduled, trade.id).toBeCloseTo(expected, 12);
  }
});

it("a sketch expects all the principal back, and its flows are about worth its value", async () => {
  const trades = loans.map((loan, i) => ({ ...loan, notional: 1, group: String(i) }));
  const { rows, flows } = await sketches(trades, { flows: { ends: [100], moves: [0] } });
  expect(flows).toHaveLength(trades.length);
  for (const { group, sums } of flows!) {
    const { principal, prepaid, presentValue } = BUCKET.read((offset) => sums[0].exact[offset]);
    const onTree = !trades[Number(group)].prepayment.startsWith("logistic");
    expect(principal + prepaid).toBeCloseTo(1, 5);
    expect(1e4 * Math.abs(presentValue - rows[Number(group)][RESULT.value]), group).toBeLessThan(onTree ? 100 : 0.05);
  }
});

it("no sketch depends on the loans beside it", async () => {
  const { rows } = await sketches(loans);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray([...loans.keys()], { minLength: 1, maxLength: 70 }), async (places) => {
      expect((await sketches(places.map((i) => loans[i]))).rows).toEqual(places.map((i) => rows[i]));
    }),
    { seed: 1, numRuns: 8 },
  );
});

it("a loan accrues from its own date, though another's is moved to the same business day", () => {
  const shared = sharingSchedules(market);
  const accrued = (day: string) =>
    periodsOf(
      datedTerms(mortgage({ start: `2022-07-${day}`, maturity: `2024-07-${day}`, frequency: "annual" }), shared),
    ).accruedTo(0, 0);
  // Under 30/360, from July 2023 to 19 March.
  expect([accrued("05"), accrued("04")]).toEqual([254 / 360, 255 / 360].map((years) => expect.closeTo(years, 12)));
});

it.each(["usd-sofr", "plain"] as const)(
  "shared schedules give each loan its own instalments under %s",
  (conventions) => {
    const dating = { ...market, conventions };
    const shared = sharingSchedules(dating);
    const dayAt = (days: number) => new Date(Date.parse(market.date) + 86_400_000 * days).toISOString().slice(0, 10);
    const terms = fc.record({
      start: fc.integer({ min: -900, max: 20 }).map(dayAt),
      // Few days of the month, so that many loans share.
      maturity: fc
        .tuple(fc.integer({ min: 2025, max: 2029 }), fc.constantFrom("03-19", "05-31", "11-30"))
        .map((parts) => parts.join("-")),
      frequency: fc.constantFrom("monthly", "annual"),
      dayCount: fc.constantFrom(undefined, "act/act-icma"),
      stub: fc.constantFrom(undefined, undefined, "short-back"),
      paymentDelayDays: fc.constantFrom(undefined, 14),
      firstPayment: fc.constantFrom(undefined, undefined, "2024-02-01", "2024-06-15"),
    });
    const seen = (trade: any, timeline: any) => {
      const { accruedTo, firstPayment, ...debt } = periodsOf(datedTerms(trade, timeline));
      return { ...debt, accrued: accruedTo(0, 0), opens: firstPayment < 0 ? "past" : firstPayment };
    };
    fc.assert(
      fc.property(terms, (own) => {
        expect(seen(mortgage(own), shared)).toEqual(seen(mortgage(own), timelineOf(dating)));
      }),
      { seed: 1, numRuns: 400 },
    );
  },
);

it("a sketch's derivative by the level of rates is that of drawing it again", async () => {
  // The larger shift is beyond those that derivatives serve.
  const sizes = [1e-4, -1e-4, 26e-4, -26e-4];
  const moves = sizes.map((size) => ({ shift: { years: [0], rates: [size] } }));
  const slopes = [0, 2].map((i) => [1, 2].map((move) => [i + move, 0.5 / sizes[i + move - 1]]));
  const { rows } = await sketches(
    loans.filter(({ group }) => group !== "commercial"),
    { moves: [{}, ...moves], measures: slopes },
  );
  for (const row of rows) {
    const [slope, redrawn] = row.subarray(RESULT.measures);
    expect(Math.abs(slope - redrawn)).toBeLessThan(0.03 * Math.max(1, Math.abs(redrawn)));
  }
});

it("the miss on a point that is held out is that of a fit without it", () => {
  const random = seeded(99);
  const places = Float64Array.from({ length: 12 }, () => 3 * random());
  const observed = places.map(Math.sin);
  const fit = (values: Float64Array, targets: Float64Array) => {
    const [factor, coefficients] = [covarianceFactor({ size: 1, values }, 1e-4), targets.slice()];
    solveFactored(factor, values.length, coefficients);
    return { factor, coefficients };
  };
  const { factor, coefficients } = fit(places, observed);
  heldOutVariances(factor, places.length).forEach((variance, held) => {
    const [others, targets] = [places, observed].map((all) => all.filter((_, i) => i !== held));
    const kernels = others.map((place) => matern((place - places[held]) ** 2));
    const predicted = dot(kernels, fit(others, targets).coefficients);
    expect(coefficients[held] * variance).toBeCloseTo(observed[held] - predicted, 8);
  });
});
