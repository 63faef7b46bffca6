import { describeProblem, InputError, type Problem } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { Doubt } from "../../market/sizes.js";
import type { RunReadOptions } from "./layout.js";

/** What is wrong with one file, gathered so that it can all be told at once. */
export class Problems {
  /** How many problems were raised, including the repeats that are not listed. */
  raised = 0;
  /** What has been said of rows that are not read. */
  readonly leftOut: Problem[] = [];
  private readonly list: Problem[] = [];
  private readonly said = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly options: RunReadOptions,
  ) {}

  /** Lists a problem, unless one with the same `key` is listed already. By default that makes one for each cell. */
  add(problem: Problem, key = problem.column && `${problem.row} ${problem.column}`): void {
    this.raised++;
    if ((key && this.said.has(key)) || this.list.length >= LIMITS.problems) return;
    if (key) this.said.add(key);
    this.list.push({ ...problem, file: this.file });
    if (this.list.length >= LIMITS.problems && !this.options.tolerant) {
      throw new InputError([
        ...this.sorted(),
        { file: this.file, message: `stopped after ${LIMITS.problems} problems` },
      ]);
    }
  }

  warn(problem: Problem): void {
    this.options.warn?.(describeProblem({ ...problem, file: this.file }));
  }

  leaveOut(problem: Problem): void {
    this.warn(problem);
    this.leftOut.push(problem);
  }

  doubt(doubts: readonly Doubt[]): void {
    for (const { strong, ...problem } of doubts) {
      if (strong && !this.options.trustUnits)
        this.add({ ...problem, message: `${problem.message}. If it is meant, give --trust-units` });
      else this.warn(problem);
    }
  }

  throwIfAny(): void {
    if (this.list.length > 0 && !this.options.tolerant) throw new InputError(this.sorted());
  }

  sorted(): Problem[] {
    return this.list.toSorted((a, b) => (a.row ?? 0) - (b.row ?? 0));
  }
}
