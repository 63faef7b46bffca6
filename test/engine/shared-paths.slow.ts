/** `--calibration market` on tapes of full-length loans. Notionals are 10,000, so values are in bp. */
import { expect, test, vi } from "vitest";
import { LocalRunner } from "../../src/engine/local-runner.js";
import { cashflows, revalue } from "../../src/index.js";
import { Census } from "../../src/pool/census.js";
import { scratch } from "../support/cli.js";
import { OWN_SMILES } from "../support/markets.js";
import { mortgage, rms } from "../support/reference.js";
import { agencyTape, ON_TAPE } from "../support/tape.js";

const file = scratch();
const SHARED = {
  ...ON_TAPE,
  pool: undefined,
  backend: undefined,
  threads: undefined,
  calibration: "market",
  paths: 256,
};
const loans = agencyTape(600, 1).map((loan) => ({ ...loan, notional: 1e4 }));
const less = (found: readonly any[], right: readonly any[]) => right.map(({ value }, i) => found[i].value - value);
const isWithin = (ratio: number, factor: number) => ratio > 1 / factor && ratio < factor;

test("256 paths are within 2 bp of each loan's own value, and say how far they are off", async () => {
  const options = { ...SHARED, portfolio: loans.slice(0, 120), sigma: 0.01 };
  const [found, own] = [await revalue(options), await revalue({ ...options, calibration: "trade", paths: 8192 })];
  const missed = rms(less(found.trades, own.trades));
  expect(missed).toBeLessThan(2);
  expect(rms(found.trades.map(({ standardError }) => standardError)) / missed).toSatisfy((ratio) =>
    isWithin(ratio, 1.5),
  );
  expect([found.paths, found.pool]).toEqual([256, undefined]);
});

test("the errors of a loan, a group and the total are their scatter over seeds", async () => {
  const portfolio = loans.map((loan, i) => ({ ...loan, group: i < 3 ? "few" : loan.group }));
  const runs: any[] = [];
  for (let seed = 1; seed <= 16; seed++) runs.push(await revalue({ ...SHARED, portfolio, seed, paths: 64 }));
  const ratio = (figuresOf: (run: any) => any[]) => {
    const all = runs.map(figuresOf);
    const means = all[0].map((_, i) => ({ value: all.reduce((sum, own) => sum + own[i].value, 0) / all.length }));
    const scores = all.flatMap((own) => less(own, means).map((miss, i) => miss / own[i].standardError || 0));
    return rms(scores) * Math.sqrt(16 / 15);
  };
  expect(ratio(({ trades }) => trades)).toSatisfy((found) => isWithin(found, 1.3));
  expect(ratio(({ groups }) => groups)).toSatisfy((found) => isWithin(found, 1.5));
  expect(ratio(({ total }) => [total])).toSatisfy((found) => isWithin(found, 1.6));
});

test.each(["hull-white", "g2++", "cheyette", "cir++"])(
  "under %s, shared paths give what a loan's own do",
  async (model) => {
    const market = { ...ON_TAPE.market, vols: OWN_SMILES.market.vols };
    const portfolio = agencyTape(40, 2)
      .filter(({ maturity }) => maturity > "2030")
      .slice(0, 8)
      .map((loan) => ({ ...loan, notional: 1e4 }));
    const options = {
      ...SHARED,
      market,
      model,
      portfolio,
      paths: 16_384,
      averageLife: true,
      greeks: ["vega"],
      buckets: false,
    };
    // A tolerance sends each loan to paths of its own, under the same model.
    const [found, own] = [await revalue(options), await revalue({ ...options, toleranceBp: 100 })];
    found.trades.forEach((one, i) => {
      const right = own.trades[i];
      expect(Math.abs(one.value - right.value), one.id).toBeLessThan(
        0.5 + 3 * Math.hypot(one.standardError, right.standardError),
      );
      expect(Math.abs(one.vega!.parallel - right.vega!.parallel), one.id).toBeLessThan(
        0.02 + 0.03 * Math.abs(right.vega!.parallel),
      );
      expect(one.averageLife).toBeCloseTo(right.averageLife!, 1);
    });
    expect(found.total.value).not.toBe(own.total.value);
  },
);

test("flows on one net lie within their errors of those on all, and no percentile is impossible", async () => {
  const options = { ...SHARED, portfolio: loans.slice(0, 300), by: "year" };
  const right = await cashflows({ ...options, paths: 8192 });
  // One run's buckets err together, so it takes a few runs to see the errors' size.
  const scores: number[] = [];
  for (const seed of [undefined, 2, 3, 4]) {
    const found = await cashflows({ ...options, seed });
    found.groups!.forEach(({ buckets, count, shortfall }, g) => {
      expect(Math.abs(shortfall) / count).toBeLessThan(0.05);
      buckets.forEach((bucket, k) => {
        const other = right.groups![g].buckets[k];
        for (const column of ["interest", "prepaid", "presentValue", "balance"]) {
          const error = Math.hypot(bucket[`${column}Error`], other[`${column}Error`]);
          if (error > 0) scores.push((bucket[column] - other[column]) / error);
        }
        expect(bucket.balanceLow).toBeGreaterThan(-1e-6);
        expect(bucket.balanceHigh).toBeLessThanOrEqual(buckets[k - 1]?.balanceHigh ?? 1e4 * count);
        // Under one seed, the percentiles of both runs come from the same first paths.
        if (!seed) expect(Math.abs(bucket.balanceLow - other.balanceLow) / count).toBeLessThan(150);
      });
    });
  }
  expect(rms(scores)).toSatisfy((score) => isWithin(score, 1.7));
});

test("threads and a checkpoint change no digit, and a resumed run rolls no loan again", async () => {
  const options = {
    ...SHARED,
    portfolio: [...agencyTape(4500), mortgage({ id: "optimal" })],
    greeks: ["delta"],
    buckets: false,
  };
  const alone = await revalue({ ...options, threads: 1, backend: "wasm" });
  const checkpoint = file("checkpoint");
  expect(await revalue({ ...options, threads: 2, backend: "wasm", checkpoint })).toEqual(alone);
  const work = vi.spyOn(LocalRunner.prototype, "inTurn");
  expect(await revalue({ ...options, threads: 1, backend: "wasm", checkpoint })).toEqual(alone);
  expect(work).not.toHaveBeenCalled();
  work.mockRestore();
});

test("by default a loan's paths fall with the size of the tape, to 256 for a million", () => {
  const census = new Census(
    "auto",
    { market: ON_TAPE.market, model: { calibrationTenor: "10Y" }, settings: {} } as any,
    undefined,
  );
  const found: unknown[] = [];
  for (let count = 1; count <= 1e6; count++) {
    census.add({ ...loans[0], id: `${count}` });
    if ([1e2, 1e4, 1e6].includes(count)) found.push(census.loanPaths);
  }
  expect(found).toEqual([16_384, 2048, 256]);
});
