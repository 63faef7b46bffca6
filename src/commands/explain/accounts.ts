/** Shares each trade's change in value among the parts. */
import type { Fates } from "./fates.js";
import type { BookIndex } from "./match.js";
import { Accounts } from "./parts.js";

export interface Counts {
  matched: number;
  newTrades: number;
  endedTrades: number;
  changedTerms: number;
  /** Of the changed trades, those whose times count from the day of each close, since they have tenors or no start. */
  undated: number;
}

/**
 * Each trade's value at each step. `start` is of the earlier book. `carry`, `curve` and `volatility` are of that book
 * rolled to the later day, after each change of market. `asAssumed` and `end` are of the later book, under the earlier
 * assumptions and under its own.
 */
type Values = Readonly<Record<"start" | "carry" | "curve" | "volatility" | "asAssumed" | "end", Float64Array>>;

export function accountsOf(
  fates: Fates,
  index: BookIndex,
  settingsMoved: boolean,
  values: Values,
): { groups: Accounts; counts: Counts } {
  const { start, carry, curve, volatility, asAssumed, end } = values;
  const groups = new Accounts();
  const counts = { matched: 0, newTrades: 0, endedTrades: 0, changedTerms: fates.changed.size, undated: fates.undated };
  fates.laterAt.values.forEach((at, place) => {
    const account = groups.of(fates.groups.at(place) ?? "");
    const { parts } = account;
    const [own, opening] = [fates.rolledAt.at(place), start[place]];
    const [carried, onCurve, onVols] = [carry, curve, volatility].map((step) =>
      fates.expired.has(place) ? opening : (step[own] ?? 0),
    );
    const prepaid = own < 0 ? onVols : onVols * fates.kept.at(place);
    account.start += opening;
    parts.cash -= fates.cash.at(place);
    parts.carry += carried - opening + fates.cash.at(place);
    parts.curve += onCurve - carried;
    parts.volatility += onVols - onCurve;
    parts.prepayment += prepaid - onVols;
    if (at < 0 || fates.expired.has(place)) parts.endedTrades -= prepaid;
    counts[at < 0 ? "endedTrades" : "matched"]++;
    if (at < 0) return;
    const before = fates.expired.has(place) ? 0 : prepaid;
    const onTerms = fates.changed.has(place) ? asAssumed[at] : before;
    // A trade that has changed its group takes its value out of the old one and into the new.
    parts.changedTerms -= before;
    const now = groups.of(index.groups.at(at) ?? "").parts;
    now.changedTerms += onTerms;
    if (settingsMoved || fates.reassumed.has(place)) now.assumptions += end[at] - onTerms;
  });
  fates.earlierPlaces().forEach((place, at) => {
    const account = groups.of(index.groups.at(at) ?? "");
    account.end += end[at];
    if (place >= 0) return;
    counts.newTrades++;
    account.parts.newTrades += asAssumed[at];
    account.parts.assumptions += end[at] - asAssumed[at];
  });

  return { groups, counts };
}
