/** What a report shows of a book. It is gathered as the results stream, in memory that does not grow with the book. */
import { prepaymentOf, type Trade } from "../contracts/trade.js";
import type { ExerciseProfile } from "./exercise-profiles.js";
import type { TradeResult } from "./figures.js";

export interface Overview {
  /** The sum of the notionals' sizes. */
  readonly grossNotional: number;
  /** By the size of their value, largest first. */
  readonly largest: readonly TradeResult[];
  /** How many trades have each value per unit of notional, in whole basis points rounded down, ascending. */
  readonly distribution: readonly (readonly [valueBp: number, count: number])[];
  /** Of the optimally exercised trades with the largest notionals. */
  readonly exercise: readonly ExerciseProfile[];
}

const KEPT = { positions: 50, exercisable: 4 };

/** The items of greatest size, and among equals the first. */
class Largest<T> {
  readonly items: T[] = [];

  constructor(
    private readonly count: number,
    private readonly size: (item: T) => number,
  ) {}

  add(item: T): void {
    const size = this.size(item);
    if (this.items.length === this.count && size <= this.size(this.items[this.count - 1])) return;
    this.items.splice(this.items.findLastIndex((other) => this.size(other) >= size) + 1, 0, item);
    this.items.splice(this.count);
  }
}

export class OverviewTally {
  private grossNotional = 0;
  private readonly counts = new Map<number, number>();
  private readonly positions = new Largest<TradeResult>(KEPT.positions, ({ value }) => Math.abs(value));
  private readonly options = new Largest<Trade>(KEPT.exercisable, ({ notional }) => Math.abs(notional));

  add(result: TradeResult, trade?: Trade): void {
    const { value, notional, matured } = result;
    this.grossNotional += Math.abs(notional);
    this.positions.add(result);
    if (notional === 0 || matured) return;
    const valueBp = Math.floor((1e4 * value) / notional) + 0;
    this.counts.set(valueBp, (this.counts.get(valueBp) ?? 0) + 1);
    if (trade && (trade.type === "bermudan" || prepaymentOf(trade).kind === "optimal")) this.options.add(trade);
  }

  /** The largest trades whose holder or borrower chooses when to exercise. */
  get exercisable(): readonly Trade[] {
    return this.options.items;
  }

  overview(exercise: readonly ExerciseProfile[] = []): Overview {
    const distribution = [...this.counts].sort(([a], [b]) => a - b);
    return { grossNotional: this.grossNotional, largest: this.positions.items, distribution, exercise };
  }
}

/**
 * Joins the overviews of several currencies, each at its `fx`. Positions are ranked in the reporting currency, and
 * shown in their own.
 */
export function joinedOverview(parts: readonly (Overview & { currency?: string; fx: number })[]): Overview {
  const positions = parts.flatMap(({ largest, currency, fx }) =>
    largest.map((trade) => ({ trade: { ...trade, currency }, size: fx * Math.abs(trade.value) })),
  );
  return {
    grossNotional: parts.reduce((sum, { grossNotional, fx }) => sum + fx * grossNotional, 0),
    largest: positions
      .sort((a, b) => b.size - a.size)
      .slice(0, KEPT.positions)
      .map(({ trade }) => trade),
    distribution: parts.flatMap(({ distribution }) => distribution).sort(([a], [b]) => a - b),
    exercise: parts.flatMap(({ exercise }) => exercise),
  };
}
