import { describe, expect, test } from "vitest";
import { revalue } from "../../../src/index.js";
import { FLAT_MARKET } from "../../support/books.js";

const VOL = 0.008;
const points = ["1Y", "2Y", "3Y"].flatMap((expiry) => ["1Y", "2Y"].map((tenor) => ({ expiry, tenor })));
const quoted = (normalVol = VOL) => ({ ...FLAT_MARKET, vols: points.map((point) => ({ ...point, normalVol })) });
/** At the money on the flat 3% curve. */
const SWAPTION = {
  id: "s",
  type: "swaption",
  side: "payer",
  notional: 1e6,
  rate: Math.expm1(0.03),
  start: "2Y",
  maturity: "4Y",
};
const shift = (rate: number, vol: number) => ({
  name: `${rate} ${vol}`,
  shift: { years: [0], rates: [rate], vols: [vol] },
});
const value = (options) => revalue({ portfolio: [SWAPTION], threads: 1, ...options });
const expectRatio = (found, wanted, tolerance) => expect(Math.abs(found / wanted - 1)).toBeLessThan(tolerance);

describe.each([
  ["ho-lee", "constant"],
  ["bdt", "sqrt"],
])("%s, calibrated in the form %s", async (model, latticeVol) => {
  const scenarios = [shift(0, 0.004), shift(0.02, 0)];
  const { total, scenarios: moved } = await value({ market: quoted(), model, latticeVol, greeks: ["vega"], scenarios });

  test("gives an at-the-money swaption Bachelier's vega: its value over its volatility", () => {
    expectRatio(total.vega!.parallel, total.value / (1e4 * VOL), 0.03);
    expectRatio(moved![0].value, 1.5 * total.value, 0.02);
  });

  test("has vega buckets that add up to the parallel one", () => {
    expectRatio(
      Object.values(total.vega!.buckets).reduce((a, b) => a + b),
      total.vega!.parallel,
      0.01,
    );
  });

  test("holds normal volatilities under a shift of the curve, as a new calibration does", async () => {
    const portfolio = [{ ...SWAPTION, rate: Math.expm1(0.05) }];
    const options = { portfolio, model, latticeVol };
    const shifted = await value({ ...options, market: quoted(), scenarios });
    const anew = await value({ ...options, market: { ...quoted(), curve: [{ ...FLAT_MARKET.curve[0], rate: 0.05 }] } });
    expectRatio(shifted.scenarios![1].value, anew.total.value, 0.02);
  });
});

test("ho-lee's vega to --sigma is Hull-White's with no mean reversion", async () => {
  const options = { market: FLAT_MARKET, sigma: VOL, greeks: ["vega"] };
  const lattice = await value({ ...options, model: "ho-lee", stepsPerYear: 48 });
  expectRatio(lattice.total.vega!.parallel, (await value({ ...options, meanReversion: 0 })).total.vega!.parallel, 0.01);
});

test("a volatility move that a lattice cannot follow is refused, not reported as 0", async () => {
  const given = { market: quoted(), model: "bdt", latticeVol: "constant:6" };
  await expect(value({ ...given, greeks: ["vega"] })).rejects.toThrow("--greeks vega moves --vols or --sigma");
  await expect(value({ ...given, scenarios: [shift(0, 0.001)] })).rejects.toThrow("vol_shift_bp moves");
  expect((await value({ ...given, scenarios: [shift(0.01, 0)] })).scenarios![0].change).toBeGreaterThan(0);
  await expect(value({ ...given, latticeVol: "constant", scenarios: [shift(0, -1)] })).rejects.toThrow(
    "volatility to 0",
  );
});
