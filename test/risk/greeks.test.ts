import { expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { bermudan, flatMarket, mortgage } from "../support/reference.js";

/** The reference's tolerances, for a notional of a million. */
function expectMatch(name: string, found: number, text: string, what: string) {
  const expected = Number(text);
  const tolerance = name === "gamma" ? 0.1 * Math.abs(expected) + 0.15 : 0.01 * Math.abs(expected) + 3;
  expect(Math.abs(found - expected), `${name} of ${what}`).toBeLessThan(tolerance);
}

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
