/**
 * Compares back ends with `reference`. All walk the same paths, so they differ only by rounding, at any number of
 * paths.
 */
import { PATH_QUANTUM } from "../../../kernels/device.js";
import type { Trade } from "../../contracts/trade.js";
import { onCard } from "../../engine/cards.js";
import type { BackendName, Job } from "../../engine/job.js";
import { RESULT } from "../../engine/loans/row.js";
import { LocalRunner } from "../../engine/local-runner.js";
import { isLattice, MODEL_NAMES, type ModelName } from "../../engine/models.js";
import type { Platform } from "../../engine/platform.js";
import { valueAll } from "../../engine/run-tasks.js";
import { withRunner } from "../../engine/runners.js";
import { AGREEMENT_BP, distanceBp, LONGER_BOOK, TRIAL_BOOK, trialFigures, trialJob } from "../../engine/trial.js";
import { summarise } from "../../methods/montecarlo/estimate.js";
import { takingEveryTask } from "../../book/every-task.js";
import { sketchRaw } from "../../pool/raw.js";
import { addGreeks } from "../../risk/greeks.js";
import { Moves } from "../../risk/moves.js";

export interface DeviceCheck extends Place {
  readonly model: ModelName;
  readonly passed: boolean;
  /** The largest difference in a value, a standard error, a delta or a loan's flow, in basis points of notional. */
  readonly differenceBp?: number;
  /** Why it gave no values. */
  readonly error?: string;
}

export const SIMULATED_MODELS = MODEL_NAMES.filter((name) => !isLattice(name));

/**
 * Loans that run each of a tape's kernels: a behavioural rule, an adjustable rate, and optimal and partial prepayment.
 */
const TAPE: readonly Trade[] = [
  TRIAL_BOOK[2],
  { ...TRIAL_BOOK[2], id: "d", fixedPeriod: "1M", floatSpread: 0.02, periodicCap: 0.002, paymentDelayDays: 14 },
  { ...TRIAL_BOOK[2], id: "e", rate: 0.032, maturity: "9M", frequency: "quarterly", prepayment: "optimal" },
  { ...TRIAL_BOOK[2], id: "f", rate: 0.032, maturity: "18M", frequency: "semiannual", prepayment: "partial:40" },
];

function withDelta(job: Job): Job {
  const list = new Moves();
  addGreeks(list, ["delta"], job.market, job.model, false);
  return { ...job, ...list, settings: { ...job.settings, greeksBy: "adjoint" } };
}

/**
 * A tape's values, flows and adjoint deltas for 1% of rates. Every model runs it on shared paths, and the first also as
 * a pool's sketches.
 */
async function tapeFigures(runner: LocalRunner, job: Job): Promise<number[]> {
  const flows = { ends: [0.2, 2], moves: [0], ranges: true, rangePaths: PATH_QUANTUM };
  const sketching: Job = { ...withDelta(job), flows };
  const settings = { ...sketching.settings, loanPaths: PATH_QUANTUM };
  const shared = { ...sketching, settings, model: { ...job.model, calibrationTenor: "1Y" } };
  const isFirst = job.model.name === SIMULATED_MODELS[0];
  const found = [await sketchRaw(takingEveryTask(runner), shared, TAPE.slice(0, isFirst ? 2 : 1))];
  if (isFirst) found.push(await sketchRaw(takingEveryTask(runner), sketching, TAPE));
  return found.flatMap(({ rows, flows = [] }) => [
    ...rows.flatMap((row) => [row[RESULT.value], 100 * row[RESULT.measures]]),
    ...flows.flatMap(({ sums: [{ exact, byPath = [] }] }) => [...exact, ...byPath]),
  ]);
}

/** Each trade's change for 1% of rates, by adjoint. */
async function deltaFigures(runner: LocalRunner, job: Job): Promise<number[]> {
  const valued = await valueAll(runner, withDelta(job), TRIAL_BOOK);
  return valued.map(({ measures: [delta] }) => 100 * summarise(delta!).value);
}

/** @internal Each model's figures, or why there are none. */
export function figuresOn(backend: BackendName, runner: LocalRunner): Promise<(number[] | Error)[]> {
  async function figuresUnder(name: ModelName): Promise<number[]> {
    const job = await trialJob(backend, name);
    // This model has one swap rate, which is too little for a prepayment rule.
    if (name === "swap-stock")
      return trialFigures(
        runner,
        job,
        TRIAL_BOOK.filter(({ prepayment }) => !prepayment),
      );
    const isFirst = name === SIMULATED_MODELS[0];
    const figures = [
      ...(await trialFigures(runner, job, isFirst ? LONGER_BOOK : TRIAL_BOOK)),
      ...(await tapeFigures(runner, job)),
    ];
    return isFirst ? [...figures, ...(await deltaFigures(runner, job))] : figures;
  }
  return withRunner(runner, async () => {
    const all = [];
    for (const name of SIMULATED_MODELS) all.push(await figuresUnder(name).catch((error: Error) => error));
    return all;
  });
}

/** A back end, on one card if it has several. */
export interface Place {
  readonly backend: BackendName;
  readonly card?: number;
}

/** @internal */
export async function checkBackends(places: readonly Place[], { drivers, signal }: Platform): Promise<DeviceCheck[]> {
  const expected = await figuresOn("reference", new LocalRunner(drivers, signal));
  const checks: DeviceCheck[] = [];
  for (const place of places) {
    const all = await figuresOn(place.backend, new LocalRunner(onCard(drivers, place.card), signal));
    for (const [m, found] of all.entries()) {
      const [model, wanted] = [SIMULATED_MODELS[m], expected[m]];
      signal?.throwIfAborted();
      if (wanted instanceof Error) throw wanted;
      if (found instanceof Error) checks.push({ ...place, model, passed: false, error: found.message });
      else {
        const differenceBp = distanceBp(found, wanted);
        checks.push({ ...place, model, passed: differenceBp <= AGREEMENT_BP, differenceBp });
      }
    }
  }
  return checks;
}
