/** Holds back ends against `reference`. All walk the same paths, so they differ only by rounding, at any number of paths. */
import { PATH_QUANTUM } from "../../../kernels/device.js";
import type { Trade } from "../../contracts/trade.js";
import type { BackendName, Job } from "../../engine/job.js";
import { RESULT } from "../../engine/loans/row.js";
import { LocalRunner } from "../../engine/local-runner.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import { isLattice, MODEL_NAMES, type ModelName } from "../../engine/models.js";
import { CALIBRATION_OPTIONS, settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { valueAll } from "../../engine/run-tasks.js";
import { withRunner } from "../../engine/runners.js";
import type { MarketData } from "../../market/types.js";
import { summarise } from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { pooling } from "../../pool/pooling-runner.js";
import { sketchRaw } from "../../pool/raw.js";
import { addGreeks } from "../../risk/greeks.js";
import { Moves } from "../../risk/moves.js";

export interface DeviceCheck {
  readonly backend: BackendName;
  readonly model: ModelName;
  readonly passed: boolean;
  /** The largest difference in a value, a standard error or a loan's flow, in basis points of notional. */
  readonly differenceBp?: number;
  /** Why it gave no values. */
  readonly error?: string;
}

export const AGREEMENT_BP = 0.2;
export const SIMULATED_MODELS = MODEL_NAMES.filter((name) => !isLattice(name));

/** Our own figures, with a smile so that local volatilities are looked up. */
const MARKET: MarketData = {
  curve: [
    { instrument: "zero", tenor: "1Y", rate: 0.03 },
    { instrument: "zero", tenor: "10Y", rate: 0.04 },
  ],
  vols: [
    [-0.01, 0.0092],
    [0, 0.009],
    [0.01, 0.0098],
  ].map(([offset, normalVol]) => ({ expiry: "1Y", tenor: "1Y", offset, normalVol })),
};

const callable = (rate: number, ...calls: string[]): Trade => ({
  id: calls.join(),
  type: "callable-bond",
  notional: 1,
  rate,
  maturity: "5Y",
  callSchedule: calls.map((time) => ({ time, price: 1 })),
});

/** Two exercise rules to fit, and a rule of behaviour. Early dates, close together, keep the paths short. */
const BOOK: readonly Trade[] = [
  callable(0.04, "5M", "6M"),
  callable(0.041, "6M", "7M"),
  {
    id: "c",
    type: "mortgage",
    notional: 1,
    rate: 0.06,
    maturity: "3M",
    frequency: "monthly",
    amortisation: "annuity",
    prepayment: "logistic:4:60:-3:2.5",
  },
];

/** For a tape's kernels: a rule, an adjustable rate, and two borrowers who choose. */
const TAPE: readonly Trade[] = [
  BOOK[2],
  { ...BOOK[2], id: "d", fixedPeriod: "1M", floatSpread: 0.02, periodicCap: 0.002, paymentDelayDays: 14 },
  { ...BOOK[2], id: "e", rate: 0.032, maturity: "9M", frequency: "quarterly", prepayment: "optimal" },
  { ...BOOK[2], id: "f", rate: 0.032, maturity: "18M", frequency: "semiannual", prepayment: "partial:40" },
];

/** Values, flows, and the change for 1% of rates by adjoint: on one net of shared paths, and under one model as sketches. */
async function tapeFigures(runner: LocalRunner, job: Job): Promise<number[]> {
  const list = new Moves();
  addGreeks(list, ["delta"], job.market, job.model, false);
  const flows = { ends: [0.2, 2], moves: [0], ranges: true, rangePaths: PATH_QUANTUM };
  const sketching: Job = { ...job, ...list, flows, settings: { ...job.settings, greeksBy: "adjoint" } };
  const settings = { ...sketching.settings, loanPaths: PATH_QUANTUM };
  const shared = { ...sketching, settings, model: { ...job.model, calibrationTenor: "1Y" } };
  const isFirst = job.model.name === SIMULATED_MODELS[0];
  const found = [await sketchRaw(pooling(runner), shared, TAPE.slice(0, isFirst ? 2 : 1))];
  if (isFirst) found.push(await sketchRaw(pooling(runner), sketching, TAPE));
  return found.flatMap(({ rows, flows = [] }) => [
    ...rows.flatMap((row) => [row[RESULT.value], 100 * row[RESULT.measures]]),
    ...flows.flatMap(({ sums: [{ exact, byPath = [] }] }) => [...exact, ...byPath]),
  ]);
}

/** Each model's values and standard errors, or why there are none. */
function figuresOn(backend: BackendName, platform: Platform): Promise<(number[] | Error)[]> {
  return withRunner(new LocalRunner(platform.drivers, platform.signal), async (runner) => {
    const settings = settingsOf({ backend, method: "mc", paths: 1024, degree: 3 });
    const all = [];
    for (const name of SIMULATED_MODELS) {
      const model = await modelSpecOf(checked(CALIBRATION_OPTIONS, { market: MARKET, model: name }), 0);
      const job = { market: MARKET, model, settings, moves: [{}], measures: [] };
      // One swap rate cannot describe behaviour.
      const behaves = name !== "swap-stock";
      async function figures(): Promise<number[]> {
        const valued = await valueAll(
          runner,
          job,
          BOOK.filter(({ prepayment }) => !prepayment || behaves),
        );
        const own = valued.flatMap(({ value }) => Object.values(summarise(value)));
        return behaves ? [...own, ...(await tapeFigures(runner, job))] : own;
      }
      all.push(await figures().catch((error: Error) => error));
    }
    return all;
  });
}

export async function checkBackends(backends: readonly BackendName[], platform: Platform): Promise<DeviceCheck[]> {
  const expected = await figuresOn("reference", platform);
  const checks: DeviceCheck[] = [];
  for (const backend of backends) {
    for (const [m, found] of (await figuresOn(backend, platform)).entries()) {
      const [model, wanted] = [SIMULATED_MODELS[m], expected[m]];
      platform.signal?.throwIfAborted();
      if (wanted instanceof Error) throw wanted;
      if (found instanceof Error) checks.push({ backend, model, passed: false, error: found.message });
      else {
        const differenceBp = 1e4 * Math.max(...found.map((figure, i) => Math.abs(figure - wanted[i])));
        checks.push({ backend, model, passed: differenceBp <= AGREEMENT_BP, differenceBp });
      }
    }
  }
  return checks;
}
