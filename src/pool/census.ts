/** Whether a book is pooled, and which of its families are. */
import type { Trade } from "../contracts/trade.js";
import type { Method } from "../engine/job.js";
import { sumOf } from "../math/sums.js";
import { CERTAIN, familyOf, Survey } from "./survey.js";

export const POOL_MODES = ["auto", "on", "off"] as const;
export type PoolMode = (typeof POOL_MODES)[number];

/** `auto` pools a tape of more loans than this. */
const AUTO_LOANS = 10_000;
/** A smaller family is valued in full, which costs little more than its representatives would. */
const SMALLEST_FAMILY = { auto: 500, on: 100 };

export class Census {
  /** The bonds and loans that the pool could take. */
  count = 0;
  private readonly surveys = new Map<string, Survey>();

  constructor(
    readonly mode: Exclude<PoolMode, "off">,
    private readonly method: Method | undefined,
  ) {}

  add(trade: Trade): void {
    const name = familyOf(trade, this.method);
    if (name === undefined) return;
    this.count++;
    if (name === CERTAIN) return;
    if (!this.surveys.has(name)) this.surveys.set(name, new Survey());
    this.surveys.get(name)!.add(trade);
  }

  get active(): boolean {
    return this.count > (this.mode === "on" ? 0 : AUTO_LOANS);
  }

  /** The loans with an option that lie outside these families. */
  countOutside(names: ReadonlySet<string | undefined>): number {
    return sumOf([...this.surveys].map(([name, { count }]) => (names.has(name) ? 0 : count)));
  }

  /** Those that are worth pooling, by name. */
  get families(): [name: string, survey: Survey][] {
    return [...this.surveys]
      .filter(([, { count }]) => count >= SMALLEST_FAMILY[this.mode])
      .sort(([a], [b]) => (a < b ? -1 : 1));
  }
}
