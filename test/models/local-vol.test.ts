import { expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { noRealData } from "../support/needs.js";
import { bermudan, realMarket, USD } from "../support/reference.js";

it.skipIf(noRealData())("Cheyette's deflated bonds are martingales under a real smile", async () => {
  const portfolio = [10, 30].map(
    (years) => ({ id: `${years}`, type: "bond", notional: 1, rate: 0, maturity: `${years}Y` }) as const,
  );
  const options = { market: await realMarket(USD), portfolio };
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

it.skipIf(noRealData())("Cheyette's rule, regressed on both states, is within 1 bp of its dual bound", async () => {
  const [trade] = (
    await revalue({ market: await realMarket(USD), model: "cheyette", portfolio: [bermudan()], upperBound: true })
  ).trades;
  expect(trade.optionUpperBound! - trade.optionValue!).toBeLessThan(1e-4);
});
