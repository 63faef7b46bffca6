import { Misses, missOn } from "../../book/diagnostics.js";
import { modelUses, unusedAmong, type UnusedOptions } from "../../book/unused.js";
import type { BackendName } from "../../engine/job.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import { modelOf, type ModelName } from "../../engine/models.js";
import { onDevice } from "../../engine/on-device.js";
import { settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { formatTenor, tenorYears } from "../../market/dates/tenor.js";
import { buildMarket } from "../../market/market.js";
import { flowsClaim } from "../../methods/montecarlo/payoffs.js";
import { makePlan } from "../../methods/montecarlo/plan.js";
import { recordPaths } from "../../methods/montecarlo/record-paths.js";
import { rateOffset, stateRateOf } from "../../models/model.js";
import { coterminals } from "../../models/swaptions.js";
import { checked, expectOption } from "../../options/declare.js";
import { MAX_POINTS, SIMULATE_OPTIONS, type SimulateOptions } from "./options.js";

export interface SimulateResult extends UnusedOptions, Timed {
  readonly model: ModelName;
  readonly backend: BackendName;
  readonly seed: number;
  /** What `rates` holds: the short rate, or under `swap-stock` the co-terminal swap rate. */
  readonly rate: string;
  /** In years, from 0. */
  readonly times: readonly number[];
  /** Today's discount factors, which the deflators average to. */
  readonly discounts: readonly number[];
  readonly paths: readonly { readonly rates: readonly number[]; readonly deflators: readonly number[] }[];
  readonly warnings: readonly string[];
}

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
  const market = buildMarket(options.market);
  const settings = settingsOf(options);
  const spec = await modelSpecOf(options, horizon);
  const curve = market.discountCurve;
  const { paths: model, miss } = modelOf(spec).fit({ option: coterminals(maturity, curve), market, curve, spec });
  if (!model) throw new InputError(`--model ${spec.name} is a lattice, and has no paths`);

  const times = Array.from({ length: steps + 1 }, (_, i) => (horizon * i) / steps);
  const plan = makePlan(flowsClaim({ times, amounts: times.map(() => 0) }, curve), model);
  const run = await onDevice(options, paths * plan.steps, platform, (source) => recordPaths(source, plan, settings));
  const rate = stateRateOf(model, curve);
  const levels = times.map((time) => rate.level(time));
  const misses = new Misses();
  misses.note({ id: `the Bermudan to ${formatTenor(maturity)}`, notional: 1, ...missOn(1, miss) });
  const { unused, warnings: inVain } = unusedAmong(modelUses(given, true));
  return {
    model: spec.name,
    backend: run.backend,
    seed: settings.seed,
    rate: rate.name,
    times,
    discounts: times.map((time) => curve.discount(time)),
    paths: run.result.map(({ states, deflators }) => ({
      rates: states.map((state, i) => levels[i] + rateOffset(model, times[i], horizon, state)),
      deflators,
    })),
    ...(unused && { unused }),
    warnings: [
      ...market.warnings,
      ...run.warnings,
      ...inVain,
      ...misses.warnings("ratepath calibrate --maturity shows the fit"),
    ],
  };
}
