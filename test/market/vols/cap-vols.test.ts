import { expect, test } from "vitest";
import { resolveTrade } from "../../../src/contracts/trade.js";
import { buildMarket } from "../../../src/market/market.js";
import { bachelierPrice, blackPrice } from "../../../src/market/vols/option-formulas.js";

const curve = [
  { instrument: "swap", tenor: "1Y", rate: 0.05 },
  { instrument: "swap", tenor: "10Y", rate: 0.038 },
] as const;
const MATURITIES = { "1Y": 0.8, "2Y": 1, "3Y": 1.08, "5Y": 1.05, "10Y": 0.97, "20Y": 0.88 };

test.each([
  ["plain", "normalVol", "quarterly", "3M"],
  ["plain", "blackVol", "quarterly", "3M"],
  ["usd-sofr", "normalVol", "quarterly", "0D"],
  ["eur-euribor", "blackVol", "semiannual", "6M"],
] as const)(
  "under %s, caplets stripped from %s reprice their caps to 0.01 bp",
  (conventions, kind, frequency, start) => {
    const capVols = [0.02, 0.04, 0.06].flatMap((strike) =>
      Object.entries(MATURITIES).map(([maturity, hump]) => ({
        maturity,
        strike,
        [kind]: hump * (kind === "normalVol" ? 0.009 + strike / 20 : 0.3 - strike),
      })),
    );
    const data = { curve, capVols, conventions, date: "2024-03-19" };
    const market = buildMarket(data);
    for (const { maturity, strike, ...vol } of capVols) {
      const { periods } = resolveTrade(
        { id: "c", type: "cap", notional: 1, rate: strike, start, maturity, frequency },
        data,
        market,
      ).option!;
      let miss = 0;
      for (const { start, end, accrual } of periods) {
        const forward = (market.curve.discount(start) / market.curve.discount(end) - 1) / accrual;
        // A compounded rate goes on moving through its period, so the first caplet has a time value too.
        const expiry = conventions === "usd-sofr" ? start + (end - start) / 3 : start;
        const quoted = (kind === "normalVol" ? bachelierPrice : blackPrice)(
          forward,
          strike,
          vol[kind] as number,
          expiry,
          true,
        );
        const stripped = bachelierPrice(forward, strike, market.capletVol!(expiry, strike), expiry, true);
        miss += accrual * market.curve.discount(end + (conventions === "usd-sofr" ? 3 / 365 : 0)) * (stripped - quoted);
      }
      // The payment lag is taken as three days above, which leaves a little.
      expect(Math.abs(1e4 * miss), `${maturity} at ${strike}`).toBeLessThan(conventions === "usd-sofr" ? 0.01 : 0.0001);
    }
  },
);

test("equal flat volatilities strip to themselves, at the money too", () => {
  const { capletVol } = buildMarket({
    curve,
    capVols: Object.keys(MATURITIES).map((maturity) => ({ maturity, normalVol: 0.01 })),
  });
  for (const expiry of [0, 0.25, 4, 30]) expect(capletVol!(expiry, 0.07)).toBeCloseTo(0.01, 12);
});

test("at-the-money caps beside struck ones are repriced, and leave those as they were", () => {
  const flat = [{ instrument: "zero", tenor: "1Y", rate: 0.04 }] as const;
  const money = 4 * Math.expm1(0.01);
  const struck = ["1Y", "2Y"].flatMap((maturity) =>
    [0.03, 0.05].map((strike) => ({ maturity, strike, normalVol: 0.009 })),
  );
  const capVols = [...struck, { maturity: "1Y", normalVol: 0.007 }, { maturity: "2Y", normalVol: 0.008 }];
  const { capletVol } = buildMarket({ curve: flat, capVols });
  const cap = (volAt) =>
    [1, 2, 3, 4, 5, 6, 7].reduce(
      (sum, i) => sum + Math.exp(-0.01 * i) * bachelierPrice(money, money, volAt(i / 4), i / 4, true),
      0,
    );
  expect(cap((expiry) => capletVol!(expiry, money))).toBeCloseTo(
    cap(() => 0.008),
    10,
  );
  expect(capletVol!(0.5, money)).toBeCloseTo(0.007, 10);
  expect(capletVol!(1.5, 0.03)).toBeCloseTo(0.009, 10);
});

test("a cap that is worth less than a shorter one is named", () => {
  const capVols = [
    { maturity: "9Y", normalVol: 0.015 },
    { maturity: "10Y", normalVol: 0.005, source: { file: "caps.csv", row: 3 } },
  ];
  expect(() => buildMarket({ curve, capVols })).toThrow(/caps.csv, row 3.*no caplet volatility gives the 10Y cap/);
});
