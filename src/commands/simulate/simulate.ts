import { ratePaths, type RatePaths } from "../../book/rate-paths.js";
import { modelUses, unusedAmong, type UnusedOptions } from "../../book/unused.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { checked, expectOption } from "../../options/declare.js";
import { MAX_POINTS, SIMULATE_OPTIONS, type SimulateOptions } from "./options.js";

export interface SimulateResult extends RatePaths, UnusedOptions, Timed {}

export const stepsOf = ({ horizon, stepsPerYear }: { horizon: string; stepsPerYear: number }): number =>
  Math.max(1, Math.round(tenorYears(horizon) * stepsPerYear));

/** Draws paths of the model on an even grid of `stepsPerYear`, 12 by default. */
export async function simulate(given: SimulateOptions, platform: Platform): Promise<SimulateResult> {
  const options = checked(SIMULATE_OPTIONS, given);
  const { paths } = options;
  const horizon = tenorYears(options.horizon);
  const maturity = options.maturity === undefined ? horizon + 1 : tenorYears(options.maturity);
  if (maturity < horizon) throw new InputError("--maturity must not be before --horizon");
  const steps = stepsOf(options);
  const most = Math.floor(MAX_POINTS / (steps + 1));
  expectOption("paths", paths, paths <= most, `a whole number from 1 to ${most}`);
  const drawn = await ratePaths(options, { horizon, steps, maturity }, platform);
  const { unused, warnings: inVain } = unusedAmong(modelUses(given, true));
  return { ...drawn, ...(unused && { unused }), warnings: [...drawn.warnings, ...inVain] };
}
