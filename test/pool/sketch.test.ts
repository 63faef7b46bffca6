import fc from "fast-check";
import { expect, it } from "vitest";
import { periodsOf } from "../../src/contracts/resolve/periods.js";
import { presentValue, spreadCurve } from "../../src/contracts/strips.js";
import { datedTerms, resolveTrade } from "../../src/contracts/trade.js";
import { timelineOf } from "../../src/market/dates/timeline.js";
import { buildMarket } from "../../src/market/market.js";
import { solveFactored } from "../../src/math/cholesky.js";
import { dot } from "../../src/math/sums.js";
import { matern } from "../../src/pool/matern.js";
import { covarianceFactor, heldOutVariances } from "../../src/pool/regression.js";
import { sharingSchedules } from "../../src/pool/shared-schedules.js";
import { Sketch } from "../../src/pool/sketch.js";
import { mortgage } from "../support/reference.js";
import { ON_TAPE, seeded, tape } from "../support/tape.js";

const { market } = ON_TAPE;
const jobWith = (moves: object[], measures: number[][][]): any => ({
  market,
  model: { name: "hull-white", meanReversion: 0.03 },
  moves: [{}, ...moves],
  measures,
});
const loans = fc.constantFrom(...tape(200, 1));
const SEEDED = { seed: 1, numRuns: 60 };

it("a sketch's scheduled flows are the contract's, and it expects all the principal back", () => {
  const sketch = new Sketch(jobWith([], []));
  const built = buildMarket(market);
  fc.assert(
    fc.property(loans, (trade) => {
      fc.pre(sketch.read(trade));
      const {
        flows,
        contract: { spread },
      } = resolveTrade(trade, market, built);
      expect(sketch.scheduled).toBeCloseTo(presentValue(flows, spreadCurve(built.discountCurve, spread)), 12);
      // With no interest and no penalty, what is paid is principal.
      fc.pre(sketch.read({ ...trade, servicingFee: trade.rate, penalty: 0 }));
      sketch.expect();
      const paid = sketch.flows.amounts.slice(0, sketch.loan.periods);
      expect(paid.reduce((sum, amount) => sum + amount)).toBeCloseTo(1, 10);
    }),
    SEEDED,
  );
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

it("a sketch's derivative by the level of rates is that of drawing it again", () => {
  // The larger shift is beyond those that derivatives serve.
  const sizes = [1e-4, -1e-4, 26e-4, -26e-4];
  const moves = sizes.map((size) => ({ shift: { years: [0], rates: [size] } }));
  const slopes = [0, 2].map((i) => [1, 2].map((move) => [i + move, 0.5 / sizes[i + move - 1]]));
  const sketch = new Sketch(jobWith(moves, slopes));
  fc.assert(
    fc.property(loans, (trade) => {
      fc.pre(sketch.read(trade) && trade.group !== "commercial");
      sketch.expect();
      sketch.measure();
      expect(Math.abs(sketch.measures[0] / sketch.measures[1] - 1)).toBeLessThan(0.03);
    }),
    SEEDED,
  );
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
