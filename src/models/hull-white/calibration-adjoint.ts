/** How the market moves a calibration: the implicit function theorem at its solution, with no solver differentiated. */
import type { MarketTape } from "../../market/market-tape.js";
import { sumOf } from "../../math/sums.js";
import { NO_CHANGE, type Change } from "../../math/tape.js";
import { smileOf, type PricingContext } from "../definition.js";
import type { QuotedSwap } from "../quoted-swap.js";
import { FURTHEST_OFFSET, takesCapVols, type MatchingSwaption } from "../swaptions.js";
import { tailChanges, type TapedStrips } from "../taped-strips.js";
import { distanceOf, FURTHEST_DISTANCE, type FittedQuote, type ImpliedQuote } from "./calibrate.js";
import { decayIntegral } from "../../math/decay.js";

/** A smile is read this far to each side, so that one that bends at the strike gives its mean slope, as a bump does. */
const SMILE_STEP = 1e-4;

/** The change in strike·`strike` + Σ floatingᵢ·`floating(i)` + Σ annuityᵢ·`annuity(i)`, all as worth today. */
type SwapSum = (strike: number, floating: (i: number) => number, annuity: (i: number) => number) => Change;

function tapeSwap(tape: MarketTape, swap: QuotedSwap): SwapSum {
  const { start, times, floating, annuities, strike, lastShare } = swap;
  const { curve, discountCurve } = tape.market;
  const bounds = [start, ...times];
  const discounts = bounds.map((time) => tape.logDiscount(time));
  const projected = curve === discountCurve ? undefined : bounds.map((time) => tape.logDiscount(time, "curve"));
  // The logarithm of what each period's floating interest and balance are worth.
  const paid = times.map((_, i) =>
    projected ? tape.add(tape.sum(projected[i], 1, projected[i + 1], -1), discounts[i + 1], 1) : discounts[i],
  );
  const repaid = times.map((time, i) => (i === times.length - 1 ? lastShare : 1) * discountCurve.discount(time));
  const strikeValue = strike * discountCurve.discount(start);
  return (ofStrike, ofFloating, ofAnnuity) => {
    const sum = tape.node(paid[0], ofStrike * strikeValue);
    for (let i = 0; i < times.length; i++) {
      const weight = ofFloating(i);
      const next = weight * (floating[i] - repaid[i]);
      const merged = paid[i + 1] === discounts[i + 1];
      tape.add(sum, discounts[i + 1], weight * repaid[i] + ofAnnuity(i) * annuities[i] + (merged ? next : 0));
      if (!merged) tape.add(sum, paid[i + 1] ?? NO_CHANGE, next);
    }
    return sum;
  };
}

interface TapedQuote {
  readonly offset: Change;
  readonly vol: Change;
  readonly deviation: Change;
}

/**
 * The changes in each quote's strike offset, volatility and implied deviation. `own` holds the option's flows and
 * rights.
 */
export function tapeQuotes(
  tape: MarketTape,
  context: PricingContext,
  own: TapedStrips,
  quotes: readonly ImpliedQuote[],
): TapedQuote[] {
  const smile = smileOf(context);
  const values = tailChanges(tape, own.amounts);
  const moments = tailChanges(tape, own.amounts, (j) => own.flows.times[j]);

  /**
   * The match keeps offset · annuity = ratio · (the swap's duration), where the ratio is the right's value over its
   * duration.
   */
  function offsetOf({ right, offset, swap, notional }: MatchingSwaption, sum: SwapSum, forward: Change): Change {
    if (Math.abs(offset) === FURTHEST_OFFSET || context.spec.calibrationTenor) return NO_CHANGE;
    const { firstFlow, endFlow, strikeTime } = own.strips[right];
    const { atTheMoney, perOffset } = swap.durations();
    const duration = atTheMoney + offset * perOffset;
    const ratio = (offset * swap.annuity) / duration;
    const lead = (i: number): number => ratio * (swap.times[i] - swap.start);
    const miss = sum(0, lead, (i) => (swap.forward + offset) * lead(i) - offset);
    tape.add(miss, forward, ratio * perOffset);
    const scale = Math.sign(duration) / notional;
    tape.add(miss, tape.sum(values[firstFlow], 1, values[endFlow], -1), scale * (1 + ratio * strikeTime));
    tape.add(miss, tape.sum(moments[firstFlow], 1, moments[endFlow], -1), -scale * ratio);
    tape.add(miss, own.strikes[right], -scale);
    return tape.node(miss, 1 / (swap.annuity - ratio * perOffset));
  }

  return quotes.map(({ swaption, implied, marketVol, deviation }) => {
    const { swap, expiry, tenor } = swaption;
    const sum = tapeSwap(tape, swap);
    const forward = sum(
      1 / swap.annuity,
      () => -1 / swap.annuity,
      () => -swap.forward / swap.annuity,
    );
    const offset = offsetOf(swaption, sum, forward);
    const strike = tape.sum(forward, 1, offset, 1);

    const rate = swap.forward + swaption.offset;
    const [above, below] = [SMILE_STEP, -SMILE_STEP].map((step) => smile(swaption, swaption.offset + step));
    const skew = (above - below) / (2 * SMILE_STEP);
    const vol = takesCapVols(context)
      ? tape.add(tape.capletVol(expiry, rate), strike, skew)
      : tape.add(tape.cubeVol(expiry, tenor), offset, skew);

    const slopes = implied.slopes(marketVol, deviation);
    if (!slopes) return { offset, vol, deviation: tape.node(vol, 1 / implied.volPerDeviation) };
    const ofFlow = (i: number): number => slopes.values[i + 1];
    const change = sum(-slopes.values[0], ofFlow, (i) => rate * ofFlow(i) + slopes.annuity);
    tape.add(change, strike, sumOf(swap.annuities.map((annuity, i) => annuity * ofFlow(i))));
    tape.add(change, offset, slopes.offset);
    return { offset, vol, deviation: tape.add(change, vol, slopes.vol) };
  });
}

/** The change in each quote's `fitted` value, √y e^{κt}. Quotes that the isotonic fit pooled share a weighted mean. */
function tapeFit(tape: MarketTape, quotes: readonly FittedQuote[], taped: readonly TapedQuote[]): Change[] {
  const changes: Change[] = [];
  while (changes.length < quotes.length) {
    const first = changes.length;
    let end = first + 1;
    while (quotes[end]?.fitted === quotes[first].fitted) end++;
    const total = sumOf(quotes.slice(first, end).map(({ weight }) => weight));
    const mean = tape.node();
    for (let k = first; k < end; k++) {
      const { swaption, marketVol, deviation, growth, grown, weight, fitted } = quotes[k];
      const { offset, vol, deviation: change } = taped[k];
      tape.add(mean, change, (growth * weight) / total);
      // The weight is (vol / deviation)² e^{−distance²}, times what does not move.
      const pull = (2 * (grown - fitted) * weight) / total;
      const distance = distanceOf(swaption, marketVol);
      const squared = distance < FURTHEST_DISTANCE ? distance ** 2 : 0;
      tape.add(mean, vol, (pull * (1 + squared)) / marketVol);
      tape.add(mean, change, -pull / deviation);
      if (squared > 0) tape.add(mean, offset, (-pull * squared) / swaption.offset);
    }
    while (changes.length < end) changes.push(mean);
  }
  return changes;
}

/** The change in the square of each of the model's volatilities. Without `quotes`, it has the one constant `sigma`. */
export function tapeSquares(
  tape: MarketTape,
  context: PricingContext,
  own: TapedStrips,
  quotes: readonly FittedQuote[] | undefined,
): Change[] {
  const { meanReversion, sigma = 0 } = context.spec;
  if (!quotes?.length) return [tape.node(tape.plainVol(), 2 * sigma)];
  const fitted = tapeFit(tape, quotes, tapeQuotes(tape, context, own, quotes));
  return quotes.map(({ swaption, growth }, k) => {
    const before: FittedQuote | undefined = quotes[k - 1];
    if (before?.fitted === quotes[k].fitted) return NO_CHANGE;
    const years = swaption.swap.time - (before?.swaption.swap.time ?? 0);
    const scale = 2 / (growth ** 2 * decayIntegral(2 * meanReversion, years));
    return tape.sum(fitted[k], scale * quotes[k].fitted, fitted[k - 1] ?? NO_CHANGE, -scale * (before?.fitted ?? 0));
  });
}
