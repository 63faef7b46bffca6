import { expect, it } from "vitest";
import { deltaHedge } from "../../src/index.js";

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
