/** A book's cash flows, gathered while it is valued. */
import {
  addFlows,
  FlowBook,
  noFlows,
  reconcile,
  SIDES,
  type FlowRequest,
  type FlowSum,
  type Side,
} from "../engine/flows/table.js";
import type { Job, Stress } from "../engine/job.js";
import { addScaled, exactly, summarise } from "../methods/montecarlo/estimate.js";
import type { Estimates, MeasureLayout } from "./figures.js";

/** What a command asks of a valuation beyond `revalue`'s own results. */
export interface FlowsWanted extends Omit<FlowRequest, "moves"> {
  /** The scenarios that flows are wanted under, by name, after today's market. */
  readonly under: readonly string[];
  readonly stresses?: ReadonlyMap<string, Stress>;
  onFlows(flows: BookFlows): void;
}

export class BookFlows {
  readonly book: FlowBook;
  private readonly measures: readonly number[];
  /** Of a pooled book's groups, which their flows are made to add up to. */
  private values: ReadonlyMap<string, Estimates> | undefined;

  constructor(
    private readonly wanted: FlowsWanted,
    scenarios: MeasureLayout["scenarios"],
  ) {
    this.measures = wanted.under.map((name) => scenarios.find(([own]) => own === name)![1]);
    this.book = new FlowBook(1 + this.measures.length);
  }

  request({ measures }: Pick<Job, "measures">): FlowRequest {
    const { ends, horizon, ranges } = this.wanted;
    return { ends, horizon, ranges, moves: [0, ...this.measures.map((m) => measures[m][0][0])] };
  }

  pooledTo(values: ReadonlyMap<string, Estimates>): void {
    this.values = values;
  }

  /** `market` is 0 for today's, and then counts the scenarios. Without a `group`, it is of them all. */
  bySide(market: number, group?: string): Record<Side, FlowSum> {
    const sides = Object.fromEntries(SIDES.map((side) => [side, noFlows()])) as Record<Side, FlowSum>;
    for (const entry of this.book.entries)
      if ((group ?? entry.group) === entry.group) addFlows(sides[entry.side], entry.sums[market]);
    return sides;
  }

  total(market: number, group?: string): FlowSum {
    const { values, measures } = this;
    if (group === undefined && values)
      return [...values.keys()].reduce((sum, name) => addFlows(sum, this.total(market, name)), noFlows());
    const sum = Object.values(this.bySide(market, group)).reduce((all, side) => addFlows(all, side), noFlows());
    const own = values?.get(group!);
    if (!own) return sum;
    const change = own.measures[measures[market - 1]] ?? exactly(0);
    reconcile(sum, addScaled(own.value.slice(), change, 1), (value) => Math.abs(summarise(value).value));
    return sum;
  }
}
