/** The work that a pooled run does for every loan: its sketch, and what the representatives add. It runs as tasks. */
import { flowBookFor } from "../engine/flows/table.js";
import type { Job, Move } from "../engine/job.js";
import { certainLoans } from "../engine/loans/certain.js";
import { followsPaths, netPaths, sharesPaths, takesSharedPaths } from "../engine/loans/eligible.js";
import { LoanMarkets } from "../engine/loans/markets.js";
import type { Loan, LoanMethod } from "../engine/loans/method.js";
import { noteMeanRepaid } from "../engine/loans/on-all-nets.js";
import { RESULT, resultWidth } from "../engine/loans/row.js";
import { SharedPaths } from "../engine/loans/shared.js";
import { LoanReader, LoanValuer, type Valuing } from "../engine/loans/valuer.js";
import { TASK_TRADES } from "../engine/tasks.js";
import { groupsOf } from "../math/groups.js";
import { slices } from "../methods/montecarlo/batches.js";
import { fitsRow } from "../methods/montecarlo/loans/terms.js";
import { PathSource } from "../methods/montecarlo/path-source.js";
import { sketchOnPaths } from "./path-sketch.js";
import { Predictor } from "./predictor.js";
import type { PoolJob, PoolOutcome, PoolTask } from "./protocol.js";
import { staged } from "./stages.js";
import { CERTAIN, familyOf, netFor } from "./survey.js";
import { sketchOnTrees } from "./tree-sketch.js";
import { volShiftsIn } from "../market/types.js";

/** How many loans are valued together: few enough for a CPU's cache, or a whole task on a GPU. */
const BATCH = { cpu: 64, gpu: TASK_TRADES };

/** Under a shift of rates beyond this, or of volatilities, a sketch is drawn again. Otherwise its slopes serve. */
const SMALL_SHIFT = 25e-4;

const isLarge = ({ shift, stress, meanReversion }: Move): boolean =>
  !!(stress ?? meanReversion) ||
  (shift !== undefined &&
    (shift.rates.some((size) => Math.abs(size) > SMALL_SHIFT) || volShiftsIn(shift).some((size) => size !== 0)));

export const sketchMarkets = (job: Job): LoanMarkets =>
  new LoanMarkets(job, (terms) => !terms.some(([move]) => isLarge(job.moves[move])));

/** Whether a loan of a family can take its kind of sketch. */
function canSketch({ trade, contract }: Loan, name: string): boolean {
  const { rights, exDividend, rates } = contract;
  // A prepayment before the first payment has no payment to travel with.
  if (name === CERTAIN) return rights?.dates[0].period !== 0;
  return followsPaths(trade) ? fitsRow(contract) && rates.length > 1 : !!rights && !exDividend;
}

/** A loan whose rights have all lapsed is as certain as one that never had any. */
export const needsModel = ({ contract }: Loan): boolean => !!(contract.rights ?? contract.adjustment);

export class Sketcher {
  private readonly reader: LoanReader;
  private readonly markets: LoanMarkets;
  private readonly shared: SharedPaths | undefined;
  private readonly predictor: Predictor;

  constructor(
    readonly job: PoolJob,
    private readonly source: () => Promise<PathSource>,
  ) {
    this.reader = new LoanReader(job.market);
    this.markets = sketchMarkets(job);
    this.shared = sharesPaths(job) ? new SharedPaths(job, source) : undefined;
    this.predictor = new Predictor(job, this.markets);
  }

  async run({ trades, raw }: PoolTask): Promise<PoolOutcome> {
    const { job, shared, predictor } = this;
    const width = resultWidth(job);
    const table = new Float64Array(trades.length * width).fill(NaN);
    const book = flowBookFor(job.flows);
    const onNets = flowBookFor(job.flows);
    const names = trades.map((trade) => familyOf(trade, job)!);
    const kindOf = (i: number): string | number =>
      shared && names[i] !== CERTAIN && takesSharedPaths(trades[i]) ? netFor(trades[i].id) : names[i];
    const size = BATCH[job.settings.backend === "native" || job.settings.backend === "wasm" ? "cpu" : "gpu"];

    // Loans that end on one day of the month mostly share their payment days.
    const order = [...groupsOf([...trades.keys()], (i) => trades[i].maturity.slice(-2)).values()].flat();
    for (const [kind, all] of groupsOf(order, kindOf)) {
      for (const places of slices(all, typeof kind === "number" ? 3 * size : size)) {
        const [loans, rows]: [Loan[], Float64Array[]] = [[], []];
        predictor.forget();
        for (const i of places) {
          const loan = this.reader.read(trades[i]);
          if (!loan || !canSketch(loan, needsModel(loan) ? names[i] : CERTAIN)) continue;
          loans.push(loan);
          rows.push(table.subarray(i * width, (i + 1) * width));
        }
        const correction = raw ? undefined : predictor;
        if (typeof kind === "number") await this.onNet(loans, rows, kind, { correction, book: onNets });
        else await this.sketch(loans, rows, kind, { correction, book });
      }
    }
    if (book) {
      noteMeanRepaid(onNets!, job.flows!);
      book.add(onNets!.entries);
    }
    return { valued: [], problems: [], rows: table, flows: book?.entries };
  }

  private async onNet(
    loans: readonly Loan[],
    rows: readonly Float64Array[],
    group: number,
    valuing: Omit<Valuing, "method">,
  ): Promise<void> {
    const shared = this.shared!;
    const method = shared.method({ group, paths: netPaths(this.job.settings.loanPaths!) });
    await new LoanValuer(shared.markets).fill(loans, rows, { ...valuing, method, idle: shared.idle });
    const valued = loans.filter((_, i) => !Number.isNaN(rows[i][RESULT.value]));
    if (valuing.book) await shared.addRepaid(valued, valuing.book);
  }

  private async sketch(
    loans: readonly Loan[],
    rows: readonly Float64Array[],
    name: string,
    valuing: Omit<Valuing, "method">,
  ): Promise<void> {
    const isCertain = (loan: Loan): boolean => name === CERTAIN || !needsModel(loan);
    for (const [certain, places] of groupsOf([...loans.keys()], (i) => isCertain(loans[i]))) {
      const [own, ownRows] = [places.map((i) => loans[i]), places.map((i) => rows[i])];
      if (certain && this.job.settings.method === "mc") continue;
      const how = certain ? { method: certainLoans, book: valuing.book } : { ...valuing, method: this.sketched };
      await new LoanValuer(this.markets).fill(own, ownRows, how);
    }
  }

  private readonly sketched: LoanMethod = async (loans, view, wanted) => {
    const { today } = this.markets;
    const all = loans.map((loan) => (view === today ? this.predictor.stagedToday(loan) : staged(loan, view)));
    const { device } = await this.source();
    return followsPaths(loans[0].trade)
      ? sketchOnPaths(device, loans, all, [view, today], wanted)
      : sketchOnTrees(device, loans, all, view, wanted);
  };
}
