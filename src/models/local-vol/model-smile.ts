import { bachelierVol } from "../../market/vols/option-formulas.js";
import { addPositivePart } from "../../math/positive-part.js";
import { dot } from "../../math/sums.js";
import { chanceAbove, type Density } from "./density.js";
import type { SmileQuote } from "./quotes.js";

/** A quote's swap at its expiry, as a function of the state. */
export interface StateSwap {
  /** The rough derivative of the swap rate by x. */
  readonly slope: number;
  /** The annuity over its forward value, and that times the swap rate less its forward. */
  at(x: number, y: number): readonly [annuity: number, excess: number];
}

/** The model's volatility at each point, and the x at which its swap is at the money. */
export function modelSmile(density: Density, swap: StateSwap, quote: SmileQuote): { vols: number[]; states: number[] } {
  const { spacing, centre, masses, meanY, aboveY, belowY } = density;
  const count = masses.length;
  const sides = [true, false].map((above) => ({
    swaps: Array.from(meanY, (mean, i) => swap.at((i - centre) * spacing, mean + (above ? aboveY[i] : -belowY[i]))),
    masses: masses.map((mass, i) => mass * (above ? chanceAbove(density, i) : 1 - chanceAbove(density, i))),
  }));
  const payoffs = new Float64Array(count);
  const gains = new Float64Array(count);
  const states: number[] = [];
  const vols = quote.points.map(({ offset }) => {
    const sign = offset > 0 ? 1 : -1;
    let price = 0;
    for (const { swaps, masses } of sides) {
      for (let i = 0; i < count; i++) gains[i] = sign * (swaps[i][1] - offset * swaps[i][0]);
      addPositivePart(payoffs.fill(0), gains);
      price += dot(payoffs, masses);
    }
    // Outwards from the middle, since a far node's few paths say little about y.
    let node = centre;
    const direction = sign * gains[node] > 0 ? -1 : 1;
    while (node > 1 && node < count - 2 && direction * sign * gains[node + direction] < 0) node += direction;
    states.push((node - centre + (direction * gains[node]) / (gains[node] - gains[node + direction])) * spacing || 0);

    return bachelierVol(price, 0, offset, quote.expiry, offset > 0);
  });
  return { vols, states };
}
