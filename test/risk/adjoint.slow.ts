/** Adjoints against bumps at the default accuracy, on the real markets. */
import { describe, test } from "vitest";
import { revalue } from "../../src/index.js";
import { expectSameGreeks } from "../support/greeks.js";
import { noRealData } from "../support/needs.js";
import { MARKETS, randomTrades } from "../support/random-trades.js";
import { EUR, realMarket, referenceBook, USD } from "../support/reference.js";

async function compare(market, portfolio, options = {}, errors = 0) {
  const by = async (greeksBy) =>
    (await revalue({ market, portfolio, greeks: ["delta", "vega"], threads: 1, ...options, greeksBy })).trades;
  expectSameGreeks(portfolio, await by("adjoint"), await by("bump"), errors);
}

/** Their vegas' buckets have standard errors above the tolerance, by either method. */
const isNoisy = ({ frequency, type, prepayment = "optimal" }) =>
  frequency === "monthly" && prepayment === "optimal" && /bermudan|able|mortgage|pass/.test(type);

describe.skipIf(noRealData())("every bucket agrees", () => {
  test.each([
    ["book.csv", USD],
    ["book.csv", EUR],
    ["behavioural-book.csv", USD],
  ])("for %s on %s", async (book, name) => compare(await realMarket(name), await referenceBook(book)));

  describe("on random real trades", async () => {
    const trades = randomTrades(40, 1, MARKETS[0]);
    const market = async () => ({ ...MARKETS[0], ...(await realMarket(USD)) });

    test("by the PDE", async () => compare(await market(), trades, { method: "pde" }));

    test("by Monte Carlo", async () =>
      compare(
        await market(),
        trades.filter((trade) => !isNoisy(trade)),
      ));

    test("by Monte Carlo, and within their errors the vegas of monthly rights", async () =>
      compare(await market(), trades.filter(isNoisy), {}, 1.5));
  });
});
