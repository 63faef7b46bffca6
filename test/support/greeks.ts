import { expect } from "vitest";

/**
 * Holds two runs' deltas and vegas together, in parallel and bucket by bucket, to the reference's tolerance: 1%, and 3
 * per million of notional.
 */
export function expectSameGreeks(trades: readonly any[], found: readonly any[], expected: readonly any[]) {
  let compared = 0;
  const apart = trades.flatMap((trade, i) =>
    ["delta", "vega"].flatMap((name) => {
      const [ours, theirs] = [found[i][name], expected[i][name]];
      if (!theirs) return [];
      expect(Object.keys(ours.buckets ?? {})).toEqual(Object.keys(theirs.buckets ?? {}));
      const pairs = Object.keys(theirs.buckets ?? {}).map((key) => [key, ours.buckets[key], theirs.buckets[key]]);
      return [["parallel", ours.parallel, theirs.parallel], ...pairs].flatMap(([key, one, other]) => {
        if (other !== 0) compared++;
        const allowed = 0.01 * Math.abs(other) + 3e-6 * Math.abs(trade.notional);
        return Math.abs(one - other) <= allowed ? [] : `${name} ${key}: ${one} and ${other}: ${JSON.stringify(trade)}`;
      });
    }),
  );
  expect(apart).toEqual([]);
  expect(compared).toBeGreaterThan(trades.length);
}

/** The reference's tolerances, for a notional of a million. */
export function expectMatch(name: string, found: number, text: string, what: string) {
  const expected = Number(text);
  const tolerance = name === "gamma" ? 0.1 * Math.abs(expected) + 0.15 : 0.01 * Math.abs(expected) + 3;
  expect(Math.abs(found - expected), `${name} of ${what}`).toBeLessThan(tolerance);
}

export const sumOfBuckets = (buckets: object) => Object.values(buckets).reduce((a, b) => a + b, 0);
