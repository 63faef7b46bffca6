/** A worker's checks of what reaches it over the network. They trust no type, and hold the command line's limits. */
import { PATH_QUANTUM } from "../../../kernels/device.js";
import { checkShift } from "../../book/scenarios.js";
import { checkTrades } from "../../contracts/checks/trades.js";
import type { BackendName, Job, ModelSpec, Move, Task } from "../../engine/job.js";
import { isLattice, modelOf } from "../../engine/models.js";
import { ENGINE_OPTIONS, MODEL_OPTIONS } from "../../engine/options.js";
import { TASK_TRADES } from "../../engine/tasks.js";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { parseTenor } from "../../market/dates/tenor.js";
import { buildMarket } from "../../market/market.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";
import { MOST_RATIO } from "../../models/g2/definition.js";
import { formatVolatility, parseVolatility } from "../../models/walk/volatility.js";
import { checked } from "../../options/declare.js";
import { checkFits, isPoolTask } from "../../pool/protocol.js";
import { checkRequest, checkSets, isExposureTask } from "../../exposure/protocol.js";

function expect(valid: unknown, what: string): asserts valid {
  if (!valid) throw new InputError(`expected ${what}`);
}

const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);
const isIndex = (value: unknown, length: number): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) < length;
const isListOf = <T>(list: readonly T[], valid: (item: T) => boolean): boolean =>
  Array.isArray(list) && list.every(valid);

function checkModel({ name, lattice, latticeYears, volRatio, ...parameters }: ModelSpec): void {
  expect(name !== undefined && parameters.meanReversion !== undefined, "a model with a name and a mean reversion");
  checked(MODEL_OPTIONS, { ...parameters, model: name });
  expect(
    volRatio === undefined || (typeof volRatio === "number" && volRatio >= 0 && volRatio <= MOST_RATIO),
    "a ratio of volatilities",
  );
  expect(isLattice(name) ? lattice?.name === name : lattice === undefined, "a lattice with bdt and ho-lee alone");
  if (!lattice) return;
  expect(latticeYears === undefined || isIndex(latticeYears, LIMITS.termYears + 2), "a lattice's reach in years");
  const { volatility, compounding } = lattice;
  checked(MODEL_OPTIONS, { model: name, compounding });
  expect(
    isListOf(volatility, (factor) => isRecord(factor) && isListOf(factor.parameters, Number.isFinite)),
    "a lattice's volatility functions",
  );
  for (const factor of volatility) parseVolatility(formatVolatility(factor));
}

function checkMove(move: Move, index: number, { market }: Job): void {
  expect(isRecord(move), `move ${index} to be an object`);
  const { quotes, vol, shift, ruleOf, from, pathFactor = 1 } = move;
  expect(isIndex(pathFactor - 1, 16), `move ${index} to take 1 to 16 times the paths`);
  expect(
    [ruleOf, from].every((other) => other === undefined || isIndex(other, index)),
    `move ${index} to refer only to earlier moves`,
  );
  if (quotes !== undefined) {
    const among = (name: "curve" | "discountCurve"): boolean =>
      isListOf(quotes[name], (i) => isIndex(i, market[name]?.length ?? 0));
    expect(
      Number.isFinite(quotes?.size) && among("curve") && among("discountCurve"),
      `move ${index} to bump the curve's quotes by a number`,
    );
  }
  if (vol !== undefined) {
    const isTenor = (text: unknown): boolean => typeof text === "string" && parseTenor(text) !== undefined;
    expect(
      Number.isFinite(vol?.size) && isTenor(vol.expiry) && isTenor(vol.tenor),
      `move ${index} to bump an expiry and a tenor by a number`,
    );
  }
  expect(Math.abs(move.meanReversion ?? 0) < 1, `move ${index} to add a small number to the mean reversion`);
  if (shift !== undefined) checkShift(String(index), shift);
  const { floor = { start: 0, perYear: 0 }, spread = 0, mortgageSpread = 0, ...multipliers } = move.stress ?? {};
  const factors = Object.values(multipliers).map((factor) => (factor === undefined ? 1 : factor));
  expect(
    [floor?.start, floor?.perYear, spread, mortgageSpread, ...factors].every(Number.isFinite) &&
      factors.every((factor) => factor >= 0),
    `move ${index} to be stressed by numbers`,
  );
}

export function checkJob(data: unknown, backend: BackendName): Job {
  const job = data as Job;
  expect(isRecord(job) && [job.market, job.model, job.settings].every(isRecord), "a market, a model and settings");
  const { market, model, settings, moves, measures, tolerance } = job;
  buildMarket(market);
  checkModel(model);
  const { paths, seed, sampler, degree, controlVariates } = settings;
  expect(![paths, seed, sampler, degree].includes(undefined!), "paths, a seed, a sampler and a degree");
  expect(typeof controlVariates === "boolean", "control variates to be on or off");
  const { greeksBy, loanPaths, ...engine } = settings;
  checked(ENGINE_OPTIONS, engine);
  expect(loanPaths === undefined || isIndex(loanPaths - 1, 2 * LIMITS.paths), "a loan's paths");
  expect(
    greeksBy === undefined || (greeksBy === "adjoint" && modelOf(model).adjoint),
    "adjoints of a model that has them",
  );
  expect(settings.backend === backend, `a job for the ${backend} back end`);
  expect(Array.isArray(moves) && isIndex(moves.length - 1, LIMITS.tableRows), `1 to ${LIMITS.tableRows} moves`);
  moves.forEach((move, index) => checkMove(move, index, job));
  const isTerm = (term: readonly [number, number]): boolean =>
    Array.isArray(term) && isIndex(term[0], moves.length) && Number.isFinite(term[1]);
  expect(
    isListOf(measures, (terms) => isListOf(terms, isTerm) && terms.length > 0),
    "measures that weigh the job's moves",
  );
  const { ends, moves: moved, horizon = 0, rangePaths = PATH_QUANTUM } = job.flows ?? { ends: [1], moves: [] };
  expect(
    isListOf(ends, Number.isFinite) &&
      isIndex(ends.length - 1, 24 * LIMITS.termYears) &&
      isIndex(Math.log2(rangePaths / PATH_QUANTUM), 8) &&
      isListOf(moved, (move) => isIndex(move, moves.length)) &&
      Number.isFinite(horizon),
    "flows by bucket, under the job's moves",
  );
  expect(tolerance === undefined || (Number.isFinite(tolerance) && tolerance > 0), "a tolerance above 0");
  if ("pool" in job) checkFits(job);
  if ("exposure" in job) checkRequest(job);
  return job;
}

export function checkTask(data: unknown, job: Job): Task {
  const task = data as Task;
  const { market } = job;
  expect(Array.isArray(task?.trades), `a list of at most ${TASK_TRADES} trades`);
  if (isExposureTask(task)) checkSets(task, job);
  else expect(task.trades.length <= TASK_TRADES, `a list of at most ${TASK_TRADES} trades`);
  expect(!isPoolTask(task) || "pool" in job, "a pool's fits beside its task");
  const { trades, groups } = task;
  expect(
    groups === undefined || (Array.isArray(groups) && isIndex(groups[1], GROUPS + 1) && isIndex(groups[0], groups[1])),
    `a run of the ${GROUPS} groups of paths`,
  );
  // The trades are checked one by one, since a pool's representatives may share an id.
  const problems = trades.flatMap((trade) => checkTrades([trade], market));
  if (problems.length > 0) throw new InputError(problems.slice(0, 3));
  return task;
}
