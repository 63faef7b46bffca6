/** Cuts a book into tasks of about equal work. */
import { endOf, hasParts, isRuled, isFloater, legKind, legOf, typeRow, type Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/dates/timeline.js";
import { isGpuBackend, type BackendName, type Job } from "./job.js";
import { takesSharedPaths, sharesPaths } from "./loans/eligible.js";

/** A task's work in path steps: about a tenth of a second on one core, and far more where a GPU takes it. */
const TASK_WORK = { cpu: 2 ** 25, gpu: 2 ** 30 };
export const TASK_TRADES = 2000;
/** The host takes far longer over a note's dates than a GPU does, so a task has only so many of them. */
const TASK_NOTE_DATES = 2 ** 12;
/** What a date costs without paths, in path steps. */
const DATE_WORK = { exact: 20, grid: 2000, partial: 50_000 };

/** An adjoint costs about this many values. */
const ADJOINT_WORK = 3;

function isOptional(trade: Trade): boolean {
  const { type, prepayment = "none" } = trade;
  if (isRuled(trade) || trade.payoff) return true;
  if (isFloater(type)) return hasParts(trade);
  return prepayment.toLowerCase() !== "none" || typeRow(type).right === "own";
}

const isPartial = ({ prepayment = "" }: Trade): boolean => prepayment.toLowerCase().startsWith("partial");

const maySimulate = ({ settings: { method }, model }: Job, trade: Trade): boolean =>
  !isPartial(trade) && (method === "mc" || (isOptional(trade) && method === undefined && !model.lattice));

/** Whether a trade has a closed form under Hull-White, which is taken unless a method is named. */
const hasClosedForm = ({ settings, model }: Job, trade: Trade): boolean =>
  settings.method === undefined &&
  model.name === "hull-white" &&
  !isRuled(trade) &&
  (["swaption", "straddle"].includes(trade.type) ||
    legKind(trade.type) === "floating" ||
    /^(cpr|psa):/i.test(trade.prepayment ?? ""));

function datesOf({ market, model }: Job, trade: Trade): number {
  const leg = legOf(trade);
  const years = Math.max(0, timelineOf(market).time(endOf(trade), leg));
  return 1 + years * Math.max(leg.perYear, model.name === "hull-white" ? 1 : 6);
}

const noteDatesOf = (job: Job, trade: Trade): number => (trade.couponFormula === undefined ? 0 : datesOf(job, trade));

/** Roughly what valuing a trade costs, in path steps. It decides only how work is cut, never a digit. */
export function workOf(job: Job, trade: Trade): number {
  const { settings, moves } = job;
  const dates = datesOf(job, trade);
  // On shared paths a step is cheap, and a task needs several loans to repay its rates.
  if (sharesPaths(job) && takesSharedPaths(trade))
    return (dates * (settings.loanPaths ?? settings.paths) * Math.min(moves.length, 4)) / 8;
  const perDate = isPartial(trade)
    ? DATE_WORK.partial
    : maySimulate(job, trade)
      ? settings.paths
      : DATE_WORK[isOptional(trade) ? "grid" : "exact"];
  const adjoint = settings.greeksBy === "adjoint" && !isPartial(trade);
  const rows = adjoint ? ADJOINT_WORK + moves.filter(({ ruleOf }) => ruleOf === undefined).length - 1 : moves.length;
  // Most moves touch few trades, and cost the others little.
  return dates * perDate * Math.min(rows, 10 + rows / 8);
}

const taskWork = (backend: BackendName): number => TASK_WORK[isGpuBackend(backend) ? "gpu" : "cpu"];

/** The size of a book, counted as far as it bears on where the book runs. */
export class Workload {
  /** The path steps that it simulates. */
  steps = 0;
  /** Whether a trade holds a function, which cannot leave this thread. */
  hasPlugIn = false;
  private work = 0;
  private noteDates = 0;

  /** `times` is how often the command will value each trade. */
  constructor(
    private readonly job: Job,
    private readonly times = 1,
  ) {}

  /** Adds path steps that a command has counted itself. */
  addSteps(steps: number): void {
    this.steps += steps;
    this.work += steps;
  }

  add(trade: Trade): void {
    this.hasPlugIn ||= trade.payoff !== undefined;
    this.noteDates += noteDatesOf(this.job, trade);
    const simulated = maySimulate(this.job, trade) && !hasClosedForm(this.job, trade);
    if (simulated ? this.steps >= 4 * TASK_WORK.gpu : !this.isSmall("wasm")) return;
    const work = this.times * workOf(this.job, trade);
    this.work += work;
    if (simulated) this.steps += work;
  }

  get isOnLattice(): boolean {
    return this.job.model.lattice !== undefined;
  }

  /** Whether it is not worth starting threads for. */
  isSmall(backend: BackendName): boolean {
    return this.work < 4 * taskWork(backend) && this.noteDates < 4 * TASK_NOTE_DATES;
  }
}

export async function* tasksOf(
  job: Job,
  book: AsyncIterable<readonly Trade[]> | Iterable<readonly Trade[]>,
  backend = job.settings.backend,
): AsyncGenerator<Trade[]> {
  const budget = taskWork(backend);
  let trades: Trade[] = [];
  let [work, noteDates] = [0, 0];
  for await (const chunk of book) {
    for (const trade of chunk) {
      trades.push(trade);
      work += workOf(job, trade);
      noteDates += noteDatesOf(job, trade);
      if (work < budget && noteDates < TASK_NOTE_DATES && trades.length < TASK_TRADES) continue;
      yield trades;
      [trades, work, noteDates] = [[], 0, 0];
    }
  }
  if (trades.length > 0) yield trades;
}
