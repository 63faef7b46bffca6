/** Paths of a model's rate, for commands that need them on the host. */
import type { BackendName } from "../engine/job.js";
import { contextIn } from "../engine/market-model.js";
import { modelSpecOf } from "../engine/model-spec.js";
import { modelOf, type ModelName } from "../engine/models.js";
import { onDevice } from "../engine/on-device.js";
import { settingsOf, type CALIBRATION_OPTIONS, type ENGINE_OPTIONS } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { formatTenor } from "../market/dates/tenor.js";
import { buildMarket } from "../market/market.js";
import { flowsClaim } from "../methods/montecarlo/payoffs.js";
import { makePlan } from "../methods/montecarlo/plan.js";
import { recordPaths } from "../methods/montecarlo/record-paths.js";
import { rateOffset, stateRateOf } from "../models/model.js";
import type { Checked } from "../options/declare.js";
import { Misses, missOn } from "./diagnostics.js";

export interface RatePaths {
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

type Options = Checked<typeof CALIBRATION_OPTIONS> &
  Pick<Checked<typeof ENGINE_OPTIONS>, "backend" | "seed" | "sampler"> & { readonly paths: number };

/** On an even grid. The model is fitted to the swaptions that end at `maturity`. */
export async function ratePaths(
  options: Options,
  { horizon, steps, maturity }: Record<"horizon" | "steps" | "maturity", number>,
  platform: Platform,
): Promise<RatePaths> {
  const market = buildMarket(options.market);
  const settings = settingsOf(options);
  const spec = await modelSpecOf(options, horizon);
  const curve = market.discountCurve;
  const { paths: model, miss } = modelOf(spec).fit(contextIn({ market, spec }, maturity));
  if (!model) throw new InputError(`--model ${spec.name} is a lattice, and has no paths`);

  const times = Array.from({ length: steps + 1 }, (_, i) => (horizon * i) / steps);
  const plan = makePlan(flowsClaim({ times, amounts: times.map(() => 0) }, curve), model);
  const run = await onDevice(options, options.paths * plan.steps, platform, (source) =>
    recordPaths(source, plan, settings),
  );
  const rate = stateRateOf(model, curve);
  const levels = times.map((time) => rate.level(time));
  const misses = new Misses();
  misses.note({ id: `the Bermudan to ${formatTenor(maturity)}`, notional: 1, ...missOn(1, miss) });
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
    warnings: [...market.warnings, ...run.warnings, ...misses.warnings("ratepath calibrate --maturity shows the fit")],
  };
}
