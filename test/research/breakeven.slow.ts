import { expect, it } from "vitest";
import { syntheticHistory } from "../../examples/synthetic-history.js";
import { deltaHedge } from "../../src/index.js";
import { ratepathJson, scratch } from "../support/cli.js";
import { onMarkets, OWN_SMILES, SMILE_MARKETS } from "../support/markets.js";
import { realData } from "../support/needs.js";

const file = scratch();

function ownHistory() {
  const { dates, tenors, rates } = syntheticHistory(35, 0.009, 11);
  const rows = dates.map((date, day) => [date, ...rates[day].map((rate) => (100 * rate).toFixed(4))]);
  return file("history.csv", [["date", ...tenors], ...rows].join("\n"));
}

onMarkets(SMILE_MARKETS, (one) => {
  it("a history of yields leads to a prepayment spread in two commands", async () => {
    const history = one === OWN_SMILES ? ownHistory() : realData("ust-history/par-yields.csv");
    const out = file(`breakevens-${one.name}.csv`);
    const { vols } = await ratepathJson("breakeven", "--history", history, "--windows", "64", "--out", out);
    expect(vols).toHaveLength(19 * 9);
    expect(vols.every(({ normalVolBp }: any) => normalVolBp > 60 && normalVolBp < 140)).toBe(true);
    const [, curve] = one.flags(file);
    const market = ["--curve", curve, "--vols", out];
    const loan = ["--term", "20Y", "--frequency", "semiannual", "--prepayment", "optimal"];
    const smile = await ratepathJson("fair-rate", ...market, ...loan, "--model", "cheyette", "--paths", "8192");
    const flat = await ratepathJson("fair-rate", ...market, ...loan, "--method", "pde");
    expect(smile.prepaymentSpreadBp).toBeGreaterThan(150);
    expect(Math.abs(smile.prepaymentSpreadBp - flat.prepaymentSpreadBp)).toBeLessThan(10);
  });
});

it("a delta hedge's profit has mean zero, and a deviation that falls as one over the root of the rehedges", async () => {
  const { runs, order, premiumBp } = await deltaHedge({ rehedges: [64, 256, 1024], hedgeVols: [0.007, 0.004] });
  expect(order).toBeCloseTo(0.5, 1);
  for (const run of runs) {
    expect(Math.abs(run.meanBp)).toBeLessThan(3.5 * run.standardErrorBp);
    expect(run.shares.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
    // Derman and Kamal's rule: √(π/4) · vega · σ / √n. At the wrong volatility, rehedging cannot remove the risk.
    if (run.hedgeVolBp === 70)
      expect(run.deviationBp / (premiumBp * Math.sqrt(Math.PI / 4 / run.rehedges))).toBeCloseTo(1, 1);
    else expect(run.deviationBp).toBeGreaterThan(4);
  }
});
