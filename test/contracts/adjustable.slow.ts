/** An adjustable loan on every back end. Its notional is 10,000, so values are in bp. */
import { expect, test } from "vitest";
import { revalue } from "../../src/index.js";
import { noBackend } from "../support/devices.js";
import { flatMarket, mortgage } from "../support/reference.js";

const ARM = mortgage({
  ...{ notional: 1e4, rate: 0.02, maturity: "3Y", frequency: "semiannual" },
  ...{ fixedPeriod: "1Y", floatSpread: 0.005, firstCap: 0.015, periodicCap: 0.01, couponCap: 0.055 },
});
const options = { market: flatMarket(0.04), sigma: 0.01, portfolio: [ARM], paths: 1024, buckets: false, threads: 1 };

for (const backend of ["native", "webgpu", "reference", "tfjs", "gpujs"] as const)
  test.skipIf(await noBackend(backend))(`${backend} gives the value and the delta of wasm`, async () => {
    const found = (await revalue({ ...options, greeks: ["delta"], backend })).total;
    const right = (await revalue({ ...options, greeks: ["delta"], backend: "wasm" })).total;
    expect(Math.abs(found.value - right.value)).toBeLessThan(0.1);
    expect(found.delta!.parallel).toBeCloseTo(right.delta!.parallel, 1);
  });
