import { expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { ALL_MARKETS, onMarkets, OWN_SMILES, SMILE_MARKETS } from "../support/markets.js";
import { bermudan, largest, mortgage } from "../support/reference.js";
import { expectSmiles } from "../support/smiles.js";

onMarkets(SMILE_MARKETS, (one) => {
  const { market } = one;
  // On our own cube, Cheyette's volatility at 29 years has a standard error of 1 bp, as large as the limit.
  const standardErrors = one === OWN_SMILES ? 1 : 0;
  it.each(["cheyette", "swap-stock"].flatMap((model) => [20, 30].map((years) => [model, years] as const)))(
    "%s simulates the smiles to %i years within 1 bp at the money and 2 bp at ±200",
    (model, years) => expectSmiles(market, model, years, standardErrors),
  );

  it("Cheyette's deflated bonds are martingales under a smile", async () => {
    const portfolio = [10, 30].map(
      (years) => ({ id: `${years}`, type: "bond", notional: 1, rate: 0, maturity: `${years}Y` }) as const,
    );
    const options = { market, portfolio };
    const exact = await revalue(options);
    const { trades } = await revalue({
      ...options,
      model: "cheyette",
      method: "mc",
      controlVariates: false,
      paths: 65536,
    });
    trades.forEach(({ value, standardError }, i) => {
      expect(Math.abs(value - exact.trades[i].value)).toBeLessThan(3.5 * standardError);
      expect(standardError / value).toBeLessThan(0.002);
    });
  });

  it("Cheyette's rule, regressed on both states, is within 1 bp of its dual bound", async () => {
    const [trade] = (await revalue({ market, model: "cheyette", portfolio: [bermudan()], upperBound: true })).trades;
    expect(trade.optionUpperBound! - trade.optionValue!).toBeLessThan(1e-4);
  });
});

onMarkets(ALL_MARKETS, ({ market, conventions }) => {
  it("swap-stock agrees between Monte Carlo and Crank–Nicolson to 1 bp", async () => {
    const rate = conventions === "usd-sofr" ? 0.04 : 0;
    const portfolio = [
      bermudan({ id: "a", rate }),
      bermudan({ id: "b", rate, side: "payer", maturity: "3Y" }),
      bermudan({ id: "c", rate, maturity: "30Y" }),
      bermudan({ id: "d", rate, type: "swaption", maturity: "30Y" }),
      mortgage({ rate: rate + 0.02, amortisation: "bullet", frequency: "semiannual", spread: 0.01, penalty: 0.01 }),
    ];
    const options = { market, model: "swap-stock", portfolio, threads: 1 } as const;
    const [mc, pde] = [await revalue(options), await revalue({ ...options, method: "pde" })];
    expect(largest(mc.trades.map(({ value }, i) => value - pde.trades[i].value))).toBeLessThan(1e-4);
  });
});
