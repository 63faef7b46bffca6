/** Adjoints against bumps at the default accuracy. */
import { describe, expect, test } from "vitest";
import { revalue } from "../../src/index.js";
import { expectSameGreeks } from "../support/greeks.js";
import { ALL_MARKETS, onMarkets, SMILE_MARKETS } from "../support/markets.js";
import { MARKETS, randomTrades } from "../support/random-trades.js";
import { referenceBook } from "../support/reference.js";

async function compare(market, portfolio, options = {}) {
  const by = async (greeksBy) =>
    (await revalue({ market, portfolio, greeks: ["delta", "vega"], threads: 1, ...options, greeksBy })).trades;
  expectSameGreeks(portfolio, await by("adjoint"), await by("bump"));
}

onMarkets(ALL_MARKETS, ({ market }) => {
  test("every bucket agrees for book.csv", async () => compare(market, await referenceBook()));
});

onMarkets(SMILE_MARKETS, ({ market: quotes }) => {
  test("every bucket agrees for behavioural-book.csv", async () =>
    compare(quotes, await referenceBook("behavioural-book.csv")));

  describe("every bucket agrees on random real trades", () => {
    const base = { ...MARKETS[0], ...quotes };
    const trades = randomTrades(40, 1, MARKETS[0]);
    // Within a basis point of the real 8Y quote, this trade's fit starts to pool two caplets: a bump straddles that kink.
    const kinked = trades.splice(28, 1);

    test.each([{ method: "pde" }, {}])("with %j", async (options) => compare(base, trades, options));

    test("and beside a kink the adjoint is the slope that far smaller bumps give", async () => {
      const valued = async (market, greeks?) =>
        (await revalue({ market, portfolio: kinked, greeks, threads: 1 })).total;
      const { buckets } = (await valued(base, ["delta"])).delta!;
      for (const tenor of Object.keys(buckets)) {
        const at = (bp: number) =>
          valued({
            ...base,
            curve: base.curve.map((q) => (q.tenor === tenor ? { ...q, rate: q.rate + bp / 1e4 } : q)),
          });
        const slope = ((await at(0.02)).value - (await at(-0.02)).value) / 0.04;
        expect(Math.abs(buckets[tenor] - slope), tenor).toBeLessThan(0.01 * Math.abs(slope) + 0.03);
      }
    });
  });
});
