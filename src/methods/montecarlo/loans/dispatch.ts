/** Sends loans to a device as rows, and brings back their means over the paths. */
import { adjointOf } from "../../../../kernels/adjoint.js";
import { withBuffers, type Device, type DeviceBuffer } from "../../../../kernels/device.js";
import { recordOf } from "../../../../kernels/record.js";
import type { Kernel } from "../../../../kernels/trace.js";
import { groupsOf } from "../../../math/groups.js";
import { addScaled } from "../../../math/sums.js";
import { Workspace } from "../../../math/workspace.js";
import { hasDecrements } from "../../../prepayment/loan-rule.js";
import { slices, stepsAllowed } from "../batches.js";
import { pack } from "../plan.js";
import { DAY, type DatedLoan, type PaymentDays } from "./calendar.js";
import { loanShapeOf, PLACES, rollLoan, watchedWidth, type LoanShape, type PathRates } from "./roll.js";
import { packTerms, type StepWidth } from "./terms.js";

type Buffers = Readonly<Record<string, DeviceBuffer>>;

/** The paths that some loans are rolled on, in one market. */
export interface LoanPaths<Loan extends DatedLoan = DatedLoan> {
  readonly device: Device;
  readonly rates: PathRates;
  readonly paths: number;
  readonly stepWidth: StepWidth;
  tableOf(days: PaymentDays): Float64Array;
  /** What `rates` reads of a loan. */
  numbersOf(loan: Loan): ArrayLike<number>;
  /** Calls `work` for each block of the paths, with the fields that `rates` reads. */
  eachBlock(work: (fields: Buffers, firstPath: number, paths: number) => Promise<void>): Promise<void>;
}

/** Loans of one shape, on a device. `places` are their indices in the list that `loadLoans` was given. */
export interface Loaded {
  readonly shape: LoanShape;
  readonly places: readonly number[];
  readonly periods: number;
  readonly days: readonly PaymentDays[];
  readonly tables: Buffers;
}

const ROOM = { days: new Workspace(), rates: new Workspace() };

export function loadLoans<Loan extends DatedLoan>(
  on: LoanPaths<Loan>,
  all: readonly Loan[],
  keep: (buffer: DeviceBuffer) => DeviceBuffer,
): Loaded[] {
  const shapes = all.map(({ contract }) => loanShapeOf(contract));
  return [...groupsOf([...all.keys()], (i) => shapes[i].key).values()].map((places) => {
    const loans = places.map((i) => all[i]);
    const days = pack(
      loans.map((loan) => on.tableOf(loan.days)),
      ROOM.days,
    );
    const rates = pack(
      loans.map((loan) => on.numbersOf(loan)),
      ROOM.rates,
    );
    // WebGPU promises a kernel only eight buffers, so these two share one.
    const terms = packTerms(
      loans.map(({ contract }) => contract),
      on.stepWidth,
      rates.data.length,
    );
    terms.data.set(rates.data);
    const records = loans.map(({ contract }, i) => ({
      termsAt: terms.starts[i],
      firstDay: days.starts[i] / DAY.width,
      ratesAt: rates.starts[i],
      count: contract.rates.length,
    }));
    const tables = { terms: terms.data, days: days.data, places: PLACES.params(records) };
    return {
      shape: shapes[places[0]],
      places,
      periods: Math.max(...records.map(({ count }) => count)),
      days: [...new Set(loans.map((loan) => loan.days))],
      tables: Object.fromEntries(Object.entries(tables).map(([name, data]) => [name, keep(on.device.table(data))])),
    };
  });
}

const ROW = recordOf("loan");

/** A period's flows. Names that end in `Value` are worth today. */
export const PERIOD_FLOWS = recordOf(
  ...(["interest", "principal", "paymentValue", "prepaid", "prepaidValue"] as const),
  ...(["moved", "movedValue", "defaulted", "recoveredValue", "penalty"] as const),
);

/** What gives an adjustable loan's interest at its forward rate. `earning` is the balance that earns it. */
export const PERIOD_EARNING = recordOf("earning", "earningValue", "interestValue");

type Tally = (typeof PERIOD_FLOWS.names | typeof PERIOD_EARNING.names)[number];

/** A period's tallies. Those from `moved` on need a rule that `hasDecrements`, and `PERIOD_EARNING` comes last. */
const talliedFlows = ({ rule, adjustable }: LoanShape): Tally[] => [
  ...PERIOD_FLOWS.names.slice(0, hasDecrements(rule) ? PERIOD_FLOWS.width : PERIOD_FLOWS.offsets.moved),
  ...(adjustable ? PERIOD_EARNING.names : []),
];

const valueKernel = (shape: LoanShape, rates: PathRates, watching = false): Kernel => ({
  key: `loan value ${watching}: ${shape.key}, ${rates.key}`,
  trace: (g) =>
    rollLoan(g, { shape, rates, watching }, g.params(ROW).loan, [g.float(0)], ({ cash, weight }, [sum]) => [
      sum.add(cash.mul(weight)),
    ]),
});

const flowsKernel = (shape: LoanShape, rates: PathRates): Kernel => ({
  key: `loan flows: ${shape.key}, ${rates.key}`,
  trace: (g) =>
    rollLoan(g, { shape, rates }, g.params(ROW).loan, [g.float(0), g.float(1)], (here, [sum, before]) => {
      const { period, ledger, cash, keep, weight, premium, ofRate, ofPrincipal } = here;
      const zero = g.float(0);
      const { price, moved = zero, defaulted = zero, recoveredValue = zero } = ledger;
      const isStrip = shape.rule.record.names.includes("ofRate");
      const [ofPar, heldPrice] = isStrip
        ? [premium.add(1).mul(ofPrincipal), price.sub(1).mul(ofRate).add(ofPrincipal)]
        : [premium.add(1), price];
      const [after, staying] = [before.mul(keep), weight.mul(keep)];
      const ofPayment = staying.mul(ledger.paid);
      const tallies = {
        interest: ledger.interest.mul(after),
        principal: ledger.principal.mul(after),
        paymentValue: ledger.principal.mul(ofPar).add(ledger.interest).mul(ofPayment),
        prepaid: ledger.balance.mul(before.sub(after)),
        prepaidValue: ledger.balance.mul(heldPrice).mul(ledger.repaid).mul(weight.sub(staying)),
        moved: moved.mul(before),
        movedValue: moved.mul(ledger.repaid).mul(weight),
        defaulted: defaulted.mul(after),
        recoveredValue: recoveredValue.mul(staying),
        penalty: ledger.balance.mul(before.sub(after)).mul(price.sub(1)),
        earning: ledger.earning.mul(after),
        earningValue: ledger.earning.mul(ofPayment),
        interestValue: ledger.interest.mul(ofPayment),
      };
      talliedFlows(shape).forEach((name, offset, all) => g.tally(period.mul(all.length).add(offset), tallies[name]));
      return [sum.add(cash.mul(weight)), after];
    }).slice(0, 1),
});

/** Each figure's kernel, and what it tallies in a period. */
const FIGURES = {
  value: (shape: LoanShape, rates: PathRates) => ({ kernel: valueKernel(shape, rates), width: 0 }),
  flows: (shape: LoanShape, rates: PathRates) => ({
    kernel: flowsKernel(shape, rates),
    width: talliedFlows(shape).length,
  }),
  slopes: (shape: LoanShape, rates: PathRates) => ({
    kernel: adjointOf(valueKernel(shape, rates, true)),
    width: watchedWidth(shape),
  }),
};
export type LoanFigure = keyof typeof FIGURES;

/** A loan's value, and `width` tallies for each period. */
export interface LoanMeans {
  readonly value: number;
  readonly tallies: Float64Array;
  readonly width: number;
}

export function loanMeans<Loan extends DatedLoan>(
  on: LoanPaths<Loan>,
  loans: readonly Loan[],
  figure: LoanFigure,
): Promise<LoanMeans[]> {
  const { device } = on;
  return withBuffers(async (keep) => {
    const batches = loadLoans(on, loans, keep);
    const found = new Array<{ sums: Float64Array; width: number }>(loans.length);
    await on.eachBlock(async (fields, firstPath, paths) => {
      for (const { shape, places, periods, tables } of batches) {
        const { kernel, width } = FIGURES[figure](shape, on.rates);
        const budget = stepsAllowed(device, width > 0);
        for (const rows of slices([...places.keys()], budget / (paths * periods))) {
          const [params, buffers] = [Uint32Array.from(rows), { ...tables, ...fields }];
          const tallies = width * periods;
          const sums = await device.run(kernel, {
            rows: rows.length,
            paths,
            tallies,
            tapeLength: periods,
            params,
            buffers,
          });
          rows.forEach((row, i) => {
            const at = i * (1 + tallies);
            const own = sums.subarray(at, at + 1 + width * loans[places[row]].contract.rates.length);
            if (firstPath === 0) found[places[row]] = { sums: own, width };
            else addScaled(found[places[row]].sums, own, 1);
          });
        }
      }
    });
    return found.map(({ sums, width }) => {
      for (let i = 0, share = 1 / on.paths; i < sums.length; i++) sums[i] *= share;
      return { value: sums[0], tallies: sums.subarray(1), width };
    });
  });
}
