import { describe, expect, test } from "vitest";
import { latticeCalibration } from "../../../src/commands/calibrate/lattice.js";
import { thesis } from "../../support/lattices.js";

describe("on the swaptions of the thesis's Table 2.4", () => {
  const calibrate = (options: any) => {
    const { data, market } = thesis("2000-02-29");
    return latticeCalibration({ model: "bdt", ...options }, data, market, 10);
  };

  test("a calibrated weekly lattice misses them by under 6%, and its text gives it again", async () => {
    const { latticeVol, meanPriceError } = await calibrate({ stepsPerYear: 48 });
    expect(meanPriceError).toBeLessThan(0.06);
    expect((await calibrate({ latticeVol, stepsPerYear: 48 })).meanPriceError).toBeCloseTo(meanPriceError, 6);
  });
});
