import { InputError, type Problem } from "../../errors.js";
import { segmentAt, shareAlong } from "../../math/interpolation.js";
import { findRoot } from "../../math/roots.js";
import { SAME_TIME } from "../dates/schedule.js";
import type { Curve, MarketData } from "../types.js";
import type { Instrument } from "./instruments.js";

/** The half-widths of the brackets, around the previous forward rate, in which the next one is sought. */
const SEARCH_WIDTHS = [0.01, 0.1, 1, 10];

/**
 * A curve given by −ln P at its knots. The first zero rate is held flat before them, and the last forward rate beyond.
 */
class KnotCurve implements Curve {
  readonly times = [0];
  readonly knots = this.times;
  readonly exponents = [0];

  constructor(private readonly linearZero: boolean) {}

  discount(years: number): number {
    const { times, exponents } = this;
    const i = segmentAt(times, years);
    const weight = shareAlong(times, i, years);
    if (this.linearZero && i > 0 && weight < 1) {
      return Math.exp(-years * (((1 - weight) * exponents[i]) / times[i] + (weight * exponents[i + 1]) / times[i + 1]));
    }
    return Math.exp(-exponents[i] - weight * (exponents[i + 1] - exponents[i]));
  }
}

/** The curve that reprices every instrument, with a knot at each one's last payment. */
export function bootstrap(instruments: readonly Instrument[], interpolation?: MarketData["interpolation"]): Curve {
  const sorted = instruments.toSorted((a, b) => a.years - b.years);
  const clashes = sorted.flatMap((next, i) =>
    i > 0 && next.years - sorted[i - 1].years < SAME_TIME ? [clash(sorted[i - 1], next)] : [],
  );
  if (clashes.length > 0) throw new InputError(clashes);

  const curve = new KnotCurve(interpolation === "linear-zero");
  const { times, exponents } = curve;
  let forward = sorted[0].quote.rate;
  for (const { quote, years, parRate } of sorted) {
    const last = times.push(years) - 1;
    const miss = (trial: number): number => {
      exponents[last] = exponents[last - 1] + trial * (years - times[last - 1]);
      return parRate(curve) - quote.rate;
    };
    let root: number | undefined;
    for (const width of SEARCH_WIDTHS) root ??= findRoot(miss, forward - width, forward + width, 1e-15);
    if (root === undefined || !(Math.abs(miss(root)) < 1e-9)) {
      const message = `no positive discount factor gives the ${quote.tenor} ${quote.instrument} this rate, after the shorter quotes: check its size and unit`;
      throw new InputError({ ...quote.source, column: "rate_pct", message });
    }
    forward = root;
  }
  return curve;
}

function clash({ quote: first }: Instrument, { quote: second }: Instrument): Problem {
  const row = first.source?.row === undefined ? "" : ` in row ${first.source.row}`;
  return {
    ...second.source,
    column: "tenor",
    message: `the ${second.tenor} ${second.instrument} ends on the same day as the ${first.tenor} ${first.instrument}${row}. A bootstrap takes one quote a day: remove one, or use --fit spline or --fit nelson-siegel`,
  };
}
