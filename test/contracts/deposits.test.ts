/** Deposits that behave, against plain loops. The curve is flat at 3%. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { income, irrbb, readPortfolio, revalue } from "../../src/index.js";
import { scratch } from "../support/cli.js";
import { flatMarket } from "../support/reference.js";

const file = scratch();
const STILL = { sigma: 1e-7, threads: 1 };
const market = flatMarket(0.03);
const monthRate = (zero: number) => 12 * Math.expm1(zero / 12);
const sight = (terms: object = {}): any => ({
  id: "d",
  type: "sight-deposit",
  notional: -1e8,
  rate: 0.01,
  maturity: "4Y",
  coreShare: 0.8,
  ...terms,
});
const parallel = (size: number) => ({ name: String(size), shift: { years: [0], rates: [size] } });

function paidIn(
  month: number,
  shift: number,
  { passThrough = 0, passThroughDown = passThrough, lag = 0, couponFloor = 0 }: any,
) {
  const move = month < lag ? 0 : monthRate(0.03 + shift) - monthRate(0.03);
  return Math.max(couponFloor, 0.01 + (move > 0 ? passThrough : passThroughDown) * move);
}

const percent = (most: number) => fc.integer({ min: 0, max: most }).map((size) => size / 100);
const behaviour = fc.record({
  passThrough: percent(100),
  passThroughDown: percent(100),
  lag: fc.nat(7),
  couponFloor: fc.constantFrom(0, 0.005, 0.015),
});
const tradeOf = ({ lag, ...terms }: any) => sight({ ...terms, passThroughLag: `${lag}M` });
const shift = fc.constantFrom(-0.025, -0.005, 0.02);

test("a sight deposit's value under a shock is that of the rate that it passes on, down to its floor", async () => {
  const property = fc.asyncProperty(behaviour, shift, async (terms, size) => {
    const zero = 0.03 + size;
    let core = 0;
    for (let month = 0; month < 48; month++)
      core += Math.exp((-zero * (month + 1)) / 12) * (1 / 48 + ((1 - month / 48) * paidIn(month, size, terms)) / 12);
    const rest = Math.exp(-zero / 365) * (1 + Math.max(0.01, terms.couponFloor) / 365);
    const { scenarios } = await revalue({ market, ...STILL, portfolio: [tradeOf(terms)], scenarios: [parallel(size)] });
    expect(scenarios![0].value / 1e8).toBeCloseTo(-0.8 * core - 0.2 * rest, 7);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test("its income follows the same rate, on its whole balance or on what has not run off", async () => {
  const property = fc.asyncProperty(behaviour, shift, fc.boolean(), async (terms, size, runOff) => {
    const { scenarios } = await income({
      market,
      ...STILL,
      portfolio: [tradeOf(terms)],
      scenarios: [parallel(size)],
      runOff,
    });
    scenarios![0].buckets.forEach(({ income }, month) => {
      const balance = runOff ? 0.8 * (1 - month / 48) + (month === 0 ? (0.2 * 12) / 365 : 0) : 1;
      expect(income).toBeCloseTo((-1e8 * balance * paidIn(month, size, terms)) / 12, 2);
    });
  });
  await fc.assert(property, { seed: 2, numRuns: 25 });
});

test("a rate that follows rises and not falls costs a caplet for each month", async () => {
  const run = async (terms: object) =>
    (await revalue({ market, sigma: 0.01, meanReversion: 0, portfolio: [sight(terms)] })).total.value;
  let caplets = 0;
  for (let month = 1; month < 48; month++) {
    const price = 0.01 * Math.exp(0.03 / 12) * Math.sqrt(month / 12 / (2 * Math.PI));
    caplets += (Math.exp((-0.03 * (month + 1)) / 12) * (1 - month / 48) * price) / 12;
  }
  expect(
    ((await run({ passThrough: 0.5, passThroughDown: 0 })) - (await run({}))) / (-1e8 * 0.8 * 0.5 * caplets),
  ).toBeCloseTo(1, 3);
});

test("passing rates on takes its share off the delta, by adjoint and by bump alike", async () => {
  const deltaOf = async (passThrough: number, greeksBy: any) =>
    (
      await revalue({
        market,
        sigma: 0.002,
        greeks: ["delta"],
        greeksBy,
        portfolio: [sight({ rate: 0.03, passThrough })],
      })
    ).total.delta!.parallel;
  const whole = await deltaOf(0, "bump");
  for (const by of ["bump", "adjoint"]) expect((await deltaOf(0.6, by)) / whole).toBeCloseTo(0.4, 2);
});

test("a term deposit's withdrawals leave overnight, a fifth more or fewer under the supervisor's shocks", async () => {
  const deposit: any = {
    id: "t",
    type: "term-deposit",
    notional: -1e6,
    rate: 0.02,
    start: "-6M",
    maturity: "18M",
    withdrawal: 0.1,
    renewalMargin: 0,
  };
  const valueAt = (zero: number, share: number) =>
    -1e6 *
    (share * (1.01 + 0.02 / 365) * Math.exp(-zero / 365) +
      (1 - share) * (0.02 * Math.exp(-zero / 2) + 1.02 * Math.exp(-1.5 * zero)));
  const { value, scenarios, gap, income: earned } = await irrbb({ market, portfolio: [deposit], currency: "USD" });
  expect(value).toBeCloseTo(valueAt(0.03, 0.1), 4);
  expect(scenarios[0].value).toBeCloseTo(valueAt(0.05, 0.12), 4);
  expect(scenarios[1].value).toBeCloseTo(valueAt(0.01, 0.08), 4);
  expect(gap[0].liabilities).toBeCloseTo(-1e5, 6);
  expect(earned.scenarios[0].value).toBeCloseTo(
    -1e6 * (0.88 * 0.02 + 0.12 * (0.02 / 365 + (Math.expm1(0.05) * 364) / 365)),
    -1,
  );
});

test("on another type these terms are said not to be used, and a column of amounts stays unread", async () => {
  const bond = sight({ type: "bond", coreShare: undefined, passThrough: 0.5, withdrawal: 0.1 });
  expect((await revalue({ market, portfolio: [bond] })).warnings.join()).toMatch(
    /pass_through_pct is not used.*withdrawal_pct is not used/,
  );
  const book = file("book.csv", "type,notional,rate_pct,maturity,Withdrawal\nterm-deposit,-100000,2,1Y,5000");
  expect((await readPortfolio(book))[0].withdrawal).toBeUndefined();
});
