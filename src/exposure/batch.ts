/** Some trades of netting sets that are simulated together, as the tables that the kernels read. */
import type { Fields } from "../../kernels/record.js";
import type { Plan } from "../methods/montecarlo/plan.js";
import type { Series } from "../models/model.js";
import type { AllowanceDate } from "./allowance.js";
import type { GaussianTerm } from "./closed-form.js";
import type { DecidedOption } from "./decisions.js";
import type { PathGrid } from "./grid.js";
import { DECIDED, FIXING, GAUSSIAN, LINEAR, ONE, ZERO, type CELL_HEADER } from "./kernels.js";

/** A term of `LINEAR`. A number that is left out is 0, and a slot that is left out is `ONE` or `ZERO`, to no effect. */
export type LinearTerm = Partial<Fields<typeof LINEAR>> & { readonly series?: Series; readonly scale: number };

/** One trade's terms on one of the set's dates. */
export interface CellTerms {
  readonly linear: LinearTerm[];
  readonly gaussian: GaussianTerm[];
}

/** A netting set, and where it lies in the fields that it shares with others. */
export interface PlacedSet {
  readonly grid: PathGrid;
  /** The times at which the set is valued: dates of the grid, ascending from 0. */
  readonly times: readonly number[];
  /** The place of its grid's first date in the field `record`, and of its first time in the field `net`. */
  readonly firstDate: number;
  readonly firstNet: number;
}

/** The place of one of a set's times in the field `record`. */
export const recordedDate = ({ grid, firstDate }: PlacedSet, time: number): number => firstDate + grid.dateOf(time);

/** A batch is closed once it has this many slots, or numbers in its tables. */
export const FULL = { slots: 2 ** 12, numbers: 2 ** 22 };

export class Batch {
  slots = 0;
  readonly fixings: number[] = [];
  readonly linear: number[] = [];
  readonly gaussian: number[] = [];
  /** The cells, by the slot of the field `net` that they add to. `trade` counts through all the sets. */
  readonly cells: (Fields<typeof CELL_HEADER> & { readonly trade: number })[][];
  readonly options: DecidedOption[] = [];
  /** The netting set and the trade that are being written. */
  set: PlacedSet;
  trade = 0;
  readonly allowances: { readonly dates: readonly AllowanceDate[]; readonly firstSlot: number }[] = [];
  private readonly shared = new Map<string, number>();

  constructor(readonly sets: readonly PlacedSet[]) {
    this.set = sets[0];
    this.cells = sets.flatMap(({ times }) => times.map(() => []));
    for (const above of [ZERO, ONE]) this.fix(0, { above });
  }

  get grid(): PathGrid {
    return this.set.grid;
  }

  get full(): boolean {
    return this.slots >= FULL.slots || this.linear.length + this.gaussian.length >= FULL.numbers;
  }

  /** A new slot, as `FIXING` describes it. Without a `bottom`, nothing divides it. */
  fix(time: number, own: { above?: number; deflated?: number; top?: Series; bottom?: Series }): number {
    const { above = 0, deflated = 0, top, bottom } = own;
    const date = recordedDate(this.set, time);
    const bondParameter = this.grid.simulation.bondParameters[this.grid.dateOf(time)];
    const record = { slot: this.slots, date, bondParameter, above, below: bottom ? 0 : 1, deflated };
    this.fixings.push(...FIXING.names.map((name) => record[name]));
    for (const series of [top, bottom]) this.append(this.fixings, series, 1);
    return this.slots++;
  }

  /** The slot that `make` gives, once for each name in each set. */
  once(name: string, make: () => number): number {
    const key = `${this.set.firstDate} ${name}`;
    if (!this.shared.has(key)) this.shared.set(key, make());
    return this.shared.get(key)!;
  }

  /** Gives an option its slots, by its plan's date. */
  decide(plan: Plan, spread: number, weight: number): (date: number) => Fields<typeof DECIDED> {
    const dates = plan.times.map((time) => recordedDate(this.set, time));
    this.options.push({ plan, dates, firstSlot: this.slots, trade: this.trade, spread, weight });
    return this.decidedSlots(plan.times.length);
  }

  /**
   * After `decide` on a loan that may default: the slots of what defaults in the period that is running at each date.
   */
  defaultedSlots({ times }: Plan): (date: number) => number {
    const firstSlot = this.slots;
    this.slots += times.length;
    return (date) => firstSlot + date;
  }

  /** Gives a yearly allowance its slots, by its date. */
  allow(dates: readonly AllowanceDate[]): (date: number) => Fields<typeof DECIDED> {
    const recorded = dates.map((own) => ({ ...own, date: this.set.firstDate + own.date }));
    this.allowances.push({ dates: recorded, firstSlot: this.slots });
    return this.decidedSlots(dates.length);
  }

  private decidedSlots(dates: number): (date: number) => Fields<typeof DECIDED> {
    const firstSlot = this.slots;
    this.slots += DECIDED.width * dates;
    return (date) => DECIDED.read((offset) => firstSlot + date * DECIDED.width + offset);
  }

  add(notional: number, cells: readonly CellTerms[]): void {
    const { trade, set } = this;
    const { simulation } = this.grid;
    cells.forEach(({ linear, gaussian }, k) => {
      if (linear.length + gaussian.length === 0) return;
      this.cells[set.firstNet + k].push({
        trade,
        notional,
        bondParameter: simulation.bondParameters[this.grid.dateOf(set.times[k])],
        firstLinear: this.linear.length / (LINEAR.width + simulation.terms),
        linearCount: linear.length,
        firstGaussian: this.gaussian.length / (GAUSSIAN.width + 2 * simulation.dynamics.states),
        gaussianCount: gaussian.length,
      });
      for (const { from = ONE, less = ZERO, times = ONE, constant = 0, banked = 0, series, scale } of linear) {
        const record = { from, less, times, constant: scale * constant, banked: scale * banked };
        for (const name of LINEAR.names) this.linear.push(record[name]);
        this.append(this.linear, series, scale);
      }
      for (const term of gaussian)
        this.gaussian.push(...GAUSSIAN.names.map((name) => term[name]), ...term.loadings, ...term.slopes);
    });
  }

  private append(table: number[], series: Series | undefined, scale: number): void {
    for (let n = 0; n < this.grid.simulation.terms; n++) table.push(scale * (series?.coefficients[n] ?? 0));
  }
}
