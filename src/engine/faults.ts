/** What stops some trades from being valued. */
import type { Trade } from "../contracts/trade.js";
import { describeProblem, InputError, type Problem } from "../errors.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { MissingVolatility } from "../models/definition.js";

const TOO_LARGE = "its value is too large to compute: check the volatility, the mean reversion and the rates";

/** The problems of an `InputError`, with the trade's id and row where they name no file. Other errors are rethrown. */
export function blamed(trade: Trade, error: unknown): Problem[] {
  if (!(error instanceof InputError)) throw error;
  return error.problems.map((problem) =>
    problem.file || error instanceof MissingVolatility
      ? problem
      : { ...trade.source, message: `${trade.id}: ${problem.message}` },
  );
}

export const distinctProblems = (problems: readonly Problem[]): Problem[] => [
  ...new Map(problems.map((problem) => [describeProblem(problem), problem])).values(),
];

/** Gathers the problems of all of a task's trades, so that one run lists them. */
export class Faults {
  readonly problems: Problem[] = [];

  constructor(readonly trades: readonly Trade[]) {}

  get any(): boolean {
    return this.problems.length > 0;
  }

  readonly blame = (trade: Trade, error: unknown): void => void this.problems.push(...blamed(trade, error));

  /** What `make` gives for each trade that it does not refuse. */
  async each<T>(make: (place: number) => Promise<T>): Promise<T[]> {
    const made: T[] = [];
    for (const [place, trade] of this.trades.entries())
      await make(place).then(
        (one) => made.push(one),
        (error) => this.blame(trade, error),
      );
    return made;
  }

  checkFinite(estimatesOf: (place: number) => (Estimate | null)[]): void {
    this.trades.forEach((trade, place) => {
      if (estimatesOf(place).some((one) => one && !one.every(Number.isFinite)))
        this.blame(trade, new InputError(TOO_LARGE));
    });
  }
}
