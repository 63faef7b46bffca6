/** A small valuation that tries a device. Every back end walks the same paths, so they differ only by rounding. */
import type { Trade } from "../contracts/trade.js";
import type { MarketData } from "../market/types.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { checked } from "../options/declare.js";
import type { Drivers } from "./drivers.js";
import type { BackendName, Job, Runner } from "./job.js";
import { LocalRunner } from "./local-runner.js";
import { modelSpecOf } from "./model-spec.js";
import type { ModelName } from "./models.js";
import { CALIBRATION_OPTIONS, settingsOf } from "./options.js";
import { valueAll } from "./run-tasks.js";

export const AGREEMENT_BP = 0.2;

/** Our own figures, with a smile so that local volatilities are looked up. */
export const TRIAL_MARKET: MarketData = {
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
export const TRIAL_BOOK: readonly Trade[] = [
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

/** The trial's book, and a trade that is long enough for a small error in each step to show. */
export const LONGER_BOOK: readonly Trade[] = [
  ...TRIAL_BOOK,
  { id: "long", type: "bermudan", side: "payer", notional: 1, rate: 0.03, start: "2Y", maturity: "8Y" },
];

export async function trialJob(backend: BackendName, name: ModelName): Promise<Job> {
  const model = await modelSpecOf(checked(CALIBRATION_OPTIONS, { market: TRIAL_MARKET, model: name }), 0);
  const settings = settingsOf({ backend, method: "mc", paths: 1024, degree: 3 });
  return { market: TRIAL_MARKET, model, settings, moves: [{}], measures: [] };
}

/** Each trade's value and standard error. */
export async function trialFigures(runner: Runner, job: Job, trades = LONGER_BOOK): Promise<number[]> {
  return (await valueAll(runner, job, trades)).flatMap(({ value }) => Object.values(summarise(value)));
}

/** The largest difference between two lists of figures, in bp. It is NaN if any figure is. */
export const distanceBp = (found: readonly number[], wanted: readonly number[]): number =>
  1e4 * Math.max(...wanted.map((figure, i) => Math.abs(found[i] - figure)));

export async function distanceFromCpu(backend: BackendName, drivers: Drivers, signal?: AbortSignal): Promise<number> {
  const runner = new LocalRunner(drivers, signal);
  try {
    const found = await trialFigures(runner, await trialJob(backend, "hull-white"));
    return distanceBp(found, await trialFigures(runner, await trialJob("wasm", "hull-white")));
  } finally {
    await runner.close();
  }
}
