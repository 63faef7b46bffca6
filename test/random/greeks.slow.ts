/** On random real trades, Monte Carlo's Greeks meet the PDE's, in quiet markets and in wild ones. */
import { describe, test } from "vitest";
import { BOOKS, expectClose, valued } from "./support.js";

describe.each(BOOKS)("%s", (name, market, trades) => {
  test.each([10, 40, 120, 300])("delta and vega under a volatility of %d bp", async (volBp) => {
    const options = { sigma: volBp / 1e4, greeks: ["delta", "vega"], buckets: false };
    const solved = await valued(market, trades, options);
    const simulated = await valued(market, trades, { ...options, method: "mc" });
    for (const greek of options.greeks) {
      const [found, right] = [simulated, solved].map((all) =>
        all.map((one) => one[greek] ?? { parallel: 0, standardError: 0 }),
      );
      // A regression's rule is not quite the best one: 1% of the Greek, and 0.02 bp of notional.
      expectClose(
        `${name}, ${greek} at ${volBp} bp`,
        trades,
        found.map(({ parallel }, i) => parallel - right[i].parallel),
        (i) => 0.02 + 0.01 * Math.abs(right[i].parallel) + 4 * found[i].standardError,
      );
    }
  });
});
