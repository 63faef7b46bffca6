/** Convergence studies of a book's total: each varies one setting, and tells the bias from the noise. */
import { SAMPLERS, type Sampler } from "../../../kernels/random/normals.js";
import { Diagnostics, missOn } from "../../book/diagnostics.js";
import { modelUses, unusedAmong } from "../../book/unused.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import { withoutPrice } from "../../contracts/restated.js";
import { prepaymentOf, type Trade } from "../../contracts/trade.js";
import type { Job, Method, Runner, Settings } from "../../engine/job.js";
import { LocalRunner } from "../../engine/local-runner.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import { isLattice, modelOf, type ModelName } from "../../engine/models.js";
import { settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { valueAll } from "../../engine/run-tasks.js";
import { withRunner } from "../../engine/runners.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { buildMarket } from "../../market/market.js";
import { fittedOrder, meanOf } from "../../math/statistics.js";
import { addScaled } from "../../math/sums.js";
import { exactly, summarise } from "../../methods/montecarlo/estimate.js";
import { checked, type Checked } from "../../options/declare.js";
import { CONVERGE_OPTIONS, STUDIES, type ConvergeOptions, type Study } from "./options.js";

type Variation = Partial<Pick<Settings, "paths" | "sampler" | "degree" | "controlVariates" | "backend">> & {
  readonly stepFactor?: number;
};

/** Errors are in basis points of the book's gross notional. */
export interface ConvergenceRun extends Required<Variation> {
  readonly study: Study;
  /** The mean over the repeats. */
  readonly value: number;
  /** That less the reference, and its own standard error. */
  readonly biasBp: number;
  readonly biasErrorBp: number;
  /** The standard error of one run. */
  readonly noiseBp: number;
  /** The root mean square of the runs' distances from the reference. */
  readonly errorBp: number;
  /** Of the quickest run, on one thread, with its draws and its regression. */
  readonly seconds: number;
}

export interface ConvergeResult extends Timed {
  readonly model: ModelName;
  readonly seed: number;
  readonly repeats: number;
  readonly notional: number;
  readonly reference: { readonly value: number; readonly standardError: number; readonly methods: readonly Method[] };
  readonly runs: readonly ConvergenceRun[];
  /** The power of the paths by which the noise falls, without control variates. */
  readonly order: Partial<Record<Sampler, number>>;
  readonly warnings: readonly string[];
}

function variationsOf(
  study: Study,
  { paths, backend }: Settings,
  { model, sigma, backends }: Checked<typeof CONVERGE_OPTIONS>,
): Variation[] {
  const counts: number[] = [];
  for (let count = 1024; count <= Math.max(4096, 4 * paths); count *= 2) counts.push(count);
  const exactSteps = !modelOf({ name: model }).takesSteps({ sigma });
  return {
    // Control variates are off here: they improve with the paths that fit them, which would blur the sampler's own
    // order.
    paths: SAMPLERS.flatMap((sampler) => counts.map((count) => ({ sampler, paths: count, controlVariates: false }))),
    steps: exactSteps ? [] : [0.125, 0.25, 0.5, 1, 2].map((stepFactor) => ({ stepFactor })),
    degree: [1, 2, 3, 5, 7, 9].map((degree) => ({ degree })),
    "control-variates": SAMPLERS.flatMap((sampler) =>
      [false, true].map((controlVariates) => ({ sampler, controlVariates })),
    ),
    backend: [...new Set(backends ?? (["wasm", "reference", backend] as const))].map((name) => ({ backend: name })),
  }[study];
}

/** Each trade by closed form or by PDE if it can be, and otherwise by a far larger simulation under another seed. */
async function referenceOf(runner: Runner, job: Job, trades: readonly Trade[]): Promise<ConvergeResult["reference"]> {
  const total = exactly(0);
  const methods = new Set<Method>();
  for (const trade of trades) {
    for (const method of ["analytic", "pde", "mc"] as const) {
      const settings = {
        ...job.settings,
        method,
        paths: 32 * job.settings.paths,
        degree: 9,
        seed: Number.MAX_SAFE_INTEGER,
      };
      const model = { ...job.model, stepFactor: method === "mc" ? 4 : 1 };
      const { valued, problems } = await runner.run({ ...job, model, settings }, { trades: [trade] });
      if (problems.length > 0 && method === "mc") throw new InputError(problems);
      if (problems.length > 0) continue;
      addScaled(total, valued[0].value, trade.notional);
      methods.add(method);
      break;
    }
  }
  return { ...summarise(total), methods: [...methods] };
}

function expectSimulated(portfolio: readonly Trade[]): void {
  const problems = portfolio
    .filter((trade) => prepaymentOf(trade).kind === "partial")
    .map(({ id, source }) => ({
      ...source,
      column: "prepayment",
      message: `${id}: partial:N is valued on a lattice, and converge studies Monte Carlo: leave it out, and use revalue`,
    }));
  if (problems.length > 0) throw new InputError(problems);
}

/** The book's total under one seed, and the time that it took. */
type Repeat = Readonly<Record<"value" | "standardError" | "seconds", number>>;

/** The bias, the noise and the error of one setting's repeats, in basis points of `notional`. */
function errorsOf(
  repeats: readonly Repeat[],
  reference: ConvergeResult["reference"],
  notional: number,
): Omit<ConvergenceRun, "study" | keyof Variation> {
  const bp = (money: number): number => (1e4 * money) / notional;
  const value = meanOf(repeats.map((repeat) => repeat.value));
  const noise = Math.sqrt(meanOf(repeats.map(({ standardError }) => standardError ** 2)));
  return {
    value,
    biasBp: bp(value - reference.value),
    biasErrorBp: bp(Math.hypot(noise / Math.sqrt(repeats.length), reference.standardError)),
    noiseBp: bp(noise),
    errorBp: bp(Math.sqrt(meanOf(repeats.map((repeat) => (repeat.value - reference.value) ** 2)))),
    seconds: Math.min(...repeats.map(({ seconds }) => seconds)),
  };
}

/** By sampler, where its runs of the study of paths give one. */
function ordersOf(runs: readonly ConvergenceRun[]): ConvergeResult["order"] {
  const orders = SAMPLERS.map((sampler) => {
    const own = runs.filter((run) => run.study === "paths" && run.sampler === sampler);
    return [sampler, fittedOrder(own.map((run) => [run.paths, run.noiseBp]))];
  });
  return Object.fromEntries(orders.filter(([, power]) => power !== undefined));
}

export async function converge(given: ConvergeOptions, platform: Platform): Promise<ConvergeResult> {
  const options = checked(CONVERGE_OPTIONS, given);
  const { market, portfolio, studies = STUDIES, repeats, onProgress } = options;
  if (isLattice(options.model))
    throw new InputError(`--model ${options.model} is a lattice, and converge studies Monte Carlo`);
  const warnings = [...buildMarket(market).warnings];
  expectTrades(portfolio, market);
  expectSimulated(portfolio);
  const notional = portfolio.reduce((sum, trade) => sum + Math.abs(trade.notional), 0);
  if (!(notional > 0)) throw new InputError("the portfolio has no notional to measure errors against");
  // A study times one back end, so it runs on a local runner, which never falls back to another.
  const settings = { ...settingsOf(options), method: "mc" as const };
  const job: Job = { market, model: await modelSpecOf(options, 0), settings, moves: [{}], measures: [] };
  const trades = portfolio.map(withoutPrice);
  const diagnostics = new Diagnostics(job);
  for (const trade of trades) diagnostics.noteTerms(trade);
  const planned = [...new Set(studies)].flatMap((study) =>
    variationsOf(study, settings, options).map((variation) => ({ study, variation })),
  );
  if (studies.includes("paths") && (repeats < 4 || settings.paths < 4096)) {
    warnings.push("with so few repeats or paths, the fitted orders are rough");
  }
  if (options.studies?.includes("steps") && !planned.some(({ study }) => study === "steps")) {
    warnings.push("this model's step is exact at any length, so there is no study of steps");
  }

  return withRunner(new LocalRunner(platform.drivers, platform.signal), async (runner) => {
    const reference = await referenceOf(runner, job, trades);
    const runs: ConvergenceRun[] = [];
    for (const {
      study,
      variation: { stepFactor = job.model.stepFactor ?? 1, ...changes },
    } of planned) {
      onProgress?.(runs.length, planned.length);
      const results: Repeat[] = [];
      for (let repeat = 0; repeat < repeats; repeat++) {
        // Each run has seeds of its own, so that none finds its normals drawn already.
        const seed = settings.seed + (study === "backend" ? 0 : (1 + runs.length) * repeats) + repeat;
        const started = performance.now();
        const valued = await valueAll(
          runner,
          { ...job, model: { ...job.model, stepFactor }, settings: { ...settings, ...changes, seed } },
          trades,
        );
        if (runs.length + repeat === 0) {
          valued.forEach(({ miss, missValue, matured }, i) =>
            diagnostics.noteResult({
              ...trades[i],
              matured,
              ...missOn(trades[i].notional, { vol: miss, value: missValue }),
            }),
          );
        }
        const total = valued.reduce((sum, { value }, i) => addScaled(sum, value, trades[i].notional), exactly(0));
        results.push({ ...summarise(total), seconds: (performance.now() - started) / 1000 });
      }
      const { paths, sampler, degree, controlVariates, backend } = { ...settings, ...changes };
      const setting = { study, paths, sampler, stepFactor, degree, controlVariates, backend };
      runs.push({ ...setting, ...errorsOf(results, reference, notional) });
    }
    onProgress?.(runs.length, runs.length);

    const order = ordersOf(runs);
    warnings.push(...unusedAmong(modelUses(given)).warnings, ...diagnostics.warnings());
    return { model: job.model.name, seed: settings.seed, repeats, notional, reference, runs, order, warnings };
  });
}
