/**
 * Greeks as central differences of market moves. A bump is one more row in the batch, unless an adjoint stands for it.
 */
import type { CurveQuote, MarketData } from "../market/types.js";
import { summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { ModelSpec, Move } from "../engine/job.js";
import { cubePoints } from "../engine/moved-markets.js";
import type { Moves } from "./moves.js";
import { toDecimals } from "../math/rounding.js";

const BP = 1e-4;

export const MARKET_GREEKS = ["delta", "gamma", "vega"] as const;

/** The mean reversion's Greek is per 0.01. */
const REVERSION_STEP = 0.01;

/** A step up or down in each assumption: a basis point, a tenth of a speed, or 0.01 of mean reversion. */
const ASSUMED = {
  spread: (sign) => ({ stress: { spread: sign * BP } }),
  mortgageSpread: (sign) => ({ stress: { mortgageSpread: sign * BP } }),
  refinancing: (sign) => ({ stress: { refinancing: 1 + sign / 10 } }),
  turnover: (sign) => ({ stress: { turnover: 1 + sign / 10 } }),
  meanReversion: (sign) => ({ meanReversion: sign * REVERSION_STEP }),
} satisfies Record<string, (sign: number) => Move>;

/** The Greeks' names in results. */
export const GREEKS = [
  ...MARKET_GREEKS,
  ...(Object.keys(ASSUMED) as (keyof typeof ASSUMED)[]),
  "vegaByStrike" as const,
];
export type GreekName = (typeof GREEKS)[number];

/** The words of `--greeks`, in the same order as `GREEKS`. The last, `credit`, is only for a CVA. */
export const GREEK_WORDS = [
  ...MARKET_GREEKS,
  ...(["spread", "mortgage-spread", "refinancing", "turnover", "mean-reversion", "vega-by-strike", "credit"] as const),
];
export type GreekWord = (typeof GREEK_WORDS)[number];

/** Whether an adjoint could give it. */
export const isSlope = (word: GreekWord): boolean => word === "delta" || word === "vega";

export interface Greek {
  /** From a bump of all the quotes together, not from the sum of the buckets. */
  readonly parallel: number;
  readonly standardError: number;
  readonly buckets: Readonly<Record<string, number>>;
  readonly bucketErrors: Readonly<Record<string, number>>;
}

/** Which of a job's measures make up a Greek. */
export interface GreekMeasures {
  readonly name: GreekName;
  readonly parallel: number;
  readonly buckets: readonly (readonly [string, number])[];
  /** A 0 for each bucket. */
  readonly zeros: Readonly<Record<string, number>>;
}

const GAMMA_BP = 5;
/** Gamma takes this many times the paths, since a second difference is noisier. */
const GAMMA_PATH_FACTOR = 4;

type Bump = (size: number) => Move;
type Bumps = { parallel: Bump; buckets: [string, Bump][] };

const OF_DISCOUNT_CURVE = "discount ";

/** Each quote of the curves, under the name of its bucket: its tenor, with a word before it on a discount curve. */
export const bucketedQuotes = ({ curve, discountCurve = [] }: MarketData): [bucket: string, quote: CurveQuote][] => [
  ...curve.map((quote): [string, CurveQuote] => [quote.tenor, quote]),
  ...discountCurve.map((quote): [string, CurveQuote] => [OF_DISCOUNT_CURVE + quote.tenor, quote]),
];

/** The tenor of a bucket's quote, on either curve. */
export const tenorOfBucket = (bucket: string): string =>
  bucket.startsWith(OF_DISCOUNT_CURVE) ? bucket.slice(OF_DISCOUNT_CURVE.length) : bucket;

function curveBumps(market: MarketData): Bumps {
  const { curve } = market;
  const names = bucketedQuotes(market).map(([name]) => name);
  const bump = (chosen: (name: string) => boolean): Bump => {
    const indices = names.flatMap((name, i) => (chosen(name) ? [i] : []));
    const quotes = {
      curve: indices.filter((i) => i < curve.length),
      discountCurve: indices.filter((i) => i >= curve.length).map((i) => i - curve.length),
    };
    return (size) => ({ quotes: { size, ...quotes } });
  };
  return {
    parallel: bump(() => true),
    buckets: [...new Set(names)].map((name) => [name, bump((other) => other === name)]),
  };
}

function volBumps(market: MarketData, { sigma }: Pick<ModelSpec, "sigma">): Bumps {
  const points = sigma === undefined ? cubePoints(market) : [];
  return {
    parallel: (size) => ({ shift: { years: [0], rates: [0], vols: [size] } }),
    buckets: points.map((point) => [`${point.expiry}x${point.tenor}`, (size) => ({ vol: { size, ...point } })]),
  };
}

/** A bump for each quoted strike. It moves every smile at that strike, and fades to 0 at the strikes beside it. */
function strikeBumps(market: MarketData, model: Pick<ModelSpec, "sigma">): Bumps {
  const quotes = model.sigma === undefined ? (market.vols ?? []) : [];
  const offsets = [...new Set(quotes.map(({ offset = 0 }) => offset))].sort((a, b) => a - b);
  const bumpAt =
    (own: number): Bump =>
    (size) => ({
      shift: { years: [0], rates: [0], cube: offsets.map((offset) => ({ offset, vol: offset === own ? size : 0 })) },
    });
  return {
    parallel: volBumps(market, model).parallel,
    buckets: offsets.map((offset) => [
      offset === 0 ? "atm" : `${offset > 0 ? "+" : ""}${toDecimals(offset / BP, 4)}bp`,
      bumpAt(offset),
    ]),
  };
}

const BUMPS = { delta: curveBumps, gamma: curveBumps, vega: volBumps, vegaByStrike: strikeBumps };
const isOfMarket = (name: GreekName): name is keyof typeof BUMPS => name in BUMPS;

export const bucketsOf = (name: GreekName, market: MarketData, model: Pick<ModelSpec, "sigma">): string[] =>
  isOfMarket(name) ? BUMPS[name](market, model).buckets.map(([bucket]) => bucket) : [];

/** First-order bumps keep the unbumped exercise rule, which is optimal to first order. Gamma's fit their own. */
export function addGreeks(
  list: Moves,
  words: readonly GreekWord[],
  market: MarketData,
  model: ModelSpec,
  bucketed: boolean,
): GreekMeasures[] {
  const centres = new Map<number, number>();
  return GREEKS.filter((_, i) => words.includes(GREEK_WORDS[i])).map((name) => {
    const pathFactor = name === "gamma" ? GAMMA_PATH_FACTOR : 1;
    const centre = centres.get(pathFactor) ?? list.move({ smooth: true, pathFactor });
    centres.set(pathFactor, centre);
    if (!isOfMarket(name)) {
      const [up, down] = [1, -1].map((sign) =>
        list.move({ ...ASSUMED[name](sign), smooth: true, pathFactor, from: centre, ruleOf: centre }),
      );
      // The centre has a weight of 0, and is listed only so that it is valued: both moves keep its exercise rule.
      return { name, parallel: list.measure([up, 0.5], [down, -0.5], [centre, 0]), buckets: [], zeros: {} };
    }
    const measure = (bump: Bump): number => {
      const at = (bp: number, ruleOf?: number): number =>
        list.move({ ...bump(bp * BP), smooth: true, pathFactor, from: centre, ruleOf });
      // The third term, of weight 0, keeps this from being `isFirstOrder`: no adjoint gives vega by strike.
      if (name === "vegaByStrike") return list.measure([at(1, centre), 0.5], [at(-1, centre), -0.5], [centre, 0]);
      if (name !== "gamma") return list.measure([at(1, centre), 0.5], [at(-1, centre), -0.5]);
      const weight = 1 / GAMMA_BP ** 2;
      return list.measure([at(GAMMA_BP), weight], [at(-GAMMA_BP), weight], [centre, -2 * weight]);
    };
    const { parallel, buckets } = BUMPS[name](market, model);
    const wanted = bucketed ? buckets : [];
    return {
      name,
      parallel: measure(parallel),
      buckets: wanted.map(([bucket, bump]) => [bucket, measure(bump)] as const),
      zeros: Object.fromEntries(wanted.map(([bucket]) => [bucket, 0])),
    };
  });
}

/** One Greek in money, from the measures of a trade or of a sum of trades. */
export function greekOf(
  { parallel, buckets, zeros }: Omit<GreekMeasures, "name">,
  measures: readonly (Estimate | null)[],
  scale: number,
): Greek {
  const figure = (index: number): { value: number; standardError: number } =>
    measures[index] ? summarise(measures[index], scale) : { value: 0, standardError: 0 };
  // Most buckets of most trades are empty, and copying an object is far quicker than building one.
  const [values, errors] = [{ ...zeros }, { ...zeros }];
  for (const [name, index] of buckets) {
    if (measures[index]) ({ value: values[name], standardError: errors[name] } = figure(index));
  }
  const { value, standardError } = figure(parallel);
  return { parallel: value, standardError, buckets: values, bucketErrors: errors };
}
