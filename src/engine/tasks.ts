/** Cuts a book into tasks of about equal work. */
import { legOf } from "../contracts/terms.js";
import type { Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Job } from "./job.js";

/** A task's work in path steps: about a tenth of a second on one core, and far more where a GPU takes it. */
const TASK_WORK = { cpu: 2 ** 25, gpu: 2 ** 30 };
export const TASK_TRADES = 2000;
/** What a date costs without paths, in path steps. */
const DATE_WORK = { exact: 20, grid: 2000, partial: 50_000 };

/** Roughly what valuing a trade costs, in path steps. It decides only how work is cut, never a digit. */
export function workOf({ market, settings: { method, paths }, model, moves }: Job, trade: Trade): number {
  const leg = legOf(trade);
  const years = Math.max(0, timelineOf(market).time(trade.fixedPeriod ?? trade.maturity, leg));
  const prepayment = trade.prepayment?.toLowerCase() ?? "none";
  const optional = prepayment !== "none" || !["swap", "bond", "mortgage"].includes(trade.type);
  const dates = 1 + years * Math.max(leg.perYear, model.name === "hull-white" ? 1 : 6);
  const simulated = method === "mc" || (optional && method === undefined && !model.lattice);
  const perDate = prepayment.startsWith("partial")
    ? DATE_WORK.partial
    : simulated
      ? paths
      : DATE_WORK[optional ? "grid" : "exact"];
  // Most moves touch few trades, and cost the others little.
  return dates * perDate * Math.min(moves.length, 10 + moves.length / 8);
}

const taskWork = ({ settings }: Job): number => TASK_WORK[settings.backend === "webgpu" ? "gpu" : "cpu"];

/** Whether a book is too small to be worth starting threads for. */
export const isSmall = (job: Job, work: number): boolean => work < 4 * taskWork(job);

export async function* tasksOf(
  job: Job,
  book: AsyncIterable<readonly Trade[]> | Iterable<readonly Trade[]>,
): AsyncGenerator<Trade[]> {
  const budget = taskWork(job);
  let trades: Trade[] = [];
  let work = 0;
  for await (const chunk of book) {
    for (const trade of chunk) {
      trades.push(trade);
      work += workOf(job, trade);
      if (work < budget && trades.length < TASK_TRADES) continue;
      yield trades;
      [trades, work] = [[], 0];
    }
  }
  if (trades.length > 0) yield trades;
}
