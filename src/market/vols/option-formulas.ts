/** Undiscounted prices of options on a forward, and the volatilities that prices imply. */
import { normalCdf, normalPdf } from "../../math/normal.js";
import { findRoot } from "../../math/roots.js";

const intrinsic = (forward: number, strike: number, call: boolean): number =>
  Math.max(call ? forward - strike : strike - forward, 0);

/** With v = σ√T and d = −|F − K|/v, the time value is v (φ(d) + d Φ(d)). */
function bachelierTimeValue(distance: number, deviation: number): number {
  const d = -distance / deviation;
  return deviation > 0 && d > -40 ? deviation * Math.max(normalPdf(d) + d * normalCdf(d), 0) : 0;
}

/** The price of whichever of the call and the put is out of the money. */
function blackTimeValue(forward: number, strike: number, deviation: number): number {
  const low = Math.min(forward, strike);
  const high = Math.max(forward, strike);
  if (!(deviation > 0 && low > 0)) return 0;
  const d = Math.log(low / high) / deviation + deviation / 2;
  return Math.max(low * normalCdf(d) - high * normalCdf(d - deviation), 0);
}

export function bachelierPrice(forward: number, strike: number, vol: number, years: number, call: boolean): number {
  return intrinsic(forward, strike, call) + bachelierTimeValue(Math.abs(forward - strike), vol * Math.sqrt(years));
}

/** `shift` is added to forward and strike. Where either is then not positive, the option has no time value. */
export function blackPrice(
  forward: number,
  strike: number,
  vol: number,
  years: number,
  call: boolean,
  shift = 0,
): number {
  return intrinsic(forward, strike, call) + blackTimeValue(forward + shift, strike + shift, vol * Math.sqrt(years));
}

/** The price less its intrinsic value; 0 where only rounding separates them. */
function timeValueOf(price: number, forward: number, strike: number, call: boolean): number {
  const timeValue = price - intrinsic(forward, strike, call);
  return timeValue > 4 * Number.EPSILON * Math.abs(price) ? timeValue : 0;
}

/** The implied normal volatility: 0 for a price at or below intrinsic value. */
export function bachelierVol(price: number, forward: number, strike: number, years: number, call: boolean): number {
  const target = timeValueOf(price, forward, strike, call);
  if (target === 0 || !(years > 0)) return 0;
  const distance = Math.abs(forward - strike);
  // The time value lies between v φ(0) − |F − K|/2 and v φ(0).
  const low = target / normalPdf(0);
  const high = (target + distance / 2) / normalPdf(0);
  const deviation = findRoot((v) => bachelierTimeValue(distance, v) - target, low, high, 1e-15 * high) ?? high;
  return deviation / Math.sqrt(years);
}

/** The implied Black volatility: 0 for a price at or below intrinsic value, and Infinity for one that none reaches. */
export function blackVol(
  price: number,
  forward: number,
  strike: number,
  years: number,
  call: boolean,
  shift = 0,
): number {
  const target = timeValueOf(price, forward, strike, call);
  if (target === 0 || !(years > 0)) return 0;
  const miss = (v: number): number => blackTimeValue(forward + shift, strike + shift, v) - target;
  return (findRoot(miss, 0, miss(1) > 0 ? 1 : 15, 1e-15) ?? Infinity) / Math.sqrt(years);
}
