/** From a command's options to the model of its job. */
import { buildMarket } from "../market/market.js";
import type { Checked } from "../options/declare.js";
import type { ModelSpec } from "./job.js";
import { constantSigma, isLattice, modelOf } from "./models.js";
import { CALIBRATION_OPTIONS, expectPaths } from "./options.js";

/** `years` is the last maturity to be valued, up to which a lattice is calibrated. */
export async function modelSpecOf(options: Checked<typeof CALIBRATION_OPTIONS>, years: number): Promise<ModelSpec> {
  const { market, model: name, meanReversion, sigma, given } = options;
  const isShared = options.calibration === "market";
  if (isShared) expectPaths(name, "--calibration market");
  // A checkpoint identifies a job by its contents, so options that were not given are left out: stored runs then
  // resume.
  if (!isLattice(name))
    return {
      name,
      meanReversion,
      sigma: constantSigma(options),
      ...modelOf({ name }).parametersOf?.(given),
      stepFactor: given.stepFactor,
      ...(isShared && { calibrationTenor: options.calibrationTenor }),
    };
  const { calibrationYears, isCalibrated, latticeModel } = await import("./lattice-model.js");
  const lattice = await latticeModel({ ...options, model: name }, market, buildMarket(market), calibrationYears(years));
  const latticeYears = isCalibrated(options) ? calibrationYears(years) : undefined;
  return { name, meanReversion, sigma, lattice, latticeYears };
}
