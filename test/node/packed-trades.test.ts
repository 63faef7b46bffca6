import fc from "fast-check";
import { expect, test } from "vitest";
import { packTrades, unpackTrades } from "../../src/node/packed-trades.js";
import { openTradeSpool } from "../../src/node/trade-spool.js";

const trade = fc.record(
  {
    id: fc.string(),
    rate: fc.double(),
    maturity: fc.constantFrom("1Y", "2030-01-01", ""),
    endOfMonth: fc.constantFrom(true, false, undefined),
    callSchedule: fc.array(fc.record({ time: fc.string(), price: fc.double() }, { noNullPrototype: true })),
    source: fc.record(
      { file: fc.constantFrom("a.csv", "b.csv"), row: fc.nat() },
      { requiredKeys: [], noNullPrototype: true },
    ),
  },
  { requiredKeys: [], noNullPrototype: true },
);

test("trades come back from packing the same, down to the order of their keys", () => {
  fc.assert(
    fc.property(fc.array(trade), (trades: any[]) => {
      const back = unpackTrades(packTrades(trades));
      expect(back).toStrictEqual(trades);
      expect(back.map(Object.keys)).toEqual(trades.map(Object.keys));
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("a key stays text, though trades are made by code that holds their keys", () => {
  const trades: any[] = [{ 'a": 1, "b': 2, "\u2028}); throw 1; //\\": "x", 7: null }];
  expect(unpackTrades(packTrades(trades))).toStrictEqual(trades);
});

test("a spool gives its parts back as often as it is read", () => {
  const parts = fc.sample(fc.array(trade), { seed: 2, numRuns: 5 }) as any[][];
  const spool = openTradeSpool();
  for (const part of parts) spool.write(part);
  expect([[...spool.read()], [...spool.read()]]).toEqual([parts, parts]);
  spool.close();
});
