/** What decides speed on a GPU: how often the host waits, how wide a dispatch is, and how memory is read. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openWasm } from "../../kernels/backends/wasm/device.js";
import { Tracer } from "../../kernels/trace.js";
import type { Trade } from "../../src/index.js";
import { batchesWithin } from "../../src/methods/montecarlo/batches.js";
import { PathSource } from "../../src/methods/montecarlo/path-source.js";
import { Valuer } from "../../src/engine/valuer.js";
import { addGreeks } from "../../src/risk/greeks.js";
import { Moves } from "../../src/risk/moves.js";
import { bermudans, FLAT_MARKET } from "../support/books.js";

const model = { name: "hull-white", meanReversion: 0.03, sigma: 0.01 } as const;
const settings = { backend: "wasm", paths: 4096, seed: 1, sampler: "sobol", degree: 3, controlVariates: true } as const;

/** Values one task on a device with a GPU's room, and keeps every dispatch. */
async function watched(trades: readonly Trade[], more = {}) {
  const device = openWasm();
  const seen = { dispatches: [] as any[], reads: 0 };
  const source = new PathSource({
    ...device,
    capacity: 1 << 27,
    read: (field) => (seen.reads++, device.read(field)),
    run: (kernel, dispatch) => (
      seen.dispatches.push({ ...dispatch, ...Tracer.run(kernel) }),
      device.run(kernel, dispatch)
    ),
  });
  const job = { market: FLAT_MARKET, model, settings, moves: [{}], measures: [], ...more };
  const { valued, problems } = await new Valuer(job, async () => source).run({ trades });
  expect(problems).toEqual([]);
  return { ...seen, valued, trips: seen.dispatches.filter(({ sums }) => sums.length > 0).length };
}

const loans = (count: number): Trade[] =>
  Array.from({ length: count }, (_, i) => ({
    id: `m${i}`,
    type: "pass-through",
    notional: 1,
    rate: 0.03 + i / 2000,
    maturity: "2Y",
    prepayment: "logistic:4:30:-3:2.5",
    price: 0.99,
  }));

describe("the host waits for the device", () => {
  test("once for each date and once to price, for one trade as for a hundred", async () => {
    expect([(await watched(bermudans(1))).trips, (await watched(bermudans(100))).trips]).toEqual([9 + 1, 9 + 1]);
  });

  test("no more often for a trade's Greeks than for its value", async () => {
    const list = new Moves();
    addGreeks(list, ["delta", "vega"], FLAT_MARKET, model, true);
    expect((await watched(bermudans(3), list)).trips).toBe(9 + 1);
  });

  test("for the dates of the longest trade alone, in a book of many lengths", async () => {
    const book = bermudans(28).map((trade, i) => ({ ...trade, maturity: `${3 + i}Y` }));
    const { dispatches, valued } = await watched(book);
    expect(dispatches.filter(({ sums }) => sums.length > 1)).toHaveLength(29);
    for (const i of [0, 9, 27]) expect(valued[i]).toEqual((await watched([book[i]])).valued[0]);
  });

  test("no more often for many spreads and average lives than for the slowest of them", async () => {
    const book = loans(6);
    const alone = [];
    for (const loan of book) alone.push(await watched([loan]));
    const together = await watched(book);
    expect(together.trips).toBe(Math.max(...alone.map(({ trips }) => trips)));
    expect(together.valued).toEqual(alone.map(({ valued }) => valued[0]));
    expect(together.valued.every(({ oas, life }) => oas!.standardError > 0 && life!.standardError > 0)).toBe(true);
  });
});

test("one trade's every dispatch has an invocation for each of its paths, and no path comes back", async () => {
  const { dispatches, reads } = await watched(bermudans(1), { settings: { ...settings, paths: 2 ** 18 } });
  expect(new Set(dispatches.map(({ paths }) => paths))).toEqual(new Set([2 ** 16, 2 ** 18]));
  expect(reads).toBe(0);
});

test("neighbouring paths read neighbouring floats, or the same one", async () => {
  const nodesOf = (body) => body.flatMap((part) => (part.kind === "scan" ? nodesOf(part.body) : (part.node ?? [])));
  const nodes = (await watched([...bermudans(1), ...loans(1)])).dispatches.flatMap(({ body }) => nodesOf(body));
  const places = nodes.flatMap(({ kind, index, slot }) => ({ gather: [index], load: [slot] })[kind] ?? []);
  expect(places.length).toBeGreaterThan(100);
  expect(places.filter(({ varying }) => varying)).toEqual([]);
});

test("batches keep their items' order, fit their room unless they hold one, and could take no more", () => {
  const sum = (sizes: number[]) => sizes.reduce((a, b) => a + b, 0);
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 30 })), fc.nat(60), (sizes, room) => {
    const batches = [...batchesWithin(sizes, (size) => size, room)];
    expect(batches.flat()).toEqual(sizes);
    batches.forEach((batch, i) => {
      expect(batch.length === 1 || sum(batch) <= room).toBe(true);
      expect(sum(batch) + (batches[i + 1]?.[0] ?? Infinity)).toBeGreaterThan(room);
    });
  });
  fc.assert(property, { seed: 1 });
});
