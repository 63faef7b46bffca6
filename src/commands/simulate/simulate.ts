import { Misses, missOn } from "../../book/diagnostics.js";
import { modelUses, unusedAmong, type UnusedOptions } from "../../book/unused.js";
import type { BackendName, ModelName } from "../../engine/job.js";
import { modelOf } from "../../engine/methods.js";
import { onDevice } from "../../engine/on-device.js";
import type { EngineOptions, ModelOptions } from "../../engine/options.js";
import { modelSpecOf, settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { formatTenor } from "../../market/dates/tenor.js";
import { buildMarket } from "../../market/market.js";
import type { Curve } from "../../market/types.js";
import { flowsClaim } from "../../methods/montecarlo/payoffs.js";
import { makePlan } from "../../methods/montecarlo/plan.js";
import { recordPaths } from "../../methods/montecarlo/record-paths.js";
import type { PathModel } from "../../models/model.js";
import { coterminals } from "../../models/swaptions.js";
import { expectCount, expectTenor } from "../../options/expect.js";
import { forwardRate } from "../curve/curve.js";

export interface SimulateOptions extends ModelOptions, Pick<EngineOptions, "backend" | "seed" | "sampler"> {
  readonly horizon: string;
  /** 128 by default. */
  readonly paths?: number;
  /** The final date of the co-terminal swaptions that the model is fitted to; a year past the horizon by default. */
  readonly maturity?: string;
}

export interface SimulateResult extends UnusedOptions {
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

/** The paths are returned whole, so they must fit in memory as text. */
const MAX_POINTS = 10_000_000;

/** The rate that a model's first state is added to. */
export const stateRateOf = (model: PathModel, curve: Curve): NonNullable<PathModel["stateRate"]> =>
  model.stateRate ?? { name: "short rate", level: (years) => forwardRate(curve, years) };

/** Draws paths of the model on an even grid of `stepsPerYear`, 12 by default. */
export async function simulate(options: SimulateOptions, platform: Platform): Promise<SimulateResult> {
  const { stepsPerYear = 12, paths = 128 } = options;
  const horizon = expectTenor("horizon", options.horizon);
  const maturity = options.maturity === undefined ? horizon + 1 : expectTenor("maturity", options.maturity);
  if (maturity < horizon) throw new InputError("--maturity must not be before --horizon");
  expectCount("steps-per-year", stepsPerYear, 1, 365);
  const steps = Math.max(1, Math.round(horizon * stepsPerYear));
  expectCount("paths", paths, 1, Math.floor(MAX_POINTS / (steps + 1)));
  const market = buildMarket(options.market);
  const settings = { ...(await settingsOf({ ...options, paths: undefined }, platform)), paths };
  const spec = await modelSpecOf(options, horizon);
  const curve = market.discountCurve;
  const { paths: model, miss } = modelOf(spec).fit({ option: coterminals(maturity, curve), market, curve, spec });
  if (!model) throw new InputError(`--model ${spec.name} is a lattice, and has no paths`);

  const times = Array.from({ length: steps + 1 }, (_, i) => (horizon * i) / steps);
  const plan = makePlan(flowsClaim({ times, amounts: times.map(() => 0) }, curve), model);
  const recorded = await onDevice(settings.backend, platform, (source) => recordPaths(source, plan, settings));
  const rate = stateRateOf(model, curve);
  const levels = times.map((time) => rate.level(time));
  const misses = new Misses();
  misses.note({ id: `the Bermudan to ${formatTenor(maturity)}`, notional: 1, ...missOn(1, miss) });
  const { unused, warnings: inVain } = unusedAmong(modelUses(options, true));
  return {
    model: spec.name,
    backend: settings.backend,
    seed: settings.seed,
    rate: rate.name,
    times,
    discounts: times.map((time) => curve.discount(time)),
    paths: recorded.map(({ states, deflators }) => ({ rates: states.map((state, i) => levels[i] + state), deflators })),
    ...(unused && { unused }),
    warnings: [...market.warnings, ...inVain, ...misses.warnings("ratepath calibrate --maturity shows the fit")],
  };
}
