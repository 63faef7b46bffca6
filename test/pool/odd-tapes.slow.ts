/** Tapes with a few loans that are unlike the rest. The right figures are those of `--pool off`. */
import { expect, test } from "vitest";
import { cashflows, irrbb, readCurve, readPortfolio, readScenarios, readVols, revalue } from "../../src/index.js";
import { OWN_SMILES } from "../support/markets.js";
import { largest, mortgage, rms } from "../support/reference.js";
import { agencyTape, besideFull, ON_TAPE, seeded } from "../support/tape.js";
import { faultFile } from "../support/wrong-numbers.js";

const grouped = (name: string) => readPortfolio(faultFile(name), { groupBy: "book" });
const both = async (run: any, options: object): Promise<any[]> => [
  await run({ ...options, pool: "on" }),
  await run({ ...options, pool: "off" }),
];
const score = (ours: any, full: any, key: string, error = `${key}Error`) =>
  Math.abs(ours[key] - full[key]) < 1e-3 ? 0 : (ours[key] - full[key]) / Math.hypot(ours[error], full[error]);

function expectPossibleFlows(pooled: any, full: any) {
  pooled.groups.forEach(({ name, buckets }, g) => {
    const columns = ["interest", "principal", "prepaid", "presentValue", "balance"];
    const scores = buckets.flatMap((bucket, k) =>
      columns.map((column) => score(bucket, full.groups[g].buckets[k], column)),
    );
    expect([rms(scores) < 1.5, largest(scores) < 4], `${name}: ${rms(scores)}, ${largest(scores)}`).toEqual([
      true,
      true,
    ]);
    const opening = buckets[0].balance + buckets[0].principal + buckets[0].prepaid;
    for (const { interest, principal, prepaid, balance, balanceLow, balanceHigh } of buckets) {
      expect(Math.min(interest, principal, prepaid, balance, balanceLow), name).toBeGreaterThan(-1e-3);
      expect(balanceHigh).toBeLessThan(opening * (1 + 1e-6));
    }
  });
}

test("every group's flows are possible and within their errors, and large locked loans prepay nothing early", async () => {
  const [pooled, full] = await both(cashflows, {
    market: OWN_SMILES.market,
    portfolio: await grouped("locked-loans"),
    by: "year",
    paths: 2048,
  });
  expect(pooled.pool.unlike).toBeGreaterThanOrEqual(18);
  expect(pooled.groups.find(({ name }) => name === "corp").buckets[0].prepaid).toBe(0);
  expectPossibleFlows(pooled, full);
});

test("small locked loans are pooled, and still prepay nothing early", async () => {
  const portfolio = (await grouped("locked-loans")).slice(0, 700).map((loan, i) => ({
    ...loan,
    notional: 1e5,
    ...(i % 10 === 0 && { group: "locked", firstCall: "4Y" }),
  }));
  const options = { market: OWN_SMILES.market, portfolio, paths: 2048 };
  const [pooled, full] = await both(cashflows, { ...options, by: "year" });
  expect(pooled.groups[0].buckets.slice(0, 3).map(({ prepaid }) => prepaid)).toEqual([0, 0, 0]);
  expectPossibleFlows(pooled, full);

  const [gaps, rightGaps] = (
    await both(irrbb, { ...options, portfolio: portfolio.slice(0, 300), paths: 1024, rules: "eu", currency: "EUR" })
  ).map(({ gap }) => gap);
  expect(largest(gaps.map((bucket, k) => score(bucket, rightGaps[k], "gap")))).toBeLessThan(4);
});

test("an agency tape's adjustable loans pool, with their flows and their changes", async () => {
  const options = { ...ON_TAPE, portfolio: agencyTape(900, 3), threads: undefined, backend: undefined, paths: 1024 };
  const [pooled, full] = await both(cashflows, {
    ...options,
    by: "year",
    scenarios: [{ name: "down", shift: { years: [0], rates: [-0.02] } }],
  });
  expect(pooled.pool.loans).toBeGreaterThan(880);
  expectPossibleFlows(pooled, full);
  const [change, right] = [pooled, full].map(({ scenarios }) => scenarios[0]);
  expect(Math.abs(score(change, right, "change", "standardError"))).toBeLessThan(3);
});

test("rare kinds of call have changes and Greeks within their errors, by trade and by group", async () => {
  const market = { curve: await readCurve(faultFile("curve-spike")), vols: await readVols(faultFile("vols-spike")) };
  const portfolio = (await grouped("callables")).filter(({ group }, i) => group !== "plain" || i < 900);
  const scenarios = await readScenarios(faultFile("large-shifts"));
  const [pooled, full] = await both(revalue, {
    market,
    portfolio,
    scenarios,
    method: "pde",
    greeks: ["delta", "vega"],
    buckets: false,
  });
  const scoresOf = (ours, right) => [
    ...["delta", "vega"].map((name) => score(ours[name], right[name], "parallel", "standardError")),
    ...scenarios.map(({ name }) => (ours.changes[name] - right.changes[name]) / ours.changeErrors[name] || 0),
  ];
  pooled.groups.forEach((group, g) => {
    expect(largest(scoresOf(group, full.groups[g])), group.name).toBeLessThan(4);
    const own = pooled.trades.flatMap((trade, i) =>
      trade.group === group.name ? scoresOf(trade, full.trades[i]) : [],
    );
    expect(rms(own), group.name).toBeLessThan(2);
  });
});

test("a few loans of 50 to 99 years are valued in full, and change no other", async () => {
  const random = seeded(5);
  const loan = (id: string, years: number) =>
    mortgage({ id, rate: 0.03 + 0.03 * random(), maturity: `${Math.round(years)}Y`, frequency: "annual" });
  const plain = Array.from({ length: 500 }, (_, i) => loan(`${i}`, 5 + 20 * random()));
  const long = Array.from({ length: 12 }, (_, i) => loan(`long ${i}`, 50 + 49 * random()));
  const options = { ...ON_TAPE, method: "pde" };
  const { pooled, errors } = await besideFull({ ...options, portfolio: [...plain, ...long] }, 4);
  expect(largest(errors.slice(-3))).toBe(0);
  expect(rms(errors)).toBeLessThan(1);
  expect(pooled.trades.slice(0, 500)).toEqual((await revalue({ ...options, portfolio: plain })).trades);
});

test.each<[string, (random: () => number) => object]>([
  ["steps in the rate", (random) => ({ rateSchedule: [{ time: "2Y", rate: 0.03 + 0.04 * random() }] })],
  [
    "interest-only periods and balloons",
    (random) => ({ interestOnly: `${6 * Math.ceil(6 * random())}M`, amortisationEnd: "25Y" }),
  ],
  [
    "falling penalties",
    (random) => ({
      penaltySchedule: [
        { time: "0D", penalty: 0.03 * random() },
        { time: "2Y", penalty: 0 },
      ],
    }),
  ],
  ["Canadian terms", () => ({ rateCompounding: "semiannual", frequency: "fortnightly" })],
])("loans with %s pool, under a rule and under a choice", async (_, terms) => {
  const random = seeded(9);
  const portfolio = Array.from({ length: 601 }, (__, i) =>
    mortgage({
      ...{
        id: `${i}`,
        rate: 0.03 + 0.04 * random(),
        maturity: `${3 * (14 + Math.floor(14 * random()))}M`,
        frequency: "quarterly",
      },
      ...{ prepayment: i % 2 ? "optimal" : "logistic:4:35:-3:2.5", ...terms(random) },
    }),
  );
  const { pooled, errors } = await besideFull({ ...ON_TAPE, method: "pde", portfolio, threads: undefined }, 11);
  expect(pooled.pool!.loans).toBeGreaterThan(590);
  expect(pooled.pool!.representatives).toBeLessThan(420);
  expect(rms(errors)).toBeLessThan(1);
});
