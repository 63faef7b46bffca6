import { CALIBRATION_OPTIONS, ENGINE_OPTIONS, SIMULATED } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import type { Given } from "../../options/declare.js";
import { count } from "../../options/declare.js";

/** The paths are returned whole, so they must fit in memory as text. */
export const MAX_POINTS = 10_000_000;

export const PATH_OPTIONS = {
  horizon: tenor({ help: "How far to simulate", needed: "how far to simulate, such as 10Y" }),
  maturity: tenor({ help: "The final date of the swaptions that are fitted; a year past the horizon by default" }),
  paths: count({ help: "How many paths", from: 1, to: MAX_POINTS, default: 128 }),
  stepsPerYear: count({ help: "Of the paths", from: 1, to: 365, default: 12 }),
};

const { backend, seed, sampler, threads, timing } = ENGINE_OPTIONS;
export const PATH_ENGINE_OPTIONS = { method: SIMULATED, backend, seed, sampler, threads, timing };

export const SIMULATE_OPTIONS = { ...CALIBRATION_OPTIONS, ...PATH_OPTIONS, ...PATH_ENGINE_OPTIONS };

export type SimulateOptions = Given<typeof SIMULATE_OPTIONS>;
