/** The rows of a batch: each is one trade under one of a job's moves. */
import { yieldToEventLoop } from "../../kernels/event-loop.js";
import { underAssumptions } from "../contracts/assumptions.js";
import { followsStep, type Contract } from "../contracts/contract.js";
import { linearForm } from "../contracts/linear/linearise.js";
import type { Trade } from "../contracts/trade.js";
import { LIMITS } from "../limits.js";
import type { Strategy } from "../methods/montecarlo/coefficients.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { fingerprint, sameFingerprint } from "./fingerprint.js";
import type { Job } from "./job.js";
import { prepareValuation, specFor, type PricingRequest, type ContractValuation } from "./methods.js";
import { MovedMarkets, type InMarket } from "./moved-markets.js";

/** One contract of a trade. */
export interface TradePart {
  readonly trade: Trade;
  readonly contract: Contract;
}

export const atSpread = <Part extends TradePart>(part: Part, added: number): Part => ({
  ...part,
  contract: { ...part.contract, spread: part.contract.spread + added },
});

export interface Row {
  readonly request: PricingRequest;
  readonly valuation: ContractValuation;
  /** The row whose exercise rule this one keeps. */
  readonly ruleOf?: Row;
  /** The number of paths, if it is simulated. */
  paths: number;
  /** One for each of the valuation's plans, once they are fitted. */
  strategies: Strategy[];
  value: Estimate;
  /** What the right is worth to its owner. */
  owned: Estimate;
}

export const isSimulated = (row: Row): boolean => row.valuation.plans.length > 0;

/** A step rule's slope comes from the few paths near its threshold, so it takes this many times the paths. */
const STEP_PATH_FACTOR = 4;

/** The paths for differences around a valued row: at least `factor` times its own. */
export const slopePaths = ({ paths, request }: Row, factor = 1): number =>
  Math.min(LIMITS.paths, paths * Math.max(factor, followsStep(request.linear.contract) ? STEP_PATH_FACTOR : 1));

/** Makes rows. Those that need no paths have their value at once. */
export class RowMaker {
  readonly markets: MovedMarkets;

  /** `check` is called before each row, and stops the work by throwing. */
  constructor(
    private readonly job: Job,
    private readonly check?: () => void,
  ) {
    this.markets = new MovedMarkets(job);
  }

  unmoved(part: TradePart): Promise<Row> {
    return this.rowOf(this.requestOf(part, 0));
  }

  /**
   * A trade's row under each move, with `unmoved` first. A move that cannot affect the trade shares the row of the move
   * that it starts `from`. If the ascending list `wanted` is given, all other moves share `unmoved`.
   */
  async underEachMove(part: TradePart, unmoved: Row, wanted?: readonly number[]): Promise<Row[]> {
    const { moves, settings } = this.job;
    const rows = new Array<Row>(moves.length).fill(unmoved);
    const prints = new Map<Row, number[]>();
    for (const index of wanted ?? moves.keys()) {
      if (index === 0) continue;
      const { from, ruleOf, quotes, shift, stress } = moves[index];
      const isAssumed = underAssumptions(part.contract, stress) !== part.contract;
      const origin = from === undefined ? undefined : rows[from];
      // Volatilities do not enter a linear form, so a move of those alone keeps the one that it starts from.
      const request =
        origin && !quotes && !shift && !isAssumed
          ? { ...origin.request, ...this.marketFor(part.trade, index) }
          : this.requestOf(part, index);
      if (origin && !prints.has(origin)) prints.set(origin, fingerprint(origin.request, settings.method));
      const untouched =
        origin && !isAssumed && sameFingerprint(prints.get(origin)!, fingerprint(request, settings.method));
      rows[index] = untouched ? origin : await this.rowOf(request, ruleOf === undefined ? undefined : rows[ruleOf]);
    }
    return rows;
  }

  private marketFor(trade: Trade, move: number): InMarket {
    const { market, spec } = this.markets.facing(move, trade.type);
    return { market, spec: specFor(trade, spec, this.job.moves[move].meanReversion) };
  }

  private requestOf({ trade, contract }: TradePart, move: number): PricingRequest {
    const { market, spec } = this.marketFor(trade, move);
    const { smooth, stress } = this.job.moves[move];
    return { linear: linearForm(underAssumptions(contract, stress), market), market, spec, smooth };
  }

  /** The same row by Monte Carlo. */
  simulated({ request }: Row): Promise<Row> {
    return this.rowOf(request, undefined, "mc");
  }

  private async rowOf(request: PricingRequest, ruleOf?: Row, method = this.job.settings.method): Promise<Row> {
    await yieldToEventLoop();
    this.check?.();
    const { paths } = this.job.settings;
    const valuation = await prepareValuation(request, method);
    return {
      request,
      valuation,
      ruleOf,
      paths,
      strategies: [],
      value: exactly(valuation.known),
      owned: exactly(valuation.owned ?? 0),
    };
  }
}
