/** The options that the commands share. */
import { SAMPLERS } from "../../kernels/random/normals.js";
import { LIMITS } from "../limits.js";
import { MARKET } from "../market/complete.js";
import { tenor } from "../market/options.js";
import { DEFAULT_DEGREE } from "../methods/montecarlo/strategy.js";
import { DEFAULT_STEPS_PER_YEAR } from "../models/walk/model.js";
import {
  checked,
  count,
  expected,
  expectOption,
  number,
  toggle,
  word,
  type Checked,
  type Declaration,
  type Declarations,
  type Given,
} from "../options/declare.js";
import { STOP_OPTION } from "../options/signal.js";
import { GPUS } from "./cards.js";
import { BACKENDS, METHODS, type Settings } from "./job.js";
import { isLattice, MODEL_NAMES, modelOf, MODELS, type ModelName } from "./models.js";

const SHARED_MODEL_OPTIONS = {
  model: word(MODEL_NAMES, { help: "The model", default: "hull-white" }),
  meanReversion: number({ help: "A year", from: -1, to: 2, note: ", a year (3% is 0.03)", default: 0.03 }),
  sigma: number({
    help: "A constant normal volatility, such as 0.01, in place of calibrating to --vols",
    from: 0,
    to: 0.1,
    note: ", as a decimal (100 bp is 0.01)",
  }),
  calibration: word(["trade", "market"] as const, {
    help: "Fit a model to each trade's own swaptions, or one for all trades to the market",
    default: "trade",
  }),
  calibrationTenor: tenor({ help: "Under --calibration market: the swaptions' tenor", default: "10Y" }),
  stepFactor: number({
    help: "Multiplies the time steps of a model whose step is not exact, and the mesh of swap-stock's PDE",
    from: 0.01,
    to: 16,
    default: 1,
  }),
  stepsPerYear: count({
    help: "Of a lattice, or of the paths that simulate writes",
    from: 1,
    to: 20_000,
    default: DEFAULT_STEPS_PER_YEAR,
  }),
};

type OwnOptions<Model> = Model extends { readonly options: infer Own }
  ? Omit<Own, keyof typeof SHARED_MODEL_OPTIONS>
  : never;
type AllOf<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** Each option is checked as the chosen model declares it. One that only other models have is refused. */
function withModelsOwn(shared: Declarations): Declarations {
  const ownOf = (name: unknown): Declarations => modelOf({ name: String(name) })?.options ?? {};
  const all: Record<string, Declaration> = { ...shared };
  for (const [key, own] of MODEL_NAMES.flatMap((name) => Object.entries(ownOf(name)))) {
    const owners = MODEL_NAMES.filter((name) => key in ownOf(name)).join(" or ");
    all[key] = {
      ...(shared[key] ?? own),
      problem(value, others) {
        const declared = ownOf(others.model)[key] ?? shared[key];
        // A lattice has one factor by default, so any model accepts that.
        if (!declared && key === "factors" && value === 1) return undefined;
        return declared ? declared.problem(value, others) : expected(`--model ${owners} beside it`, value);
      },
    };
  }
  return all;
}

export const MODEL_OPTIONS = withModelsOwn(SHARED_MODEL_OPTIONS) as typeof SHARED_MODEL_OPTIONS &
  AllOf<OwnOptions<(typeof MODELS)[ModelName]>>;

/** Powers of two suit Sobol points best. */
export const DEFAULT_PATHS = 16_384;

export const TIMING_OPTION = { timing: toggle({ help: "Say how long the kernels took, and how long the host" }) };

export const ENGINE_OPTIONS = {
  method: word(METHODS, { help: "By default a closed form if there is one, else Monte Carlo" }),
  backend: word(["auto", ...BACKENDS], { help: "Where paths run", default: "auto" }),
  gpus: GPUS,
  paths: count({
    help: `${DEFAULT_PATHS} by default, and more under a smile; powers of two work best`,
    from: 16,
    to: LIMITS.paths,
  }),
  seed: count({ help: "Of the random numbers", from: 0, to: Number.MAX_SAFE_INTEGER, default: 1 }),
  threads: count({
    help: "All the cores by default, and on GPUs one to four for each card; changes no digit",
    from: 1,
    to: LIMITS.threads,
  }),
  sampler: word(SAMPLERS, { help: "The random numbers", default: "sobol" }),
  degree: count({ help: "Of the regression's polynomials", from: 1, to: 10, default: DEFAULT_DEGREE }),
  controlVariates: toggle({
    help: "On by default; --no-control-variates prices without the fitted hedge",
    default: true,
  }),
  ...TIMING_OPTION,
};

/** The options of a command that fits a model, and below of one that also values trades. */
export const CALIBRATION_OPTIONS = { ...STOP_OPTION, ...MARKET, ...MODEL_OPTIONS };
export const PRICING_OPTIONS = { ...CALIBRATION_OPTIONS, ...ENGINE_OPTIONS };

export type ModelOptions = Given<typeof CALIBRATION_OPTIONS>;
export type EngineOptions = Given<typeof ENGINE_OPTIONS>;

/** For a command that always simulates. */
export const SIMULATED = word(["mc"], { help: "This command always simulates" });

type Engine = Partial<Omit<Checked<typeof ENGINE_OPTIONS>, "given">>;

/**
 * A command that lacks some of the engine's options gets their defaults. `auto` stands as `wasm`, until the size of the
 * work is known and a `Placement` is made.
 */
export function settingsOf(options: Engine & Pick<ModelOptions, "model" | "sigma">): Settings {
  const { model: name, sigma } = options;
  const pathFactor = (name && sigma === undefined && modelOf({ name }).pathFactor) || 1;
  const defaults = checked(ENGINE_OPTIONS, {});
  const {
    method,
    paths = DEFAULT_PATHS * pathFactor,
    seed,
    sampler,
    degree,
    controlVariates,
    backend,
  } = { ...defaults, ...options };
  return {
    method,
    paths,
    seed,
    sampler,
    degree,
    controlVariates,
    backend: backend === "auto" ? "wasm" : backend,
  };
}

/** Refuses a model that cannot simulate every bond's price. */
export function expectPaths(model: string, purpose: string): void {
  const hasPaths = (name: string): boolean => !isLattice(name) && !modelOf({ name }).frozenDiscounts;
  expectOption("model", model, hasPaths(model), `one of ${MODEL_NAMES.filter(hasPaths).join(", ")} for ${purpose}`);
}
