/** The rows of a batch: each is one trade under one of a job's moves. */
import { breathe } from "../../kernels/event-loop.js";
import { resolveTrade } from "../contracts/resolve/resolve.js";
import type { Trade } from "../contracts/trade.js";
import type { Strategy } from "../methods/montecarlo/coefficients.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { fingerprint, sameFingerprint } from "./fingerprint.js";
import type { Job } from "./job.js";
import { routeOf, type Case, type Route } from "./methods.js";
import { MovedMarkets } from "./moved-markets.js";

export interface Row {
  readonly item: Case;
  readonly route: Route;
  /** The row whose exercise rule this one keeps. */
  readonly ruleOf?: Row;
  /** How many it takes, if it is simulated. */
  paths: number;
  /** One for each of the route's plans, once they are fitted. */
  strategies: Strategy[];
  value: Estimate;
  /** What the right is worth to its owner. */
  owned: Estimate;
}

export const isSimulated = (row: Row): boolean => row.route.plans.length > 0;

/** Makes rows. Those that need no paths have their value at once. */
export class RowMaker {
  private readonly markets: MovedMarkets;

  constructor(private readonly job: Job) {
    this.markets = new MovedMarkets(job);
  }

  unmoved(trade: Trade): Promise<Row> {
    return this.rowOf(this.caseOf(trade, 0));
  }

  /**
   * A row for each move, of which `unmoved` is the first. A move that cannot touch the trade shares the row of the one
   * that it starts from.
   */
  async underEachMove(trade: Trade, unmoved: Row): Promise<Row[]> {
    const { moves, settings } = this.job;
    const rows = [unmoved];
    const prints = new Map<Row, number[]>();
    for (const [index, { from, ruleOf, quotes, shift }] of moves.entries()) {
      if (index === 0) continue;
      const origin = from === undefined ? undefined : rows[from];
      // Only a curve enters a contract's terms.
      const item =
        origin && !quotes && !shift ? { ...origin.item, ...this.markets.at(index) } : this.caseOf(trade, index);
      if (origin && !prints.has(origin)) prints.set(origin, fingerprint(origin.item, settings.method));
      const untouched = origin && sameFingerprint(prints.get(origin)!, fingerprint(item, settings.method));
      rows.push(untouched ? origin : await this.rowOf(item, ruleOf === undefined ? undefined : rows[ruleOf]));
    }
    return rows;
  }

  private caseOf(trade: Trade, move: number): Case {
    const { market, spec } = this.markets.at(move);
    const contract = resolveTrade(trade, this.job.market, market);
    return { contract, market, spec, smooth: this.job.moves[move].smooth };
  }

  private async rowOf(item: Case, ruleOf?: Row): Promise<Row> {
    await breathe();
    const { method, paths } = this.job.settings;
    const route = await routeOf(item, method);
    return {
      item,
      route,
      ruleOf,
      paths,
      strategies: [],
      value: exactly(route.known),
      owned: exactly(route.owned ?? 0),
    };
  }
}
