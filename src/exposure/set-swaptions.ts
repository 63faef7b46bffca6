/**
 * The swaptions that a netting set's model is fitted to. Each trade has its own: those of its rights, and the strip on
 * what is left of it. On each of a few expiries the set takes their mean tenor and strike, weighted by size.
 */
import type { Option } from "../contracts/linear/form.js";
import { tailSums } from "../contracts/strips.js";
import type { Market } from "../market/types.js";
import { interpolate } from "../math/interpolation.js";
import { toDecimals } from "../math/rounding.js";
import { sumOf } from "../math/sums.js";
import { quotedSwapOf } from "../models/quoted-swap.js";
import { matchingSwaptions, type MatchingSwaption } from "../models/swaptions.js";
import { lastPayment, type PositionPart, type Position } from "./position.js";

/**
 * A swaption that is a proxy for one trade. `lag` runs from its expiry to its start, and `size` is its dollar duration.
 */
interface Likeness {
  readonly time: number;
  readonly lag: number;
  readonly tenor: number;
  readonly offset: number;
  readonly size: number;
}

/** One trade's proxy swaptions, at ascending expiries. */
class Strip {
  private readonly times: readonly number[];
  private readonly columns: Record<Exclude<keyof Likeness, "time">, readonly number[]>;

  constructor(readonly own: readonly Likeness[]) {
    const column = (name: keyof Likeness): number[] => own.map((one) => one[name]);
    this.times = column("time");
    this.columns = { lag: column("lag"), tenor: column("tenor"), offset: column("offset"), size: column("size") };
  }

  /** Linear between its times, and flat beyond them. */
  at(time: number, name: keyof Strip["columns"]): number {
    return interpolate(this.times, this.columns[name], time);
  }

  hasBegun = (time: number): boolean => time > this.times[0] - spacingAt(this.times[0]);
  hasEnded = (time: number): boolean => time > this.times.at(-1)! + spacingAt(this.times.at(-1)!);
}

/** The least time between the expiries that different trades give to the set. */
const spacingAt = (time: number): number => Math.min(0.55, time / 2);

/**
 * Three conditions for an expiry to be fitted. The trade that offers it must be `own` of the largest that has not
 * ended. The trades that have begun must be `begun` of all that have not ended. The swaption must have `notional` of
 * the set's largest swaption's notional.
 */
const LEAST_SHARE = { own: 1e-3, begun: 0.02, notional: 1e-4 };

/** A running trade is also fitted at these expiries, before its first reset. */
const EARLY_EXPIRIES = [1 / 12, 1 / 4, 1 / 2];

/** The swap that an option may be exercised into counts for this share of one that is held. */
const EXERCISED_SHARE = 0.5;

function likenessesOf(option: Option, scale: number, { spread }: PositionPart, market: Market): Likeness[] {
  const swaptions = matchingSwaptions({ option, market: { ...market, capletVol: undefined }, spread });
  const sizes = swaptions.map(({ notional, swap }) => scale * notional * swap.annuity);
  // A cap's risk is that of all its later caplets too.
  const remaining = option.policy.kind === "strip" ? tailSums(sizes) : sizes;
  return swaptions.map(({ swap: { time, start }, tenor, offset }, k) => ({
    time,
    lag: start - time,
    tenor,
    offset,
    size: remaining[k],
  }));
}

function stripsOf(position: Position, market: Market): Strip[] {
  const life = lastPayment(position);
  return position.parts
    .flatMap((part) => {
      const { option, resets, held, weight } = part;
      const scale = Math.abs(position.notional * weight);
      const isHeld = held.payments.length > 0 || !!(part.loan ?? part.note);
      const rights = option ? likenessesOf(option, scale, part, market) : [];
      const strip = resets ? likenessesOf(resets, isHeld ? scale : EXERCISED_SHARE * scale, part, market) : [];
      // With no reset to come, it is like a short swap at the money.
      if (strip.length + rights.length === 0) {
        const tenor = Math.min(1, life / 2);
        return [[{ time: life / 2, lag: 0, tenor, offset: 0, size: scale * tenor }]];
      }
      const [first] = strip;
      const begun = isHeld && first && first.time < 1.1;
      const early = begun ? EARLY_EXPIRIES.filter((time) => time < first.time / 1.5) : [];
      return [rights, [...early.map((time) => ({ ...first, time, tenor: first.tenor + first.time - time })), ...strip]];
    })
    .filter((own) => own.some(({ size }) => size > 0))
    .map((own) => new Strip(own));
}

/** The largest trades choose first, so a trade that is far smaller than the others moves no expiry. */
function expiriesOf(strips: readonly Strip[]): number[] {
  const candidates = strips.flatMap((strip) => strip.own.map(({ time, size }) => ({ strip, time, size })));
  const chosen: typeof candidates = [];
  for (const candidate of candidates.sort((a, b) => b.size - a.size)) {
    const { strip, time, size } = candidate;
    if (chosen.some((other) => other.strip !== strip && Math.abs(other.time - time) < spacingAt(time))) continue;
    let [largest, begun, all] = [0, 0, 0];
    for (const other of strips) {
      const its = other.hasEnded(time) ? 0 : other.at(time, "size");
      largest = Math.max(largest, its);
      all += its;
      if (other.hasBegun(time)) begun += its;
    }
    if (size >= LEAST_SHARE.own * largest && begun >= LEAST_SHARE.begun * all) chosen.push(candidate);
  }
  return chosen.map(({ time }) => time).sort((a, b) => a - b);
}

export function setSwaptions(positions: readonly Position[], market: Market): MatchingSwaption[] {
  const strips = positions.flatMap((position) => stripsOf(position, market));
  const swaptions = expiriesOf(strips).map((time, right) => {
    const live = strips.filter((strip) => strip.hasBegun(time) && !strip.hasEnded(time));
    const sizes = live.map((strip) => strip.at(time, "size"));
    const size = sumOf(sizes);
    const meanOf = (name: "lag" | "tenor" | "offset"): number =>
      toDecimals(sumOf(live.map((strip, i) => sizes[i] * strip.at(time, name))) / size, 9);
    const tenor = meanOf("tenor");
    const swap = quotedSwapOf(market, time, time + meanOf("lag"), tenor);
    return { right, expiry: time, tenor, offset: meanOf("offset"), swap, notional: size / swap.annuity };
  });
  const most = Math.max(...swaptions.map(({ notional }) => notional));
  return swaptions
    .map((swaption) => ({ ...swaption, weight: swaption.notional / most }))
    .filter(({ weight }) => weight >= LEAST_SHARE.notional);
}

/** The same swaptions at the same strikes, on a curve that has moved a little. */
export const restruck = (swaptions: readonly MatchingSwaption[], market: Market): MatchingSwaption[] =>
  swaptions.map((swaption) => {
    const { time, start, forward } = swaption.swap;
    const swap = quotedSwapOf(market, time, start, swaption.tenor);
    return { ...swaption, swap, offset: swaption.offset + forward - swap.forward };
  });
