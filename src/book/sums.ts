/** A valued book's sums by group of paths, added over its currencies at their prices. */
import {
  addFlows,
  noFlows,
  noFlowsBySide,
  offPaths,
  BALANCE_SIDES,
  type FlowSum,
  type Side,
} from "../engine/flows/table.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import type { Estimates } from "../engine/job.js";
import type { Valuation } from "./result.js";
import { addScaled } from "../math/sums.js";

export interface CurrencyValuation extends Valuation {
  readonly currency?: string;
  readonly fx: number;
}

const sumsIn = (part: Valuation, group?: string): Estimates | undefined =>
  group === undefined ? part.total : part.groups.get(group);

/** A group's value in one currency, unconverted. Without a `group` it is the whole book's, here and below. */
export const valueIn = (part: Valuation, group?: string): Estimate => sumsIn(part, group)?.value ?? exactly(0);

export const changeIn = (part: Valuation, scenario: string, group?: string): Estimate =>
  sumsIn(part, group)?.measures[part.layout.scenarios.find(([name]) => name === scenario)![1]] ?? exactly(0);

export class BookSums {
  /** `parts` are the currencies that have trades. */
  constructor(readonly parts: readonly CurrencyValuation[]) {}

  /** One of its currencies, in its own money. */
  unconverted(part: number): BookSums {
    return new BookSums([{ ...this.parts[part], fx: 1 }]);
  }

  /** `weightOf` is a further weight on a currency. */
  added(
    pick: (part: CurrencyValuation) => Estimate,
    weightOf: (part: CurrencyValuation) => number = () => 1,
  ): Estimate {
    return this.parts.reduce((sum, part) => addScaled(sum, pick(part), part.fx * weightOf(part)), exactly(0));
  }

  /** `market` is 0 for today's, and then counts the scenarios that flows were wanted under. */
  flows(market: number, group?: string): FlowSum {
    return this.parts.reduce(
      (sum, { flows, fx }) => addFlows(sum, offPaths(flows!.total(market, group), flows!.paths), fx),
      noFlows(),
    );
  }

  flowsBySide(market: number, group?: string): Record<Side, FlowSum> {
    const sides = noFlowsBySide();
    for (const { flows, fx } of this.parts) {
      const own = flows!.bySide(market, group);
      for (const side of BALANCE_SIDES) addFlows(sides[side], { ...own[side], byPath: undefined }, fx);
    }
    return sides;
  }
}
