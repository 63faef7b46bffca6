/** Options that were given and had no effect. */
import { constantSigma, isLattice, modelOf } from "../engine/models.js";
import { type EngineOptions, type ModelOptions } from "../engine/options.js";

export interface UnusedOptions {
  /**
   * The flags that changed nothing in this run. Those that never could, beside the others given, are also warned of.
   */
  readonly unused?: readonly string[];
}

/** An option's flag, its value, and whether the run needs it. With a reason, giving it in vain deserves a warning. */
export type Use = readonly [flag: string, given: unknown, needed: unknown, reason?: string];

export function modelUses(options: ModelOptions & Pick<EngineOptions, "method">, simulates = false): Use[] {
  const { model = "hull-white", market, method } = options;
  const sigma = constantSigma(options);
  const definition = modelOf({ name: model });
  const bootstrapped = (market.fit ?? "bootstrap") === "bootstrap";
  const exact = !definition.takesSteps({ sigma, method });
  return [
    ["vols", market.vols, sigma === undefined, "--sigma is given"],
    ["cap-vols", market.capVols, sigma === undefined, "--sigma is given"],
    ["sigma", options.sigma, (sigma ?? options.sigma2) !== undefined, `${model} is fitted to --vols`],
    ["cap-vols", market.capVols, options.calibration !== "market", "--calibration market fits swaptions alone"],
    ["calibration-tenor", options.calibrationTenor, options.calibration === "market", "--calibration is not market"],
    ["calibration-tenor", options.calibrationTenor, sigma === undefined, "--sigma is given"],
    ["smile", market.smile === "smooth", market.vols && sigma === undefined, "no model is fitted to --vols"],
    ["interpolation", market.interpolation, bootstrapped, `--fit is ${market.fit}`],
    ["mean-reversion", options.meanReversion, definition.meanReverts ?? true, `${model} has no mean reversion`],
    ["step-factor", options.stepFactor, !exact, `the steps of ${model} are exact here`],
    [
      "steps-per-year",
      options.stepsPerYear,
      isLattice(model) || simulates,
      `${model} steps from one date of a trade to the next`,
    ],
  ];
}

/** `simulated` is whether any path was drawn. */
export function engineUses(options: EngineOptions, simulated: boolean): Use[] {
  const { paths, seed, sampler, degree, controlVariates } = options;
  return Object.entries({ paths, seed, sampler, degree, "control-variates": controlVariates }).map(([flag, given]) => [
    flag,
    given?.toString(),
    simulated,
  ]);
}

export function unusedAmong(uses: readonly Use[]): UnusedOptions & { readonly warnings: string[] } {
  const idle = uses.filter(([, given, needed]) => given !== undefined && given !== false && !needed);
  return {
    ...(idle.length > 0 && { unused: [...new Set(idle.map(([flag]) => `--${flag}`))] }),
    warnings: idle.flatMap(([flag, , , reason]) => (reason ? `${reason}, so --${flag} is not used` : [])),
  };
}
