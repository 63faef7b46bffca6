import { describe, expect, test } from "vitest";
import { checkTrades } from "../../src/contracts/checks/trades.js";
import { resolveTrade } from "../../src/contracts/trade.js";
import { curve as curveAtQuotes } from "../../src/index.js";
import { buildMarket } from "../../src/market/market.js";
import { flowValue } from "../support/flow-value.js";
import { noRealData, realData, referenceFile, referenceRows, rowsOf } from "../support/needs.js";

const quotes = (file) => rowsOf(file).map((row): any => ({ ...row, rate: +row.rate_pct / 100 }));
const tradeOf = (row): any => ({
  ...Object.fromEntries(Object.entries(row).filter(([, text]) => text !== "")),
  notional: +row.notional,
  rate: row.rate_pct / 100,
  spread: (row.spread_bp ?? 0) / 1e4,
});

describe("against the reference values", () => {
  test("swaps, bonds and plain loans match to a cent", () => {
    const book = referenceRows("book.csv").map(tradeOf);
    const cases = referenceRows("hull-white.csv").filter(({ id }) => /^(swap-|bond-|loan-plain)/.test(id));
    expect(cases.length).toBeGreaterThanOrEqual(6);
    for (const { curve, id, value } of cases) {
      const data = { curve: quotes(referenceFile(curve)) };
      expect(
        Math.abs(
          flowValue(
            book.find((trade) => trade.id === id),
            data,
          ) - +value,
        ),
        `${id} on ${curve}`,
      ).toBeLessThan(0.01);
    }
  });

  const dated = () => ({
    curve: quotes(realData("usd-sofr-2024-03-19/curve.csv")),
    date: "2024-03-19",
    conventions: "usd-sofr" as const,
  });

  test.skipIf(noRealData())("the dated SOFR curve has QuantLib's last payment dates and discount factors", () => {
    const { curve } = buildMarket(dated());
    const { points } = curveAtQuotes({ market: dated() });
    referenceRows("dated/discounts.csv").forEach(({ last_payment, discount }, i) => {
      const years = (Date.parse(last_payment) - Date.parse("2024-03-19")) / 86_400_000 / 365;
      expect(points[i].time, last_payment).toBeCloseTo(years, 12);
      expect(Math.abs(curve.discount(years) - +discount), last_payment).toBeLessThan(2e-5);
    });
  });

  test.skipIf(noRealData())("dated swaps have QuantLib's values to 0.2 bp", () => {
    for (const row of referenceRows("dated/swaps.csv")) {
      expect(checkTrades([tradeOf(row)], dated())).toEqual([]);
      expect(Math.abs(flowValue(tradeOf(row), dated()) - +row.expected_value), row.id).toBeLessThan(20);
    }
  });

  test("every trade of the book resolves to rights at ascending times that enter later flows", () => {
    const data = { curve: quotes(referenceFile("curve-flat.csv")) };
    const options = referenceRows("book.csv")
      .map(
        (row) =>
          resolveTrade({ ...tradeOf(row), firstCall: row.first_call || undefined }, data, buildMarket(data)).option,
      )
      .filter((option) => option !== undefined);
    expect(options.map(({ rights }) => rights.length)).toEqual([
      1, 1, 10, 10, 38, 29, 20, 18, 10, 9, 5, 36, 12, 20, 359, 39, 59, 119,
    ]);
    for (const { rights, flows } of options) {
      expect(
        rights.every(({ time, firstFlow }, i) => time > (rights[i - 1]?.time ?? 0) && flows.times[firstFlow] > time),
      ).toBe(true);
    }
  });
});
