import { describe, expect, it } from "vitest";
import { revalue } from "../../../src/index.js";
import { coTerminalVols } from "../../support/co-terminals.js";
import { onMarkets, REAL_EUR, REAL_USD } from "../../support/markets.js";
import { noRealData, referenceRows } from "../../support/needs.js";
import { largest, referenceBook, referenceCases, rms } from "../../support/reference.js";

/** Every trade of the reference books has a notional of a million. */
const errorsBp = (trades: any, rows: any[]) =>
  rows.map(({ id, value }) => (trades.find((t: any) => t.id === id).value - value) / 100);

async function errorsOver(file: string, book: string, settings: object) {
  const errors = [];
  for (const { rows, options } of referenceCases(file)) {
    const portfolio = (await referenceBook(book)).filter(({ id }) => rows.some((row) => row.id === id));
    errors.push(...errorsBp((await revalue({ ...(await options()), portfolio, ...settings })).trades, rows));
  }
  return errors;
}

describe("against the reference values", () => {
  it.skipIf(noRealData())("the rows on real curves are checked too", () => {
    const counts = ["hull-white.csv", "behavioural.csv", "fair-rates.csv"].map((file) => referenceRows(file).length);
    expect(counts).toEqual([110, 21, 12]);
  });

  it.each([{}, { method: "mc" }, { model: "cheyette" }])(
    "Monte Carlo with %o is within 1 bp in root mean square, and 3 bp at worst",
    async (settings) => {
      const errors = await errorsOver("hull-white.csv", "book.csv", settings);
      expect(errors).toHaveLength(referenceRows("hull-white.csv").length);
      // The engine does four times better than it promises, and should go on doing so.
      expect(rms(errors)).toBeLessThan(0.35);
      expect(largest(errors)).toBeLessThan(2);
    },
  );

  it("behavioural loans are within 1 bp by Monte Carlo", async () => {
    expect(largest(await errorsOver("behavioural.csv", "behavioural-book.csv", { method: "mc" }))).toBeLessThan(1);
  });

  it.each([
    ["hull-white.csv", "book.csv"],
    ["behavioural.csv", "behavioural-book.csv"],
  ])("the PDE is within 0.03 bp of %s", async (file, book) => {
    expect(largest(await errorsOver(file, book, { method: "pde" }))).toBeLessThan(0.03);
  });

  it("closed forms match to a cent", async () => {
    for (const { rows, options } of referenceCases("hull-white.csv")) {
      const portfolio = (await referenceBook()).filter(({ id }) => /^(swap|euro|cap|floor|bond|loan-plain)/.test(id));
      const { trades } = await revalue({ ...(await options()), portfolio, method: "analytic" });
      const errors = errorsBp(
        trades,
        rows.filter(({ id }) => portfolio.some((trade) => trade.id === id)),
      );
      expect(errors).toHaveLength(8);
      expect(largest(errors)).toBeLessThan(0.001);
    }
  });

  onMarkets([REAL_USD, REAL_EUR], ({ name, market }) => {
    it("calibrated Bermudans match by both methods", async () => {
      const rows = referenceRows("calibrated.csv").filter((row) => row.market === name);
      const options = {
        market,
        portfolio: (await referenceBook()).filter(({ id }) => rows.some((row) => row.id === id)),
      };
      expect(largest(errorsBp((await revalue(options)).trades, rows))).toBeLessThan(1);
      expect(largest(errorsBp((await revalue({ ...options, method: "pde" })).trades, rows))).toBeLessThan(0.03);
    });
  });

  it.each(["berm-11nc1", "berm-11nc1-payer", "berm-30nc1"])(
    "%s, calibrated to the co-terminals that a constant volatility gives, has that volatility's value",
    async (id) => {
      const [{ rows, options }] = referenceCases("hull-white.csv");
      const { market, meanReversion, sigma } = await options();
      const portfolio = (await referenceBook()).filter((trade) => trade.id === id);
      const vols = coTerminalVols(0.04, meanReversion, sigma, parseInt(portfolio[0].maturity), portfolio[0].rate);
      const calibrated = { market: { ...market, vols }, meanReversion, portfolio };
      const own = rows.filter((row) => row.id === id);
      expect(largest(errorsBp((await revalue(calibrated)).trades, own))).toBeLessThan(1);
      expect(largest(errorsBp((await revalue({ ...calibrated, method: "pde" })).trades, own))).toBeLessThan(0.03);
    },
  );

  it("the two bounds bracket each annual Bermudan, less than 3 bp apart", async () => {
    for (const { rows, options } of referenceCases("hull-white.csv").slice(1, 2)) {
      const portfolio = (await referenceBook()).filter(
        ({ type, frequency }) => type === "bermudan" && frequency === "annual",
      );
      for (const trade of (await revalue({ ...(await options()), portfolio, upperBound: true })).trades) {
        const exact = Math.abs(Number(rows.find(({ id }) => id === trade.id)!.value));
        expect(trade.optionValue! - 3.5 * trade.standardError - 0.01).toBeLessThanOrEqual(exact);
        expect(trade.optionUpperBound! + 3.5 * trade.optionUpperBoundError! + 0.01).toBeGreaterThanOrEqual(exact);
        expect(trade.optionUpperBound! - trade.optionValue!).toBeLessThan(300);
      }
    }
  });
});
