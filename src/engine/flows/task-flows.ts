/** The flows of a task's valued rows, summed by group. */
import { isLent } from "../../contracts/contract.js";
import type { RunOff } from "../../contracts/run-off.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import { GROUPS, type PathSource } from "../../methods/montecarlo/path-source.js";
import { simulatedRunOff } from "../../methods/montecarlo/run-off.js";
import { smileOf } from "../../models/definition.js";
import { capletValues } from "../../models/hull-white/caplets.js";
import { loanSchedules } from "../../prepayment/loan-dates.js";
import { certainShares } from "../../prepayment/rules.js";
import type { Job } from "../job.js";
import { contextOf } from "../methods.js";
import { modelOf } from "../models.js";
import { isSimulated, type Row, type RowMaker } from "../rows.js";
import { pricingOf, type Simulator } from "../simulator.js";
import { writeLoan } from "./adjustable.js";
import { ContractFlows, type RightsUsed } from "./contract-flows.js";
import { addFlows, FlowBook, FlowWriter, reconcile, sideOf, type FlowSum, type GroupFlows } from "./table.js";

/** At a fixed speed, every path prepays alike. */
function certainRunOff(shares: readonly number[], curve: Curve): RunOff {
  let left = 1;
  const alive = shares.map((share) => (left -= share));
  return {
    estimates: 1,
    alive: alive.map((share) => [share]),
    gone: (k, flows) => [(1 - alive[k]) * presentValue(flows, curve)],
    used: (k, flows) => [shares[k] * presentValue(flows, curve)],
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

  /** Each contract comes with its rows, by move. A floater's cap or floor counts with the derivatives. */
  async of(contracts: readonly { group: string; notional: number; rows: readonly Row[] }[]): Promise<GroupFlows[]> {
    const { moves } = this.job.flows!;
    const book = new FlowBook(moves.length);
    for (const { group, notional, rows } of contracts) {
      const { contract } = rows[0].request.linear;
      const { sums } = book.of(group, sideOf(isLent(contract), notional));
      for (const [m, move] of moves.entries())
        addFlows(sums[m], await this.perUnit(rows[move], move), notional * contract.weight);
    }
    return book.entries;
  }

  private async perUnit(row: Row, move: number): Promise<FlowSum> {
    const { job, maker } = this;
    const { contract, matured } = row.request.linear;
    const ledger =
      contract.adjustment && !matured && (await this.simulator.ledger(await this.simulated(row), job.flows!.ranges));
    const rights = ledger ? undefined : await this.rightsOf(row);
    const estimates = ledger ? GROUPS : (rights?.estimates ?? 1);
    const newWriter = (): FlowWriter => new FlowWriter(job.flows!, new Float64Array(0), 1);
    const exact = newWriter();
    const writers = estimates > 1 ? Array.from({ length: estimates }, newWriter) : [exact];
    // A move that leaves a trade's value alone may still move the rate that it is renewed at.
    const request = { ...row.request, market: maker.markets.at(move).market };
    const today = maker.markets.base.curve;
    if (ledger) {
      const curve = spreadCurve(request.market.discountCurve, contract.spread);
      const [[schedule]] = loanSchedules(contract, true);
      writeLoan(schedule, ledger, exact, writers, curve, {
        moved: request.market.curve,
        today,
      });
    } else new ContractFlows(request, today, exact, writers).write(rights);
    const sum = { exact: exact.table, byGroup: writers.length > 1 ? writers.map(({ table }) => table) : [] };
    reconcile(sum, row.value, writers.length > 1 ? byNoise : row.valuation.method === "analytic" ? () => 0 : bySize);
    return sum;
  }

  /** A valued row, by Monte Carlo. */
  private async simulated(row: Row): Promise<Row> {
    if (isSimulated(row)) return row;
    const simulated = await this.maker.simulated(row);
    await this.simulator.value([simulated]);
    return simulated;
  }

  private async rightsOf(row: Row): Promise<RightsUsed | undefined> {
    const context = contextOf(row.request);
    if (!context) return undefined;
    const { option, market, spec, curve } = context;
    const { policy } = option;
    const { fitted } = row.valuation;
    const shares = certainShares(option, market.curve);
    if (shares) return certainRunOff(shares, curve);
    if (policy.kind === "partial") {
      const { partialRunOff } = await import("../../methods/lattice/partial-run-off.js");
      return partialRunOff(context, fitted!.lattice!, policy);
    }
    if (policy.kind === "strip") {
      const quoted = !fitted && market.capletVol && capletValues(context, smileOf(context), spec.meanReversion);
      const values = quoted || (fitted ?? modelOf(spec).fit(context)).europeans?.(option);
      if (values) return { estimates: 1, caplets: values.map((value) => [value]) };
    }

    const simulated = await this.simulated(row);
    const own = {
      plan: simulated.valuation.plans[0].plan,
      strategy: simulated.strategies[0],
      curve,
      staying: isLent(row.request.linear.contract),
    };
    const pricing = { ...pricingOf(this.job.settings), paths: simulated.paths };
    const runOff = await simulatedRunOff(await this.source(), own, pricing, own.staying && !!this.job.flows!.ranges);
    return policy.kind === "strip"
      ? { estimates: runOff.estimates, caplets: option.rights.map((_, k) => runOff.cash(k)) }
      : runOff;
  }
}
