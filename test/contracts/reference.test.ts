import { describe, expect, test } from "vitest";
import { checkTrades } from "../../src/contracts/checks/trades.js";
import { resolveTrade } from "../../src/contracts/resolve/resolve.js";
import { curve as curveAtQuotes } from "../../src/index.js";
import { buildMarket } from "../../src/market/market.js";
import { noShared, sharedRows } from "../support/needs.js";
import { flowValue } from "../support/flow-value.js";

const quotes = (path) => sharedRows(path).map((row): any => ({ ...row, rate: +row.rate_pct / 100 }));
const tradeOf = (row): any => ({
  ...Object.fromEntries(Object.entries(row).filter(([, text]) => text !== "")),
  notional: +row.notional,
  rate: row.rate_pct / 100,
  spread: (row.spread_bp ?? 0) / 1e4,
});

describe.skipIf(noShared())("against the reference values", () => {
  test("swaps, bonds and plain loans match to a cent", () => {
    const book = sharedRows("reference/book.csv").map(tradeOf);
    const cases = sharedRows("reference/hull-white.csv").filter(({ id }) => /^(swap-|bond-|loan-plain)/.test(id));
    expect(cases.length).toBeGreaterThan(10);
    for (const { curve, id, value } of cases) {
      const data = { curve: quotes(`reference/${curve}`) };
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
    curve: quotes("data/usd-sofr-2024-03-19/curve.csv"),
    date: "2024-03-19",
    conventions: "usd-sofr" as const,
  });

  test("the dated SOFR curve has QuantLib's last payment dates and discount factors", () => {
    const { curve } = buildMarket(dated());
    const { points } = curveAtQuotes({ market: dated() });
    sharedRows("reference/dated/discounts.csv").forEach(({ last_payment, discount }, i) => {
      const years = (Date.parse(last_payment) - Date.parse("2024-03-19")) / 86_400_000 / 365;
      expect(points[i].time, last_payment).toBeCloseTo(years, 12);
      expect(Math.abs(curve.discount(years) - +discount), last_payment).toBeLessThan(2e-5);
    });
  });

  test("dated swaps have QuantLib's values to 0.2 bp", () => {
    for (const row of sharedRows("reference/dated/swaps.csv")) {
      expect(checkTrades([tradeOf(row)], dated())).toEqual([]);
      expect(Math.abs(flowValue(tradeOf(row), dated()) - +row.expected_value), row.id).toBeLessThan(20);
    }
  });

  test("every trade of the book resolves to rights at ascending times that enter later flows", () => {
    const data = { curve: quotes("reference/curve-flat.csv") };
    const options = sharedRows("reference/book.csv")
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
