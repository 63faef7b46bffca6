/** The options that the commands share, with their defaults and checks. */
import { SAMPLERS, type Sampler } from "../../kernels/random/normals.js";
import { LIMITS } from "../limits.js";
import { buildMarket } from "../market/market.js";
import type { MarketData } from "../market/types.js";
import { DEFAULT_DEGREE } from "../methods/montecarlo/strategy.js";
import { chooseBackend } from "./backends.js";
import { BACKENDS, METHODS, MODEL_NAMES } from "./job.js";
import type { BackendName, Method, ModelName, ModelSpec, Settings } from "./job.js";
import { expectCount, expectNumber, expectOption, expectWord } from "../options/expect.js";
import type { LatticeModelOptions } from "./lattice-model.js";
import type { Platform } from "./platform.js";

export interface ModelOptions extends Omit<LatticeModelOptions, "model" | "sigma"> {
  readonly market: MarketData;
  /** `hull-white` by default. */
  readonly model?: ModelName;
  /** 0.03 by default. */
  readonly meanReversion?: number;
  /** A constant normal volatility. Left out, each trade's model is calibrated to `market.vols`. */
  readonly sigma?: number;
  /** Multiplies the number of time steps, in a model whose step is not exact. 1 by default. */
  readonly stepFactor?: number;
  /** Under `cir++`, `sigma` multiplies √x, and x reverts to this mean: fitted by default, and `cirStart` with `sigma`. */
  readonly cirMean?: number;
  /** x today; 0.04 by default. */
  readonly cirStart?: number;
}

export interface EngineOptions {
  /** By default a closed form where there is one, and otherwise Monte Carlo. */
  readonly method?: Method;
  readonly backend?: BackendName | "auto";
  /** 16,384 by default, and more under a smile. Powers of two suit Sobol points best. */
  readonly paths?: number;
  readonly seed?: number;
  /** All the cores by default, and 1 under `webgpu`. It changes no digit. */
  readonly threads?: number;
  readonly sampler?: Sampler;
  /** Of the regression's polynomials. */
  readonly degree?: number;
  /** Whether the fitted hedge is taken off each path; true by default. */
  readonly controlVariates?: boolean;
}

export const DEFAULTS = { meanReversion: 0.03, paths: 16_384, seed: 1, clusterWait: 20 } as const;

export const isLattice = (model: ModelName | undefined): model is "bdt" | "ho-lee" =>
  model === "bdt" || model === "ho-lee";

export function checkModelOptions(options: Omit<ModelOptions, "market">): void {
  const { model: name, meanReversion, sigma } = options;
  expectWord("model", name, MODEL_NAMES);
  expectNumber("step-factor", options.stepFactor, 0.01, 16);
  expectNumber("mean-reversion", meanReversion, -1, 2, ", a year (3% is 0.03)");
  if (name === "cir++") {
    expectNumber("mean-reversion", meanReversion, 0, 2, " under --model cir++");
    expectNumber("sigma", sigma, 0, 1, ", which multiplies √x (0.05 is about 100 bp)");
  } else expectNumber("sigma", sigma, 0, 0.1, ", as a decimal (100 bp is 0.01)");
  for (const [flag, level] of Object.entries({ "cir-mean": options.cirMean, "cir-start": options.cirStart })) {
    expectOption(flag, level, name === "cir++", "--model cir++ beside it");
    expectNumber(flag, level, 0.0001, 1, ", as a decimal");
  }
}

/** `years` is the last maturity to be valued, up to which a lattice is calibrated. */
export async function modelSpecOf(options: ModelOptions, years: number): Promise<ModelSpec> {
  const { market, model: name = "hull-white", meanReversion = DEFAULTS.meanReversion, sigma } = options;
  checkModelOptions(options);
  if (!isLattice(name)) {
    expectOption("lattice-vol", options.latticeVol, false, "--model bdt or ho-lee beside it");
    expectOption("factors", options.factors, options.factors === 1, "1, or --model bdt or ho-lee beside it");
    return {
      name,
      meanReversion,
      sigma,
      cirMean: options.cirMean,
      cirStart: options.cirStart,
      stepFactor: options.stepFactor,
    };
  }
  const { calibrationYears, isCalibrated, latticeModel } = await import("./lattice-model.js");
  const lattice = await latticeModel({ ...options, model: name }, market, buildMarket(market), calibrationYears(years));
  return {
    name,
    meanReversion,
    sigma,
    lattice,
    latticeYears: isCalibrated(options) ? calibrationYears(years) : undefined,
  };
}

export function checkEngineOptions(options: EngineOptions): void {
  const { method, backend, sampler, paths, seed, degree } = options;
  expectWord("method", method, METHODS);
  expectWord("backend", backend, ["auto", ...BACKENDS]);
  expectWord("sampler", sampler, SAMPLERS);
  expectCount("paths", paths, 16, LIMITS.paths);
  expectCount("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  expectCount("threads", options.threads, 1, LIMITS.threads);
  expectCount("degree", degree, 1, 10);
}

/** A smile's heavy tails need more paths for the same error. */
const SMILE_PATH_FACTORS: Partial<Record<ModelName, number>> = { cheyette: 2, "swap-stock": 4 };

const defaultPaths = ({ model = "hull-white", sigma }: Partial<ModelOptions>): number =>
  DEFAULTS.paths * ((sigma === undefined && SMILE_PATH_FACTORS[model]) || 1);

export async function settingsOf(
  options: EngineOptions & Partial<ModelOptions>,
  platform: Platform,
): Promise<Settings> {
  const { method, backend = "auto", paths = defaultPaths(options), seed = DEFAULTS.seed } = options;
  const { sampler = "sobol", degree = DEFAULT_DEGREE, controlVariates = true } = options;
  checkEngineOptions(options);
  return {
    method,
    paths,
    seed,
    sampler,
    degree,
    controlVariates,
    backend: backend === "auto" ? await chooseBackend(platform.drivers) : backend,
  };
}
