import { describe, expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { noRealData, referenceRows } from "../support/needs.js";
import { bermudan, EUR, realMarket, referenceBook, referenceCases, USD } from "../support/reference.js";

/** The reference's tolerances, for a notional of a million. */
function expectMatch(name: string, found: number, text: string, what: string) {
  const expected = Number(text);
  const tolerance = name === "gamma" ? 0.1 * Math.abs(expected) + 0.15 : 0.01 * Math.abs(expected) + 3;
  expect(Math.abs(found - expected), `${name} of ${what}`).toBeLessThan(tolerance);
}

async function expectGreeks(book: string, rows: any[], options: any) {
  const greeks = (["delta", "gamma", "vega"] as const).filter((name) => name in rows[0]);
  const portfolio = (await referenceBook(book)).filter(({ id }) => rows.some((row) => row.id === id));
  const { trades } = await revalue({ ...options, portfolio, greeks, buckets: false });
  expect(trades).toHaveLength(rows.length);
  for (const trade of trades) {
    for (const name of greeks)
      expectMatch(name, trade[name]!.parallel, rows.find(({ id }) => id === trade.id)[name], trade.id);
  }
}

const sum = (buckets: object) => Object.values(buckets).reduce((a, b) => a + b, 0);

describe("at the default settings", () => {
  for (const [file, book] of [
    ["hull-white.csv", "book.csv"],
    ["behavioural.csv", "behavioural-book.csv"],
  ]) {
    for (const { name, rows, options } of referenceCases(file)) {
      it(`every Greek of ${file} matches on ${name}`, async () => expectGreeks(book, rows, await options()));
    }
  }

  it("the PDE's Greeks match too", async () => {
    const [{ rows, options }] = referenceCases("hull-white.csv");
    await expectGreeks("book.csv", rows, { ...(await options()), method: "pde" });
  });

  it.skipIf(noRealData()).each([USD, EUR])("the Greeks of Bermudans recalibrated to %s match", async (name) => {
    await expectGreeks(
      "book.csv",
      referenceRows("calibrated.csv").filter((row) => row.market === name),
      { market: await realMarket(name) },
    );
  });

  it.skipIf(noRealData())("each bucket of the ladder matches, and they add up to the parallel delta", async () => {
    const rows = referenceRows("ladder.csv");
    const portfolio = (await referenceBook()).filter(({ id }) => id in rows[0]);
    const { curve } = await realMarket(USD);
    const { trades, total } = await revalue({
      market: { curve },
      sigma: 0.01,
      portfolio,
      greeks: ["delta"],
      threads: 1,
    });
    for (const { id, delta } of trades) {
      for (const row of rows) expectMatch("delta", delta!.buckets[row.tenor], row[id], `${id} at ${row.tenor}`);
      expect(Math.abs(sum(delta!.buckets) / delta!.parallel - 1)).toBeLessThan(0.003);
      expect([delta!.buckets["2W"], delta!.bucketErrors["2W"], delta!.buckets["30Y"]]).toEqual([0, 0, 0]);
      expect(delta!.standardError).toBeGreaterThan(0);
    }
    expect(total.delta!.buckets["10Y"]).toBeCloseTo(
      trades[0].delta!.buckets["10Y"] + trades[1].delta!.buckets["10Y"],
      6,
    );
  });

  it.skipIf(noRealData()).each(["hull-white", "cheyette", "swap-stock"] as const)(
    "%s's Greeks are those of moving the quotes by hand",
    async (model) => {
      const market = await realMarket(USD);
      const options = {
        market,
        model,
        portfolio: [bermudan({ notional: 1e6, maturity: "5Y" })],
        paths: 16384,
        threads: 1,
      };
      const { delta, vega } = (await revalue({ ...options, greeks: ["delta", "vega"] })).total;
      const slope = async (move: (size: number) => object) => {
        const at = async (size: number) =>
          (await revalue({ ...options, market: { ...market, ...move(size) } })).total.value;
        return String(((await at(2e-4)) - (await at(-2e-4))) / 4);
      };
      const vols = (chosen: (quote: any) => boolean) => (size: number) => ({
        vols: market.vols.map((quote) => (chosen(quote) ? { ...quote, normalVol: quote.normalVol! + size } : quote)),
      });
      expectMatch(
        "delta",
        delta!.parallel,
        await slope((size) => ({ curve: market.curve.map((q) => ({ ...q, rate: q.rate + size })) })),
        model,
      );
      expectMatch("vega", vega!.parallel, await slope(vols(() => true)), model);
      expectMatch(
        "vega",
        vega!.buckets["3Yx2Y"],
        await slope(vols(({ expiry, tenor }) => expiry === "3Y" && tenor === "2Y")),
        model,
      );
      expect(vega!.buckets["3Yx2Y"]).toBeGreaterThan(20);
      expect(vega!.buckets["10Yx10Y"]).toBe(0);
      expect(Math.abs(sum(vega!.buckets) / vega!.parallel - 1)).toBeLessThan(0.02);
    },
  );
});
