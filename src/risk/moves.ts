import type { Measure, Move } from "../engine/job.js";

/** A job's moves and measures, as they are collected. */
export class Moves {
  readonly moves: Move[] = [{}];
  readonly measures: Measure[] = [];

  move(move: Move): number {
    return this.moves.push(move) - 1;
  }

  measure(...terms: Measure): number {
    return this.measures.push(terms) - 1;
  }
}
