/** The flows of a task's valued rows, summed by group. */
import { ignoresRates } from "../../contracts/contract.js";
import type { RunOff } from "../../contracts/run-off.js";
import { presentValue } from "../../contracts/strips.js";
import { isDebt } from "../../contracts/terms.js";
import type { Trade } from "../../contracts/trade.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import type { PathSource } from "../../methods/montecarlo/path-source.js";
import { simulatedRunOff } from "../../methods/montecarlo/run-off.js";
import { smileOf, type PricingContext } from "../../models/definition.js";
import { capletValues } from "../../models/hull-white/caplets.js";
import { forwardShares, type Behaviour } from "../../prepayment/rules.js";
import type { Job } from "../job.js";
import { contextOf } from "../methods.js";
import { modelOf } from "../models.js";
import { isSimulated, type Row, type RowMaker } from "../rows.js";
import { pricingOf, type Simulator } from "../simulator.js";
import { addFlows, FlowBook, FlowWriter, reconcile, sideOf, type FlowSum, type GroupFlows } from "./table.js";
import { TradeFlows, type Rights } from "./trade-flows.js";

/** At a fixed speed, every path prepays alike. */
function certainRunOff({ option, market, curve }: PricingContext, policy: Behaviour): RunOff {
  let left = 1;
  const alive = forwardShares(option, policy, market.curve).map((share) => (left *= 1 - share));
  return {
    estimates: 1,
    alive: alive.map((share) => [share]),
    gone: (k, flows) => [(1 - alive[k]) * presentValue(flows, curve)],
    used: (k, flows) => [((alive[k - 1] ?? 1) - alive[k]) * presentValue(flows, curve)],
  };
}

/** How the buckets share what their present values lack. A closed form's should lack nothing, and are left alone. */
const bySize = (presentValue: Estimate): number => Math.abs(presentValue[0]);
const byNoise = (presentValue: Estimate): number => summarise(presentValue).standardError + 1e-9 * bySize(presentValue);

export class TaskFlows {
  constructor(
    private readonly job: Job,
    private readonly maker: RowMaker,
    private readonly simulator: Simulator,
    private readonly source: () => Promise<PathSource>,
  ) {}

  /** `books` holds each trade's rows, by move. */
  async of(
    trades: readonly Trade[],
    books: readonly (readonly Row[])[],
    weights?: readonly number[],
  ): Promise<GroupFlows[]> {
    const { moves } = this.job.flows!;
    const book = new FlowBook(moves.length);
    for (const [i, trade] of trades.entries()) {
      // A floater's cap or floor counts with the derivatives.
      const { sums } = book.of(trade.group ?? "", sideOf(trade));
      for (const [m, move] of moves.entries())
        addFlows(sums[m], await this.perUnit(trade, books[i][move], move), trade.notional * (weights?.[i] ?? 1));
    }
    return book.entries;
  }

  private async perUnit(trade: Trade, row: Row, move: number): Promise<FlowSum> {
    const { job, maker } = this;
    const rights = await this.rightsOf(trade, row);
    const newWriter = (): FlowWriter => new FlowWriter(job.flows!, new Float64Array(0), 1);
    const exact = newWriter();
    const writers = rights && rights.estimates > 1 ? Array.from({ length: rights.estimates }, newWriter) : [exact];
    // A move that leaves a trade's value alone may still move the rate that it is renewed at.
    const request = { ...row.request, market: maker.markets.at(move).market };
    new TradeFlows(trade, request, timelineOf(job.market), maker.markets.base.curve, exact, writers).write(rights);
    const sum = { exact: exact.table, byGroup: writers.length > 1 ? writers.map(({ table }) => table) : [] };
    reconcile(sum, row.value, writers.length > 1 ? byNoise : row.valuation.method === "analytic" ? () => 0 : bySize);
    return sum;
  }

  private async rightsOf({ type }: Trade, row: Row): Promise<Rights | undefined> {
    const context = contextOf(row.request);
    if (!context) return undefined;
    const { option, market, spec, curve } = context;
    const { policy } = option;
    const { fitted } = row.valuation;
    if (policy.kind === "behavioural" && ignoresRates(policy.rule)) return certainRunOff(context, policy);
    if (policy.kind === "partial") {
      const { partialRunOff } = await import("../../methods/lattice/partial-run-off.js");
      return partialRunOff(context, fitted!.lattice!, policy);
    }
    if (policy.kind === "strip") {
      const quoted = !fitted && market.capletVol && capletValues(context, smileOf(context), spec.meanReversion);
      const values = quoted || (fitted ?? modelOf(spec).fit(context)).europeans?.(option);
      if (values) return { estimates: 1, caplets: values.map((value) => [value]) };
    }

    const simulated = isSimulated(row) ? row : await this.maker.simulated(row);
    if (simulated !== row) await this.simulator.value([simulated]);
    const own = {
      plan: simulated.valuation.plans[0].plan,
      strategy: simulated.strategies[0],
      curve,
      staying: isDebt(type),
    };
    const pricing = { ...pricingOf(this.job.settings), paths: simulated.paths };
    const runOff = await simulatedRunOff(await this.source(), own, pricing, isDebt(type) && !!this.job.flows!.ranges);
    return policy.kind === "strip"
      ? { estimates: runOff.estimates, caplets: option.rights.map((_, k) => runOff.cash(k)) }
      : runOff;
  }
}
