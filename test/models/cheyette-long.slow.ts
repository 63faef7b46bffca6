/** Cheyette on long trades, where its steps and its fit have the most room to err. */
import { expect, test } from "vitest";
import { revalue } from "../../src/index.js";
import { onMarkets, SMILE_MARKETS } from "../support/markets.js";
import { faultBook } from "../support/wrong-numbers.js";

onMarkets(SMILE_MARKETS, ({ market }) => {
  test("a long European has Bachelier's vega, to 2%", async () => {
    const options = { market, portfolio: await faultBook("long-european"), greeks: ["vega" as const], buckets: false };
    const exact = (await revalue(options)).total.vega!.parallel;
    const { parallel, standardError } = (await revalue({ ...options, model: "cheyette", paths: 2 ** 18 })).total.vega!;
    expect(standardError).toBeLessThan(0.005 * exact);
    expect(Math.abs(parallel / exact - 1)).toBeLessThan(0.02);
  });

  test("a long Bermudan at the default steps is within 2 bp of four times as many", async () => {
    const options = { market, portfolio: await faultBook("long-payer"), model: "cheyette" as const, paths: 2 ** 20 };
    const [usual, fine] = [(await revalue(options)).total, (await revalue({ ...options, stepFactor: 4 })).total];
    expect(Math.hypot(usual.standardError, fine.standardError)).toBeLessThan(80);
    expect(Math.abs(usual.value - fine.value)).toBeLessThan(200);
  });
});
