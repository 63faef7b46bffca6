import { expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { expectMatch, sumOfBuckets } from "../support/greeks.js";
import { onMarkets, SMILE_MARKETS } from "../support/markets.js";
import { bermudan, flatMarket, mortgage } from "../support/reference.js";

it("a zero-coupon bond's duration is its term, and its convexity the square", async () => {
  const portfolio = [{ id: "zero", type: "bond", notional: -5, rate: 0, maturity: "12Y" } as const];
  const [bond] = (await revalue({ market: flatMarket(), portfolio, greeks: ["delta", "gamma"] })).trades;
  expect(bond.effectiveDuration).toBeCloseTo(12, 4);
  expect(bond.effectiveConvexity).toBeCloseTo(144, 2);
  expect(bond.gamma!.buckets["1Y"]).toBeCloseTo(bond.gamma!.parallel, 12);
});

it("asking for Greeks changes no value", async () => {
  const options = { market: flatMarket(), sigma: 0.01, portfolio: [bermudan()] };
  expect((await revalue({ ...options, greeks: ["gamma", "vega"] })).total.value).toBe(
    (await revalue(options)).total.value,
  );
});

it("Ho–Lee's delta and gamma are those of Hull-White with no mean reversion, wherever the strike falls", async () => {
  const portfolio = [0.035, 0.04, 0.0412].map((rate) => bermudan({ id: `${rate}`, rate, notional: 1e6 }));
  portfolio.push(mortgage({ notional: 1e6 }));
  const options = {
    market: flatMarket(),
    sigma: 0.01,
    portfolio,
    greeks: ["delta", "gamma"],
    buckets: false,
    threads: 1,
  } as const;
  const [lattice, exact] = [
    await revalue({ ...options, model: "ho-lee" }),
    await revalue({ ...options, meanReversion: 0, method: "pde" }),
  ];
  lattice.trades.forEach((trade, i) => {
    for (const name of options.greeks)
      expectMatch(name, trade[name]!.parallel, `${exact.trades[i][name]!.parallel}`, trade.id);
  });
});

onMarkets(SMILE_MARKETS, ({ market }) => {
  it.each(["hull-white", "cheyette", "swap-stock"] as const)(
    "%s's Greeks are those of moving the quotes by hand",
    async (model) => {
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
      expect(Math.abs(sumOfBuckets(vega!.buckets) / vega!.parallel - 1)).toBeLessThan(0.02);
    },
  );
});
