/**
 * Values loans on shared paths. Each of the 16 nets, or independent sets of those paths, gives one group's estimate.
 */
import type { Trade } from "../../contracts/trade.js";
import { sumOf } from "../../math/sums.js";
import { summarise, type Estimate } from "../../methods/montecarlo/estimate.js";
import { fitsRow } from "../../methods/montecarlo/loans/terms.js";
import { GROUPS, PathSource } from "../../methods/montecarlo/path-source.js";
import { estimateOf, flowBookFor, RUN_OFF, type FlowBook, type FlowRequest } from "../flows/table.js";
import type { Job, Valued } from "../job.js";
import { takesSharedPaths, netPaths } from "./eligible.js";
import type { Loan } from "./method.js";
import { knownIn, RESULT, resultWidth } from "./row.js";
import { SharedPaths } from "./shared.js";
import { LoanReader, LoanValuer } from "./valuer.js";

/** Fills the last entry of each bucket in `byPath`, after those of the paths, with the mean principal repaid. */
export function noteMeanRepaid({ entries }: FlowBook, { rangePaths: paths }: FlowRequest): void {
  for (const sum of entries.flatMap(({ sums }) => sums)) {
    for (let bucket = 0; sum.byPath && bucket < sum.byPath.length / (paths! + 1); bucket++) {
      const repaid = RUN_OFF.map((column) => summarise(estimateOf(sum, bucket, column)).value);
      sum.byPath[bucket * (paths! + 1) + paths!] = sumOf(repaid);
    }
  }
}

function valuedIn(nets: readonly Float64Array[], paths: number, bumped: boolean): Valued {
  const across = (place: number): Estimate => Float64Array.from(nets, (row) => row[place]);
  const summary = (place: number): Valued["life"] =>
    Number.isNaN(nets[0][place]) ? undefined : summarise(across(place));
  const measures = Array.from({ length: nets[0].length - RESULT.measures }, (_, m) => across(RESULT.measures + m));
  return {
    ...knownIn(nets[0]),
    value: across(RESULT.value),
    measures: measures.map((measure) => (measure.every(Number.isNaN) ? null : measure.map((size) => size || 0))),
    method: "mc",
    bumped: bumped || undefined,
    paths,
    life: summary(RESULT.life),
    oas: summary(RESULT.oas),
  };
}

export class AllNets {
  private readonly reader: LoanReader;
  private readonly shared: SharedPaths;
  private readonly valuer: LoanValuer;

  constructor(
    private readonly job: Job,
    source: () => Promise<PathSource>,
  ) {
    this.reader = new LoanReader(job.market);
    this.shared = new SharedPaths(job, source);
    this.valuer = new LoanValuer(this.shared.markets);
  }

  /** Undefined for a trade that needs paths of its own. The first loan that is valued carries the flows of them all. */
  async value(trades: readonly Trade[]): Promise<(Valued | undefined)[]> {
    const read = trades.map((trade) => (takesSharedPaths(trade) ? this.reader.read(trade) : undefined));
    let loans = read.filter((loan): loan is Loan => !!loan && fitsRow(loan.contract));
    for (;;) {
      const found = await this.onEachNet(loans);
      const isValued = (_: Loan, i: number): boolean => found[i].value.every(Number.isFinite);
      if (loans.every(isValued)) {
        const byLoan = new Map<Loan | undefined, Valued>(loans.map((loan, i) => [loan, found[i]]));
        return read.map((loan) => byLoan.get(loan));
      }
      // The failed loans' flows are in the sums of the other nets, so the rest are valued again without them.
      loans = loans.filter(isValued);
    }
  }

  private async onEachNet(loans: readonly Loan[]): Promise<Valued[]> {
    const { job, shared } = this;
    if (loans.length === 0) return [];
    const paths = netPaths((job.settings.loanPaths ?? job.settings.paths) / GROUPS);
    const rows = loans.map((): Float64Array[] => []);
    const all = flowBookFor(job.flows);
    for (let group = 0; group < GROUPS; group++) {
      const book = flowBookFor(job.flows);
      const own = loans.map(() => new Float64Array(resultWidth(job)).fill(NaN));
      await this.valuer.fill(loans, own, { method: shared.method({ group, paths }), idle: shared.idle, book });
      own.forEach((row, i) => rows[i].push(row));
      for (const { group: name, side, sums } of book?.entries ?? [])
        all!.of(name, side).sums.forEach((sum, m) => (sum.byGroup[group] = sums[m].exact));
    }
    if (all) {
      await shared.addRepaid(loans, all);
      noteMeanRepaid(all, job.flows!);
    }
    const valued = rows.map((nets) => valuedIn(nets, GROUPS * paths, shared.bumps));
    return valued.with(0, { ...valued[0], flows: all?.entries });
  }
}
