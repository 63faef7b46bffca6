/** Strips flat cap volatilities into caplet volatilities. */
import { InputError, type Problem } from "../../errors.js";
import { ascendingGroups } from "../../math/groups.js";
import { findRoot } from "../../math/roots.js";
import { growth } from "../curves/instruments.js";
import { knotBelow, weightAbove } from "../../math/interpolation.js";
import { bachelierPrice, blackPrice } from "./option-formulas.js";
import { compoundedExpiry, type Timeline } from "../dates/schedule.js";
import { tenorYears } from "../dates/tenor.js";
import type { CapVolQuote, Curve, Curves, Market } from "../types.js";

const MAX_NORMAL_VOL = 1;
const SAME_STRIKE = 1e-9;

interface Caplet {
  readonly expiry: number;
  readonly forward: number;
  /** Accrual times discount factor. */
  readonly weight: number;
}

/**
 * The caplet volatilities of one strike, or at the money: `vols[i]` holds at `strikes[i]`, from `starts[i]` to the
 * next.
 */
interface CapletVols {
  readonly strikes: number[];
  readonly starts: number[];
  readonly vols: number[];
  /** The expiry from which no quoted cap holds a caplet. */
  end: number;
}

/**
 * A quoted cap on a term rate leaves out its first period, whose rate is known. One on a compounded rate has them all.
 */
function capletsOf(maturity: string, timeline: Timeline, curve: Curve, discountCurve: Curve): Caplet[] {
  const { capletsPerYear, overnight } = timeline.quoted;
  const { bounds, accruals, payTimes } = timeline.schedule({ kind: "floating", maturity, perYear: capletsPerYear });
  const caplets = accruals.map((accrual, i) => ({
    expiry: overnight ? compoundedExpiry(bounds[i], bounds[i + 1]) : bounds[i],
    forward: (growth(curve, bounds[i], bounds[i + 1]) - 1) / accrual,
    weight: accrual * discountCurve.discount(payTimes[i]),
  }));
  return overnight ? caplets : caplets.slice(1);
}

const total = (caplets: readonly Caplet[], value: (caplet: Caplet) => number): number =>
  caplets.reduce((sum, caplet) => sum + caplet.weight * value(caplet), 0);

const volAt = ({ starts, vols }: CapletVols, expiry: number): number => vols[knotBelow(starts, expiry)];

/** The smile at an expiry runs through the strips of fixed strikes, and through the money where that is quoted. */
function smileVol(
  struck: readonly CapletVols[],
  atTheMoney: CapletVols | undefined,
  expiry: number,
  strike: number,
): number {
  if (struck.length === 0) return volAt(atTheMoney!, expiry);
  const strikes = struck.map((strip) => strip.strikes[0]);
  const vols = struck.map((strip) => volAt(strip, expiry));
  if (atTheMoney && expiry < atTheMoney.end) {
    const money = atTheMoney.strikes[knotBelow(atTheMoney.starts, expiry)];
    const at = strikes.filter((other) => other <= money).length;
    if (strikes.every((other) => Math.abs(other - money) > SAME_STRIKE)) {
      strikes.splice(at, 0, money);
      vols.splice(at, 0, volAt(atTheMoney, expiry));
    }
  }
  const i = knotBelow(strikes, strike);
  const weight = weightAbove(strikes, i, strike);
  return (1 - weight) * vols[i] + (weight === 0 ? 0 : weight * vols[i + 1]);
}

/** Each cap in turn sets one normal volatility for the caplets that no shorter cap holds. */
function stripOneStrike(
  quotes: readonly CapVolQuote[],
  timeline: Timeline,
  { curve, discountCurve }: Curves,
  problems: Problem[],
  struck: readonly CapletVols[] = [],
): CapletVols {
  const result: CapletVols = { strikes: [], starts: [], vols: [], end: 0 };
  const { capletsPerYear, overnight } = timeline.quoted;
  for (const quote of quotes.toSorted((a, b) => tenorYears(a.maturity) - tenorYears(b.maturity))) {
    const { maturity, normalVol, blackVol = 0, shift = 0 } = quote;
    const from = result.end;
    const complain = (column: string, message: string): number => problems.push({ ...quote.source, column, message });
    const caplets = capletsOf(maturity, timeline, curve, discountCurve);
    if (!caplets.some(({ expiry }) => expiry >= from)) {
      complain(
        "maturity",
        `a ${maturity} cap adds no caplet: there are ${capletsPerYear} a year${overnight ? "" : ", and the first is left out"}`,
      );
      continue;
    }
    const strike = quote.strike ?? total(caplets, ({ forward }) => forward) / total(caplets, () => 1);
    if (normalVol === undefined && Math.min(strike, ...caplets.map(({ forward }) => forward)) + shift <= 0) {
      complain(
        "black_vol_pct",
        `the ${maturity} cap has a strike or forward at or below 0, where a Black volatility means nothing: give shift_pct, or normal_vol_bp`,
      );
      continue;
    }
    // By parity only time values need to match, and out-of-the-money options give those without cancellation.
    const normal = ({ forward, expiry }: Caplet, vol: number): number =>
      bachelierPrice(forward, strike, vol, expiry, forward < strike);
    const black = ({ forward, expiry }: Caplet): number =>
      blackPrice(forward, strike, blackVol, expiry, forward < strike, shift);
    const price = total(caplets, normalVol === undefined ? black : (caplet) => normal(caplet, normalVol));
    const earlier = ({ expiry }: Caplet): number => smileVol(struck, result, expiry, strike);
    const miss = (vol: number): number =>
      total(caplets, (caplet) => normal(caplet, caplet.expiry < from ? earlier(caplet) : vol)) - price;
    const vol = price === 0 ? (normalVol ?? 0) : findRoot(miss, 0, MAX_NORMAL_VOL, 1e-15);
    if (vol === undefined) {
      complain(
        normalVol === undefined ? "black_vol_pct" : "normal_vol_bp",
        `no caplet volatility gives the ${maturity} cap this price, after the shorter caps at its strike: check the quotes`,
      );
      continue;
    }
    result.strikes.push(strike);
    result.starts.push(from);
    result.vols.push(vol);
    // The middle of the last period, so that a caplet a few days off the quoted dates gets the same volatility.
    result.end = caplets[caplets.length - 1].expiry + 0.5 / capletsPerYear;
  }
  return result;
}

/** Normal caplet volatilities: constant in expiry between quoted maturities, linear in strike, and flat outside. */
export function stripCaplets(
  quotes: readonly CapVolQuote[],
  timeline: Timeline,
  curves: Curves,
): NonNullable<Market["capletVol"]> {
  const problems: Problem[] = [];
  const withStrikes = quotes.filter(({ strike }) => strike !== undefined);
  const struck = ascendingGroups(withStrikes, ({ strike }) => strike!).map((group) =>
    stripOneStrike(group, timeline, curves, problems),
  );
  if (problems.length > 0) throw new InputError(problems);
  const without = quotes.filter(({ strike }) => strike === undefined);
  const atTheMoney = without.length > 0 ? stripOneStrike(without, timeline, curves, problems, struck) : undefined;
  if (problems.length > 0) throw new InputError(problems);
  return (expiry, strike) => smileVol(struck, atTheMoney, expiry, strike);
}
