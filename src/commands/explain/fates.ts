import { isFloater, isWithdrawn, legKind, passesRatesOn, type Trade } from "../../contracts/trade.js";
import { assumptionsHash, assumptionsOf, termsHash, type BookIndex } from "./match.js";
import type { RolledTrade } from "./roll.js";
import { LabelList, NumberList } from "../../math/number-list.js";

/** What became of the earlier book's trades, by their place in it. */
export class Fates {
  readonly groups = new LabelList();
  readonly cash = new NumberList();
  /** Each one's place in the rolled book and in the later one, or −1. */
  readonly rolledAt = new NumberList();
  readonly laterAt = new NumberList();
  /** Its actual balance over its expected one, as far as prepayment can explain that. */
  readonly kept = new NumberList();
  readonly expired = new Set<number>();
  readonly changed = new Set<number>();
  readonly reassumed = new Set<number>();
  /** By place in the later book: the earlier assumptions of a trade whose terms changed too. */
  readonly assumed = new Map<number, Partial<Trade>>();
  /** By place in the later book: the trades whose rates were fixed on the way. */
  readonly refixed = new Set<number>();
  undated = 0;
  private count = 0;

  constructor(
    private readonly later: BookIndex,
    private readonly moved: { readonly date: boolean; readonly curve: boolean },
  ) {}

  note(trade: Trade, roll: RolledTrade): void {
    const { later, moved } = this;
    const [place, at] = [this.groups.length, later.placeOf(trade.id)];
    this.groups.push(trade.group);
    this.cash.push(roll.cash);
    this.rolledAt.push(roll.trade ? this.count++ : -1);
    this.laterAt.push(at);
    if (roll.expired) this.expired.add(place);
    const { kept, isRunOff } = runOffOf(trade, roll, later.notionals.at(at), moved.date);
    this.kept.push(at < 0 ? 1 : kept);
    if (at < 0) return;

    const isRefixed = (roll.refixed && !roll.undated) || (moved.curve && passesRatesOn(trade));
    if (isRefixed) this.refixed.add(at);
    const hasOwnRate = !(isRefixed && ratesFollow(trade));
    const isChanged =
      !roll.trade ||
      roll.undated ||
      later.terms.at(at) !== termsHash(trade) ||
      !isRunOff ||
      (hasOwnRate && later.rates.at(at) !== (trade.rate ?? 0)) ||
      Math.abs(later.paid.at(at) - (roll.trade.paid ?? 0)) > ROUNDING.share ||
      (!moved.date &&
        (later.ages.at(at) !== trade.age || !Object.is(later.fixings.at(at), trade.currentFixing ?? NaN)));
    const isReassumed = later.assumptions.at(at) !== assumptionsHash(trade);
    if (isChanged) this.changed.add(place);
    if (roll.undated) this.undated++;
    if (isReassumed) this.reassumed.add(place);
    if (isChanged && isReassumed) this.assumed.set(at, assumptionsOf(trade));
  }

  /** By place in the later book: the trade's place in the earlier one, or −1. */
  earlierPlaces(): Int32Array {
    const places = new Int32Array(this.later.groups.length).fill(-1);
    this.laterAt.values.forEach((at, place) => {
      if (at >= 0) places[at] = place;
    });
    return places;
  }

  /** A rolled trade with the rates that were really fixed. */
  asFixed(trade: Trade): Trade {
    const at = this.later.placeOf(trade.id);
    if (!this.refixed.has(at)) return trade;
    const [rate, fixing] = [this.later.rates.at(at), this.later.fixings.at(at)];
    const currentFixing = Number.isNaN(fixing) ? undefined : fixing;
    return ratesFollow(trade)
      ? { ...trade, rate, currentFixing }
      : { ...trade, currentFixing: currentFixing ?? trade.currentFixing };
  }
}

/** A balance that has been rolled may differ from the ledger's by so much, in money or as a share. */
const ROUNDING = { money: 1, share: 1e-5 };

/**
 * `isRunOff` says whether repayments alone can explain the `actual` later balance. `kept` is that balance over the
 * expected one, leaving out any change that they cannot explain.
 */
function runOffOf(
  trade: Trade,
  roll: RolledTrade,
  actual: number,
  isLater: boolean,
): { kept: number; isRunOff: boolean } {
  const expected = roll.trade?.notional ?? 0;
  const rounding =
    isLater && roll.scheduled !== trade.notional ? ROUNDING.share + ROUNDING.money / Math.abs(roll.scheduled) : 0;
  const share = actual === roll.scheduled ? 1 : actual / roll.scheduled;
  const prepays =
    legKind(trade.type) === "loan" ||
    trade.type === "floating-loan" ||
    trade.type === "amortising-swap" ||
    isWithdrawn(trade);
  if (!prepays) return { kept: 1, isRunOff: Math.abs(share - 1) <= rounding };
  const isRunOff = share >= 0 && share <= 1 + rounding;
  return { kept: (isRunOff ? actual : roll.scheduled) / expected || 0, isRunOff };
}

/** Whether its `rate` is one that the market sets. */
const ratesFollow = ({ type, couponFormula }: Trade): boolean =>
  couponFormula !== undefined || legKind(type) === "loan" || isFloater(type) || type === "sight-deposit";
