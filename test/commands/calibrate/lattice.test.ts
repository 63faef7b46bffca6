import { describe, expect, test } from "vitest";
import { compareLattices, latticeCalibration } from "../../../src/commands/calibrate/lattice.js";
import { latticeModel } from "../../../src/engine/lattice-model.js";
import { marketOf, thesis, zeros } from "../../support/lattices.js";

describe("on the swaptions of the thesis's Table 2.4", () => {
  const calibrate = (options: any) => {
    const { data, market } = thesis("2000-02-29");
    return latticeCalibration({ model: "bdt", ...options }, data, market, 10);
  };

  test("its own weekly parameters miss the 15 that end within ten years by 6.2%", async () => {
    const { fit, meanPriceError } = await calibrate({
      latticeVol: "sqrt:12.48:2.267:0.394:1.54:0.021",
      stepsPerYear: 48,
    });
    expect(fit).toHaveLength(15);
    expect(meanPriceError).toBeCloseTo(0.062, 3);
  });

  test("a constant normal volatility is within 5% of Table 3.2's, in its units", async () => {
    const { parameters } = await calibrate({ model: "ho-lee", latticeVol: "constant" });
    expect(parameters.sigma / 0.0185091).toBeCloseTo(1, 1);
  });
});

const flat = zeros(0.04);
const quoted = (vols: any[]) => marketOf({ ...flat.data, vols });
const grid = ["6M", "1Y", "2Y"].flatMap((expiry) => ["1Y", "2Y"].map((tenor) => ({ expiry, tenor, normalVol: 0.01 })));

test("calibration finds the volatility function that made the quotes", async () => {
  const options = { model: "bdt", stepsPerYear: 4 } as const;
  const any = quoted(grid);
  const { fit } = await latticeCalibration({ ...options, latticeVol: "exp:3:0.2:0.03" }, any.data, any.market, 4);
  const { data, market } = quoted(
    fit.map(({ expiry, tenor, modelVolBp }) => ({ expiry, tenor, normalVol: modelVolBp / 1e4 })),
  );
  const rows = await compareLattices(options, ["bdt"], data, market, 4);
  const [constant, exp] = rows.map(({ meanPriceError }) => meanPriceError);
  expect(exp).toBeLessThan(2e-4);
  expect(constant).toBeGreaterThan(0.01);
});

test("a second factor improves the fit", async () => {
  const { data, market } = quoted(grid);
  const options = { model: "bdt", latticeVol: "constant", stepsPerYear: 4 } as const;
  const [one, two] = await Promise.all(
    [1, 2].map((factors) => latticeCalibration({ ...options, factors }, data, market, 4)),
  );
  expect(two.meanPriceError).toBeLessThan(0.9 * one.meanPriceError);
  expect(Object.keys(two.parameters)).toEqual(["sigma", "sigma_2"]);
});

test.each([
  [{}, /needs --vols to calibrate to, or --lattice-vol/],
  [{ sigma: 0.01 }, /bdt is lognormal/],
  [{ latticeVol: "constant:4", factors: 2 }, /--factors 2 takes as many --lattice-vol functions; found 1/],
  [{ factors: 3 }, /--factors: expected 1 or 2, found 3/],
])("the model options %j get a message", async (options, message) => {
  await expect(latticeModel({ model: "bdt", ...options }, flat.data, flat.market, 10)).rejects.toThrow(message);
});
