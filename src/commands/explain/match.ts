/** What is kept of the later book to match the earlier one against: a few numbers for each trade. */
import type { TradeStream } from "../../book/options.js";
import { FIELDS } from "../../contracts/checks/fields.js";
import type { Field } from "../../contracts/checks/terms.js";
import type { Trade } from "../../contracts/trade.js";
import { HASH_START, hashStep, IdSet } from "../../math/id-set.js";
import { LabelList, NumberList } from "../../math/number-list.js";

/** What a bank assumes of a trade, and has not agreed with anyone. */
const ASSUMED = [
  ...([
    "prepayment",
    "spread",
    "mortgageSpread",
    "mortgageRateTenor",
    "mortgageRateLagMonths",
    "renewalMargin",
  ] as const),
  ...(["default", "severity", "recoveryLagMonths", "pullThrough", "coreShare", "withdrawal"] as const),
  ...(["passThrough", "passThroughDown", "passThroughLag", "meanReversion"] as const),
];

/** The fields that are in neither hash. They have no bearing on a value, or else `Fates` compares them one by one. */
const APART: readonly Field[] = [
  ...(["id", "group", "currency", "price", "nettingSet", "depositCategory"] as const),
  ...(["notional", "rate", "currentFixing", "age", "paid"] as const),
];
const AGREED = (Object.keys(FIELDS) as Field[]).filter((field) => ![...ASSUMED, ...APART].includes(field));

export const assumptionsOf = (trade: Trade): Partial<Trade> =>
  Object.fromEntries(ASSUMED.map((field) => [field, trade[field]]));

/** 53 bits of two FNV hashes. */
function hashOf(trade: Trade, fields: readonly Field[]): number {
  let [low, high] = [HASH_START, 0x9e3779b9];
  for (const field of fields) {
    const value = trade[field];
    if (value === undefined) continue;
    const text = `${field}=${typeof value === "object" ? JSON.stringify(value) : value};`;
    for (let i = 0; i < text.length; i++) {
      low = hashStep(low, text.charCodeAt(i));
      high = Math.imul(high ^ text.charCodeAt(i), 0x5bd1e995) ^ (high >>> 15);
    }
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

export const termsHash = (trade: Trade): number => hashOf(trade, AGREED);
export const assumptionsHash = (trade: Trade): number => hashOf(trade, ASSUMED);

/** A book's trades, by their place in it. A number that a trade lacks is NaN. */
export class BookIndex {
  readonly groups = new LabelList();
  readonly notionals = new NumberList();
  readonly rates = new NumberList();
  readonly paid = new NumberList();
  readonly fixings = new NumberList();
  readonly ages = new LabelList();
  readonly terms = new NumberList();
  readonly assumptions = new NumberList();
  private readonly rows = new IdSet();

  static async of(book: TradeStream): Promise<BookIndex> {
    const index = new BookIndex();
    for await (const trades of book()) for (const trade of trades) index.add(trade);
    return index;
  }

  /** −1 for an id that it lacks. */
  placeOf(id: string): number {
    return (this.rows.rowOf(id) ?? 0) - 1;
  }

  private add(trade: Trade): void {
    this.rows.add(trade.id, this.groups.length + 1);
    this.groups.push(trade.group);
    this.notionals.push(trade.notional);
    this.rates.push(trade.rate ?? 0);
    this.paid.push(trade.paid ?? 0);
    this.fixings.push(trade.currentFixing ?? NaN);
    this.ages.push(trade.age);
    this.terms.push(termsHash(trade));
    this.assumptions.push(assumptionsHash(trade));
  }
}
