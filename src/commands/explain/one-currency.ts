/**
 * Explains one currency's change, one step at a time. Each step is a full valuation, unless it changes nothing. Only a
 * few numbers are kept of each trade, so that two large tapes fit in memory.
 */
import { BookStream, CHECKED, restated } from "../../book/book-stream.js";
import type { RevalueOptions, TradeStream } from "../../book/options.js";
import { valueInOneMarket } from "../../book/value-stream.js";
import type { RevalueResult } from "../../book/result.js";
import { CALIBRATION_OPTIONS, MODEL_OPTIONS } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { sharingSchedules } from "../../market/dates/shared-schedules.js";
import { buildMarket } from "../../market/market.js";
import { exactly, type Estimate } from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { byDeltas, byVegas, carried, isSame } from "./markets.js";
import { Fates } from "./fates.js";
import { BookIndex } from "./match.js";
import type { Close } from "./options.js";
import { accountsOf, type Counts } from "./accounts.js";
import { Account, type Accounts } from "./parts.js";
import { rolled } from "./roll.js";
import { NumberList } from "../../math/number-list.js";
import { withoutPrice } from "../../contracts/restated.js";
import { addScaled } from "../../math/sums.js";

export interface CurrencyExplained {
  readonly whole: Account;
  readonly groups: Accounts;
  readonly counts: Counts;
  /** The parts that are differences of whole valuations, by group of paths. */
  readonly differences: Readonly<Record<"carry" | "curve" | "volatility" | "change", Estimate>>;
  readonly estimates: { readonly curve?: number; readonly volatility?: number };
  readonly results: readonly [RevalueResult, RevalueResult];
}

interface Valued {
  readonly result: RevalueResult;
  readonly total: Estimate;
  /** By trade, in the book's order. */
  readonly values: Float64Array;
}

const SETTINGS = [
  ...Object.keys(MODEL_OPTIONS),
  "method",
  "paths",
  "seed",
  "sampler",
  "degree",
  "controlVariates",
  "pool",
  "poolToleranceBp",
];
const VOLATILITIES = ["sigma", "sigma2"];
const picked = (close: Close, keys: readonly string[]): Partial<Close> =>
  Object.fromEntries(keys.map((key) => [key, close[key as keyof Close]]));

/** `shared` go to every valuation. */
export async function explainOneCurrency(
  from: Close,
  to: Close,
  shared: Partial<RevalueOptions>,
  platform: Platform,
): Promise<CurrencyExplained> {
  const streams: BookStream[] = [];
  /** The same trades, read once and from then on taken from a spool. */
  function kept(portfolio: TradeStream, close: Close): TradeStream {
    const stream = new BookStream({ ...close, portfolio }, platform);
    streams.push(stream);
    CHECKED.add(stream.trades);
    return stream.trades;
  }
  async function value(close: Close, portfolio: TradeStream, more: Partial<RevalueOptions> = {}): Promise<Valued> {
    const values = new NumberList();
    const onTrades: RevalueOptions["onTrades"] = (trades) => trades.forEach((trade) => values.push(trade.value));
    const { result, total } = await valueInOneMarket({ ...close, ...shared, ...more, portfolio, onTrades }, platform);
    return { result, total: total.value, values: values.values };
  }
  try {
    const [earlier, later] = [from, to].map((close) => kept(restated(close, withoutPrice), close));
    return await stepByStep({ from, to, earlier, later, kept, value });
  } finally {
    streams.forEach((stream) => stream.close());
  }
}

interface Books extends Record<"from" | "to", Close>, Record<"earlier" | "later", TradeStream> {
  kept(portfolio: TradeStream, close: Close): TradeStream;
  value(close: Close, portfolio: TradeStream, more?: Partial<RevalueOptions>): Promise<Valued>;
}

async function stepByStep({ from, to, earlier, later, kept, value }: Books): Promise<CurrencyExplained> {
  const [opening, closing] = [from, to].map((close) => checked(CALIBRATION_OPTIONS, close).market);
  const { vols, capVols } = opening;
  const curvesOf = (market: Close["market"]): object => ({ ...market, date: 0, vols: 0, capVols: 0 });
  const { market: held, quotedAlike } = carried(opening, closing);
  const stages = {
    carry: { ...from, market: held },
    curve: { ...from, market: { ...closing, vols, capVols } },
    volatility: { ...from, ...picked(to, VOLATILITIES), market: closing },
  };
  const moved = {
    date: opening.date !== closing.date,
    curve: !isSame(curvesOf(held), curvesOf(closing)),
    volatility: !isSame(
      [vols, capVols, picked(from, VOLATILITIES)],
      [closing.vols, closing.capVols, picked(to, VOLATILITIES)],
    ),
    settings: !isSame(picked(stages.volatility, SETTINGS), picked(to, SETTINGS)),
  };

  const index = await BookIndex.of(later);
  const fates = new Fates(index, moved);
  const [timeline, market] = [sharingSchedules(opening), buildMarket(opening)];
  const elapsed = moved.date ? timeline.time(closing.date!, { kind: "bond", businessDay: "unadjusted" }) : 0;
  const rolling = (onRoll?: Fates["note"]): TradeStream =>
    restated({ ...from, portfolio: earlier }, (trade) => {
      const roll = rolled(trade, elapsed, timeline, market);
      onRoll?.(trade, roll);
      return roll.trade;
    });
  let readings = 0;
  const once: TradeStream = () => rolling(readings++ === 0 ? (trade, roll) => fates.note(trade, roll) : undefined)();
  CHECKED.add(once);
  const rolledBook = kept(once, from);
  const fixedBook = restated({ ...from, portfolio: rolledBook }, (trade) => fates.asFixed(trade));

  const greeks = (["delta", "vega"] as const).filter((_, i) => [moved.curve, moved.volatility][i]);
  const opened = moved.date ? await value(from, earlier) : undefined;
  const carry = await value(stages.carry, rolledBook, { greeks });
  const start = opened ?? carry;
  const curve = moved.curve || fates.refixed.size > 0 ? await value(stages.curve, fixedBook) : carry;
  const volatility = moved.volatility ? await value(stages.volatility, fixedBook) : curve;
  const end = await value(to, later);

  // New trades and changed ones, under the earlier assumptions, where those are not the later ones.
  const earlierPlaces = fates.earlierPlaces();
  const isNewOrChanged = (at: number): boolean => earlierPlaces[at] < 0 || fates.changed.has(earlierPlaces[at]);
  const needsValue = (at: number): boolean => fates.assumed.has(at) || (moved.settings && isNewOrChanged(at));
  const places = earlierPlaces.map((_, at) => at).filter(needsValue);
  const others = restated({ ...to, portfolio: later }, (trade) => {
    const at = index.placeOf(trade.id);
    return needsValue(at) ? { ...trade, ...fates.assumed.get(at) } : undefined;
  });
  const asAssumed = end.values.slice();
  if (places.length > 0)
    (await value(stages.volatility, others)).values.forEach((own, i) => (asAssumed[places[i]] = own));

  const { groups, counts } = accountsOf(fates, index, moved.settings, {
    start: start.values,
    carry: carry.values,
    curve: curve.values,
    volatility: volatility.values,
    asAssumed,
    end: end.values,
  });
  const whole = new Account();
  for (const account of groups.values()) whole.add(account);
  [whole.start, whole.end] = [start, end].map(({ result }) => result.total.value);
  const between = (a: Valued, b: Valued): Estimate => addScaled(addScaled(exactly(0), b.total, 1), a.total, -1);
  const risk = carry.result.total;
  return {
    whole,
    groups,
    counts,
    results: [start.result, end.result],
    differences: {
      carry: between(start, carry),
      curve: between(carry, curve),
      volatility: between(curve, volatility),
      change: between(start, end),
    },
    estimates: { curve: byDeltas(risk, held, quotedAlike), volatility: byVegas(risk, stages.curve, stages.volatility) },
  };
}
