import { sumOf } from "../../math/sums.js";

/** In the order in which things are changed. */
export const PARTS = [
  ...(["cash", "carry", "curve", "volatility", "prepayment", "newTrades", "endedTrades"] as const),
  ...(["changedTerms", "assumptions", "fx", "residual"] as const),
];
export type PartName = (typeof PARTS)[number];
export type Parts = Record<PartName, number>;

export interface Explained {
  readonly start: number;
  readonly end: number;
  /** They add up to `end` less `start`. */
  readonly parts: Readonly<Parts>;
}

/** A running account of a book, or of one group. */
export class Account {
  start = 0;
  end = 0;
  readonly parts = Object.fromEntries(PARTS.map((name) => [name, 0])) as Parts;

  /**
   * Adds another account. If it is in another currency, the exchange rate moves from `before` to `after` as the last
   * step.
   */
  add({ start, end, parts }: Explained, before = 1, after = before): void {
    this.start += before * start;
    this.end += after * end;
    for (const name of PARTS) this.parts[name] += before * parts[name];
    this.parts.fx += (after - before) * end;
  }

  /** What the other parts leave is the residual. */
  closed(): Explained {
    const { start, end, parts } = this;
    const explained = sumOf(PARTS.map((name) => (name === "residual" ? 0 : parts[name])));
    return { start, end, parts: { ...parts, residual: end - start - explained } };
  }
}

export class Accounts extends Map<string, Account> {
  of(group = ""): Account {
    if (!this.has(group)) this.set(group, new Account());
    return this.get(group)!;
  }
}
