import { expect, test } from "vitest";
import { cashflows, irrbb, revalue } from "../../src/index.js";
import { largest } from "../support/reference.js";
import { ON_TAPE, tape } from "../support/tape.js";

const options = { ...ON_TAPE, portfolio: tape(600), paths: 1024 };
const notional = options.portfolio.reduce((sum, loan) => sum + loan.notional, 0);
const sum = (buckets: readonly any[], column: string) => buckets.reduce((total, bucket) => total + bucket[column], 0);

test("a pooled tape has the flows of its loans in full, and they add up", async () => {
  const [pooled, full] = [await cashflows({ ...options, pool: "on" }), await cashflows({ ...options, pool: "off" })];
  expect(pooled.pool!.loans).toBeGreaterThan(1.5 * pooled.pool!.representatives);
  expect(sum(pooled.buckets, "presentValue") / (await revalue({ ...options, pool: "on" })).total.value).toBeCloseTo(
    1,
    9,
  );
  expect((sum(pooled.buckets, "principal") + sum(pooled.buckets, "prepaid")) / notional).toBeCloseTo(1, 6);
  const miss = (column: string) => largest(full.buckets.map((bucket, k) => pooled.buckets[k][column] - bucket[column]));
  for (const column of ["interest", "principal", "prepaid", "penalty", "presentValue", "balance"])
    expect(miss(column) / notional, column).toBeLessThan(5e-4);
  for (const column of ["balanceLow", "balanceHigh"]) expect(miss(column) / notional, column).toBeLessThan(0.01);
  expect(miss("prepaymentRate")).toBeLessThan(0.005);
  for (const { buckets, value, shortfall } of pooled.groups!) {
    expect(sum(buckets, "presentValue") / value).toBeCloseTo(1, 9);
    // They add up before they are made to.
    expect(Math.abs(shortfall / value)).toBeLessThan(1e-4);
  }
  expect(pooled.warnings.join()).not.toMatch(/made to add up/);
});

test("and the supervisor's figures", async () => {
  const run = (pool) =>
    irrbb({ ...options, portfolio: options.portfolio.slice(0, 450), rules: "eu", currency: "EUR", pool });
  const [pooled, full] = [await run("on"), await run("off")];
  expect(pooled.pool!.loans).toBeGreaterThan(pooled.pool!.representatives);
  for (const [ours, theirs] of [
    [pooled, full],
    [pooled.income, full.income],
  ])
    ours.scenarios.forEach(({ change, name }, i) =>
      expect(change / theirs.scenarios[i].change, name).toBeCloseTo(1, 2),
    );
  expect(largest(pooled.gap.map(({ gap }, k) => gap - full.gap[k].gap)) / notional).toBeLessThan(5e-4);
});
