/** Random trades with steps, balloons and floating rates, through every command. Notionals are 10,000, so values are in bp. */
import { describe, expect, test } from "vitest";
import { cashflows, exposure, irrbb, revalue } from "../../src/index.js";
import { OWN_SMILES } from "../support/markets.js";
import { floats, MARKETS, randomTermTrades } from "../support/random-trades.js";
import { COUNT, expectClose, less, MODEL, SEED, valued } from "./support.js";

const without = (trade: object, ...fields: string[]): any =>
  Object.fromEntries(Object.entries(trade).filter(([field]) => !fields.includes(field)));
const sum = (buckets: readonly any[], column: string) => buckets.reduce((total, bucket) => total + bucket[column], 0);
const simulated = (market: any, trades: any[], options: object = {}) =>
  valued(market, trades, { method: undefined, ...options });

describe.each(
  MARKETS.map(
    (market, i) =>
      [market.conventions, market, randomTermTrades(Math.ceil(COUNT / 3), 100 * SEED + i, market)] as const,
  ),
)("%s", (name, market, trades) => {
  const floating = trades.filter(floats);
  const cube = { ...market, vols: OWN_SMILES.market.vols };
  const grouped = trades.map((trade) => ({ ...trade, group: trade.id, nettingSet: trade.id }));

  test("Monte Carlo agrees with the PDE wherever there is no memory", async () => {
    const forgetful = floating.map(({ prepayment, ...trade }) => ({
      ...without(trade, "periodicCap", "resetFrequency"),
      amortisation: "linear",
      prepayment: /logistic|step/.test(prepayment) ? "cpr:20" : prepayment,
      // Between coupons, a call pays interest at a rate that must be remembered.
      ...(trade.firstCall && { firstPayment: undefined }),
    }));
    const all = [...trades.filter((trade) => !floats(trade)), ...forgetful];
    const found = await valued(market, all, { method: "mc" });
    expectClose(
      `${name}, terms by mc`,
      all,
      less(found, await valued(market, all)),
      (i) => 1 + 4 * found[i].standardError,
    );
  });

  test("a floating rate that is held at one level gives the fixed-rate loan", async () => {
    const loans = floating
      .filter(({ type }) => !type.startsWith("floating"))
      .map((loan) => ({ ...loan, rateSchedule: undefined }));
    const pinned = loans.map((loan) => ({ ...loan, couponCap: loan.rate, couponFloor: loan.rate }));
    const fixed = loans.map((loan) =>
      without(
        loan,
        "floatSpread",
        "fixedPeriod",
        "resetFrequency",
        "firstCap",
        "periodicCap",
        "couponCap",
        "couponFloor",
      ),
    );
    const options = { averageLife: true, greeks: ["delta", "vega"], buckets: false };
    const [found, right] = [await simulated(market, pinned, options), await simulated(market, fixed, options)];
    const noise = (pick: (one: any) => number) => (i: number) => 4 * Math.hypot(pick(found[i]), pick(right[i]));
    expectClose(`${name}, pinned`, loans, less(found, right), (i) => 1 + noise((one) => one.standardError)(i));
    for (const greek of options.greeks)
      expectClose(
        `${name}, pinned ${greek}`,
        loans,
        found.map((one, i) => one[greek].parallel - right[i][greek].parallel),
        (i) => 0.05 + noise((one) => one[greek].standardError)(i),
      );
    expectClose(
      `${name}, pinned life`,
      loans,
      found.map((one, i) => one.averageLife! - right[i].averageLife!),
      (i) => 0.1 + noise((one) => one.averageLifeError)(i),
    );
  });

  test("the dual bound lies within 3 bp of a floating loan's right", async () => {
    const optimal = floating.filter(({ prepayment, firstCall }) => prepayment === "optimal" || firstCall);
    const found = await simulated(market, optimal, { upperBound: true });
    expectClose(
      `${name}, dual gap`,
      optimal,
      found.map((one) => one.optionUpperBound! - one.optionValue!),
      () => 3,
    );
    for (const one of found) expect(one.optionValue, one.id).toBeGreaterThan(-4 * one.optionUpperBoundError! - 0.01);
  });

  test("deltas and vegas come by adjoint, and meet the bumps, on a cube", async () => {
    const options = { sigma: undefined, greeks: ["delta", "vega"], buckets: false, paths: 8192 };
    const [found, bumped] = [
      await simulated(cube, floating, options),
      await simulated(cube, floating, { ...options, greeksBy: "bump" }),
    ];
    expect(found.filter(({ greeksBy }) => greeksBy)).toEqual([]);
    for (const greek of options.greeks)
      expectClose(
        `${name}, adjoint ${greek}`,
        floating,
        found.map((one, i) => one[greek].parallel - bumped[i][greek].parallel),
        (i) =>
          0.01 +
          0.01 * Math.abs(bumped[i][greek].parallel) +
          3 * Math.hypot(found[i][greek].standardError, bumped[i][greek].standardError),
      );
  });

  test.each([{ model: "cheyette" }, { model: "g2++", sigma2: 0 }])(
    "with one constant volatility, %j is Hull-White",
    async (model) => {
      const [found, right] = [await simulated(market, trades, model), await simulated(market, trades)];
      expectClose(
        `${name}, ${model.model}`,
        trades,
        less(found, right),
        (i) => 1 + 4 * Math.hypot(found[i].standardError, right[i].standardError),
      );
    },
  );

  test.each(["hull-white", "g2++", "cheyette"] as const)(
    "under %s on a cube, flows add up to the value and to the notional",
    async (model) => {
      const { groups } = await cashflows({ market: cube, model, portfolio: grouped, by: "year", paths: 4096 });
      expectClose(
        `${name}, shortfall`,
        trades,
        groups!.map(({ shortfall }) => shortfall),
        (i) => 1.5 + 5 * groups![i].shortfallError,
      );
      groups!.forEach(({ buckets }, i) => {
        const lent = !/bermudan|cap/.test(trades[i].type);
        expect(sum(buckets, "principal") + sum(buckets, "prepaid"), trades[i].id).toBeCloseTo(lent ? 1e4 : 0, 1);
      });
    },
  );

  test("the supervisor's shocks change the value as revalue's scenarios do, and all principal reprices", async () => {
    const options = { market, ...MODEL, portfolio: floating, currency: "EUR", paths: 2048 };
    const result = await irrbb({ ...options, rules: "basel", multipliers: false, volStress: false } as any);
    const { total } = await revalue({ ...options, scenarios: "irrbb" } as any);
    for (const { name, change } of result.scenarios) expect(change).toBeCloseTo((total as any).changes[name], 0);
    expect(sum(result.gap, "assets") / 1e4).toBeCloseTo(floating.length, 3);
  });

  test.each(["hull-white", "g2++", "cheyette"] as const)(
    "under %s, exposure starts at the value, and does not drift",
    async (model) => {
      const { nettingSets } = await exposure({ market, ...MODEL, model, portfolio: grouped, step: "1Y", paths: 4096 });
      const alone = await simulated(market, trades, { model, paths: 4096 });
      const parts = nettingSets.map(({ trades: [one] }) => one);
      expectClose(
        `${name}, exposure today`,
        trades,
        parts.map(({ difference }) => difference),
        (i) => 2 + 4 * alone[i].standardError,
      );
      expectClose(
        `${name}, drift`,
        trades,
        parts.map(({ regressionError = 0 }) => regressionError),
        () => 5,
      );
    },
  );
});
