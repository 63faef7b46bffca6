/** The flows of a task's valued rows, summed by group. */
import { hasOwnRule, isLent } from "../../contracts/contract.js";
import type { RunOff } from "../../contracts/run-off.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { groupsOf } from "../../math/groups.js";
import { batchesWithin } from "../../methods/montecarlo/batches.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import type { LoanLedger } from "../../methods/montecarlo/ledger.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";
import type { SimulatedRunOff } from "../../methods/montecarlo/run-off.js";
import { smileOf, type PricingContext } from "../../models/definition.js";
import { capletValues } from "../../models/hull-white/caplets.js";
import { loanSchedules } from "../../prepayment/loan-dates.js";
import { certainShares } from "../../prepayment/rules.js";
import type { Job } from "../job.js";
import { contextOf } from "../methods.js";
import { modelOf } from "../models.js";
import { isSimulated, type Row, type RowMaker } from "../rows.js";
import type { Simulator } from "../simulator.js";
import { writeLoan } from "./adjustable.js";
import { ContractFlows, type RightsUsed } from "./contract-flows.js";
import { addFlows, FlowBook, FlowWriter, reconcile, sideOf, type FlowSum, type GroupFlows } from "./table.js";
import { InputError } from "../../errors.js";
import type { NoteMeans } from "../../methods/montecarlo/note-ledger.js";
import { writeNote } from "./note.js";

/** At a fixed speed, every path prepays alike. */
function fixedSpeedRunOff(shares: readonly number[], curve: Curve): RunOff {
  let left = 1;
  const alive = shares.map((share) => (left -= share));
  return {
    estimates: 1,
    alive: alive.map((share) => [share]),
    gone: (k, flows) => [(1 - alive[k]) * presentValue(flows, curve)],
    used: (k, flows) => [shares[k] * presentValue(flows, curve)],
  };
}

/** The weights by which `reconcile` spreads a shortfall over the buckets. A closed form's flows are not adjusted. */
const bySize = (presentValue: Estimate): number => Math.abs(presentValue[0]);
const byNoise = (presentValue: Estimate): number => summarise(presentValue).standardError + 1e-9 * bySize(presentValue);

/** The most dates, over all rows, whose means are held in memory at once. Each takes about 4 kB. */
const MOST_DATES = 2 ** 13;
const datesOf = ({ request: { linear }, valuation }: Row): number =>
  valuation.plans[0]?.plan.times.length ?? linear.option?.rights.length ?? linear.contract.periods.bounds.length;

/** What is known of one row's rights: an adjustable loan has a ledger, and a note its means. */
interface RowUse {
  readonly ledger?: LoanLedger;
  readonly note?: readonly NoteMeans[];
  readonly rights?: RightsUsed;
}

/** The use of a row's rights where a fixed speed or a closed form gives it, and undefined where it takes paths. */
function exactRights(context: PricingContext, { fitted }: Row["valuation"]): RightsUsed | undefined {
  const { option, market, spec, curve } = context;
  const shares = certainShares(option, market.curve);
  if (shares) return fixedSpeedRunOff(shares, curve);
  if (option.policy.kind !== "strip") return undefined;
  const quoted = !fitted && market.capletVol && capletValues(context, smileOf(context), spec.meanReversion);
  const values = quoted || (fitted ?? modelOf(spec).fit(context)).europeans?.(option);
  return values && { estimates: 1, caplets: values.map((value) => [value]) };
}

function rightsOnPaths({ request }: Row, runOff: SimulatedRunOff): RightsUsed {
  const { policy, rights } = request.linear.option!;
  return policy.kind === "strip"
    ? { estimates: runOff.estimates, caplets: rights.map((_, k) => runOff.cash(k)) }
    : runOff;
}

/** A yearly allowance's run-off holds a whole lattice, so it is made only when it is written. */
async function allowanceUsed({ request, valuation }: Row): Promise<RightsUsed | undefined> {
  const context = contextOf(request);
  if (context?.option.policy.kind !== "partial") return undefined;
  const { partialRunOff } = await import("../../methods/lattice/partial-run-off.js");
  return partialRunOff(context, valuation.fitted!.lattice!, context.option.policy);
}

export class TaskFlows {
  constructor(
    private readonly job: Job,
    private readonly maker: RowMaker,
    private readonly simulator: Simulator,
  ) {}

  /** Each contract comes with its rows, by move. A floater's cap or floor counts with the derivatives. */
  async of(contracts: readonly { group: string; notional: number; rows: readonly Row[] }[]): Promise<GroupFlows[]> {
    const { moves } = this.job.flows!;
    const book = new FlowBook(moves.length);
    const terms = contracts.flatMap(({ group, notional, rows }) => {
      const { contract } = rows[0].request.linear;
      const { sums } = book.of(group, sideOf(isLent(contract), notional));
      return moves.map((move, m) => ({ sum: sums[m], row: rows[move], move, scale: notional * contract.weight }));
    });
    for (const batch of batchesWithin(terms, ({ row }) => datesOf(row), MOST_DATES)) {
      const uses = await this.usesOf(new Set(batch.map(({ row }) => row)));
      for (const { sum, row, move, scale } of batch)
        addFlows(sum, this.perUnit(row, move, uses.get(row) ?? { rights: await allowanceUsed(row) }), scale);
    }
    return book.entries;
  }

  private perUnit(row: Row, move: number, { ledger, note, rights }: RowUse): FlowSum {
    const { job, maker } = this;
    const { contract } = row.request.linear;
    const estimates = (ledger ?? note) ? GROUPS : (rights?.estimates ?? 1);
    const newWriter = (): FlowWriter => new FlowWriter(job.flows!);
    const exact = newWriter();
    const writers = estimates > 1 ? Array.from({ length: estimates }, newWriter) : [exact];
    // A move that leaves a trade's value alone may still move the rate that it is renewed at.
    const request = { ...row.request, market: maker.markets.at(move).market };
    const curves = { moved: request.market, today: maker.markets.base.curve };
    if (note) writeNote(contract, note, writers, curves);
    else if (ledger) {
      const curve = spreadCurve(request.market.discountCurve, contract.spread);
      const [[schedule]] = loanSchedules(contract, true);
      writeLoan(schedule, ledger, exact, writers, curve, curves);
    } else new ContractFlows(request, curves.today, exact, writers).write(rights);
    const sum = { exact: exact.table, byGroup: writers.length > 1 ? writers.map(({ table }) => table) : [] };
    const withoutPaths = row.valuation.method === "analytic" ? () => 0 : bySize;
    reconcile(sum, row.value, writers.length > 1 ? byNoise : withoutPaths);
    return sum;
  }

  /** Maps each row to one that Monte Carlo has valued: itself, or else a new one. */
  private async simulated(rows: readonly Row[]): Promise<Map<Row, Row>> {
    const again = new Map<Row, Row>();
    for (const row of rows) if (!isSimulated(row)) again.set(row, await this.maker.simulated(row));
    await this.simulator.value([...again.values()]);
    return new Map(rows.map((row) => [row, again.get(row) ?? row]));
  }

  /** How each row's rights are used. Yearly allowances are left to `allowanceUsed`. Rows are simulated together. */
  private async usesOf(rows: Iterable<Row>): Promise<Map<Row, RowUse>> {
    const { ranges = false } = this.job.flows!;
    const uses = new Map<Row, RowUse>();
    const [loans, notes]: Row[][] = [[], []];
    const options: { row: Row; curve: Curve }[] = [];
    for (const row of rows) {
      const { contract, matured } = row.request.linear;
      if (contract.plugIn)
        throw new InputError("a trade with a payoff of your own has a value and Greeks, but no flows");
      if (hasOwnRule(contract) && !matured) {
        (contract.note ? notes : loans).push(row);
        continue;
      }
      const context = contextOf(row.request);
      if (!context || context.option.policy.kind === "partial") continue;
      const rights = exactRights(context, row.valuation);
      if (rights) uses.set(row, { rights });
      else options.push({ row, curve: context.curve });
    }

    for (const [row, note] of await this.simulator.noteMeans(notes)) uses.set(row, { note });
    const simulated = await this.simulated([...loans, ...options.map(({ row }) => row)]);
    const onPaths = (row: Row): Row => simulated.get(row)!;
    const ledgers = await this.simulator.ledgers(loans.map(onPaths), ranges);
    for (const row of loans) uses.set(row, { ledger: ledgers.get(onPaths(row)) });
    for (const [staying, alike] of groupsOf(options, ({ row }) => isLent(row.request.linear.contract))) {
      const curves = new Map(alike.map(({ row, curve }) => [onPaths(row), curve]));
      const runOffs = await this.simulator.runOffs(curves, { staying, ranges: staying && ranges });
      for (const { row } of alike) uses.set(row, { rights: rightsOnPaths(row, runOffs.get(onPaths(row))!) });
    }
    return uses;
  }
}
