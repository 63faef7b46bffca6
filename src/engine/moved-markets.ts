import { hasExplicitOption, type TradeType } from "../contracts/trade.js";
import { tenorYears } from "../market/dates/tenor.js";
import { buildMarket, normalVolQuotes, shifted, withScaledVols } from "../market/market.js";
import type { Cube, CurveQuote, Market, MarketData } from "../market/types.js";
import { buildCube, movedCube } from "../market/vols/cube.js";
import { meanOf } from "../math/statistics.js";
import { constantNormalVolatility } from "../models/walk/model.js";
import type { Job, ModelSpec, Move } from "./job.js";
import { refitter } from "./lattice-refit.js";
import { sumOf } from "../math/sums.js";

/** A market, and the model's settings in it. */
export interface InMarket {
  readonly market: Market;
  readonly spec: ModelSpec;
}

/**
 * Builds each of a job's moves when it is first needed. Normal volatilities stay at their offsets when a curve moves.
 */
export class MovedMarkets {
  readonly base: Market;
  private readonly built = new Map<number, InMarket>();
  private readonly scaled = new Map<number, InMarket>();
  private points: { expiry: number; tenor: number }[] | undefined;
  private refit: ReturnType<typeof refitter> | undefined;

  constructor(private readonly job: Job) {
    this.base = buildMarket(job.market);
  }

  at(index: number): InMarket {
    if (!this.built.has(index)) this.built.set(index, this.build(this.job.moves[index]));
    return this.built.get(index)!;
  }

  /** A move's market for one type of trade. A stress on volatility applies only to explicit options. */
  facing(index: number, type: TradeType): InMarket {
    const scale = this.job.moves[index].stress?.volatility;
    if (scale === undefined || !hasExplicitOption(type)) return this.at(index);
    if (!this.scaled.has(index)) {
      const { market, spec } = this.at(index);
      this.scaled.set(index, {
        market: withScaledVols(market, scale),
        spec: { ...spec, sigma: spec.sigma && scale * spec.sigma },
      });
    }
    return this.scaled.get(index)!;
  }

  private build({ quotes, vol, shift, stress, meanReversion }: Move): InMarket {
    let market = this.base;
    let spec = this.job.model;
    if (quotes) market = { ...buildMarket(this.bumped(quotes)), cube: market.cube, monthRate: market.monthRate };
    if (vol && market.cube) market = { ...market, cube: this.bumpedCube(market.cube, vol) };
    if (shift) market = shifted(market, shift, stress?.floor);
    if (spec.sigma !== undefined) {
      const means = [shift?.vols, shift?.cube?.map((point) => point.vol)].map((sizes) =>
        sizes?.length ? meanOf(sizes) : 0,
      );
      spec = { ...spec, sigma: Math.max(0, spec.sigma + sumOf(means)) };
    }
    if (meanReversion) spec = { ...spec, meanReversion: spec.meanReversion + meanReversion };
    return { market, spec: spec.lattice && (quotes ?? vol ?? shift) ? this.withLattice(spec, market) : spec };
  }

  /** A lattice follows `sigma`, or the swaptions that it was calibrated to. One given by its numbers keeps them. */
  private withLattice(spec: ModelSpec, market: Market): ModelSpec {
    const { sigma, latticeYears } = spec;
    const lattice = spec.lattice!;
    if (sigma !== undefined) return { ...spec, lattice: { ...lattice, volatility: [constantNormalVolatility(sigma)] } };
    if (latticeYears === undefined) return spec;
    this.refit ??= refitter(lattice, this.job.market, this.base, latticeYears);
    return { ...spec, lattice: this.refit(market) };
  }

  private bumped({ size, curve, discountCurve }: NonNullable<Move["quotes"]>): MarketData {
    const { market } = this.job;
    const bump = (quotes: readonly CurveQuote[], chosen: readonly number[]): CurveQuote[] =>
      quotes.map((quote, i) => (chosen.includes(i) ? { ...quote, rate: quote.rate + size } : quote));
    return {
      ...market,
      vols: undefined,
      curve: bump(market.curve, curve),
      discountCurve: market.discountCurve && bump(market.discountCurve, discountCurve),
    };
  }

  /** The cube is linear in its quotes, so the bump is a cube of its own, of ones and zeros. */
  private bumpedCube(cube: Cube, { size, ...point }: NonNullable<Move["vol"]>): Cube {
    this.points ??= cubePoints(this.job.market).map(({ expiry, tenor }) => ({
      expiry: tenorYears(expiry),
      tenor: tenorYears(tenor),
    }));
    const expiry = tenorYears(point.expiry);
    const tenor = tenorYears(point.tenor);
    const bump = buildCube(
      this.points.map((p) => ({ ...p, offset: 0, vol: Number(p.expiry === expiry && p.tenor === tenor) })),
    );
    return movedCube(cube, (vol, e, t) => vol + size * bump.normalVol(e, t, 0));
  }
}

/** Each expiry and tenor that the cube quotes, once. */
export function cubePoints(data: MarketData): { expiry: string; tenor: string }[] {
  const points = normalVolQuotes(data).map(
    ({ expiry, tenor }) => [`${tenorYears(expiry)} ${tenorYears(tenor)}`, { expiry, tenor }] as const,
  );
  return [...new Map(points).values()];
}
