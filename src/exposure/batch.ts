/** Some trades of one netting set, as the tables that the kernels read. */
import type { Fields } from "../../kernels/record.js";
import type { Plan } from "../methods/montecarlo/plan.js";
import type { Series } from "../models/model.js";
import type { AllowanceDate } from "./allowance.js";
import type { GaussianTerm } from "./closed-form.js";
import type { DecidedOption } from "./decisions.js";
import type { PathGrid } from "./grid.js";
import { DECIDED, FIXING, GAUSSIAN, LINEAR, ONE, ZERO, type CELL } from "./kernels.js";

/** What is left out of a term is 0, or for a slot the one that changes nothing. */
export type LinearTerm = Partial<Fields<typeof LINEAR>> & { readonly series?: Series; readonly scale: number };

/** One trade's terms on one of the set's dates. */
export interface Cell {
  readonly linear: LinearTerm[];
  readonly gaussian: GaussianTerm[];
}

/** A batch is closed once it has this many slots, or numbers in its tables. */
const FULL = { slots: 2 ** 12, numbers: 2 ** 22 };

export class Batch {
  slots = 0;
  readonly fixings: number[] = [];
  readonly linear: number[] = [];
  readonly gaussian: number[] = [];
  /** By the set's date. `trade` counts within the set. */
  readonly cells: (Fields<typeof CELL> & { readonly trade: number })[][];
  readonly options: DecidedOption[] = [];
  /** The one that is being written, counted within the set. */
  trade = 0;
  readonly allowances: { readonly dates: readonly AllowanceDate[]; readonly firstSlot: number }[] = [];
  private readonly shared = new Map<string, number>();

  /** `times` are those on which the set is valued: dates of the grid, ascending from 0. */
  constructor(
    readonly grid: PathGrid,
    readonly times: readonly number[],
  ) {
    this.cells = times.map(() => []);
    for (const above of [ZERO, ONE]) this.fix(0, { above });
  }

  get full(): boolean {
    return this.slots >= FULL.slots || this.linear.length + this.gaussian.length >= FULL.numbers;
  }

  /** A new slot, as `FIXING` describes it. Without a `bottom`, nothing divides it. */
  fix(time: number, own: { above?: number; deflated?: number; top?: Series; bottom?: Series }): number {
    const { above = 0, deflated = 0, top, bottom } = own;
    const date = this.grid.dateOf(time);
    const bondParameter = this.grid.simulation.bondParameters[date];
    const record = { slot: this.slots, date, bondParameter, above, below: bottom ? 0 : 1, deflated };
    this.fixings.push(...FIXING.names.map((name) => record[name]));
    for (const series of [top, bottom]) this.append(this.fixings, series, 1);
    return this.slots++;
  }

  /** The slot that `make` gives, once for each key. */
  once(key: string, make: () => number): number {
    if (!this.shared.has(key)) this.shared.set(key, make());
    return this.shared.get(key)!;
  }

  /** Gives an option its slots, by its plan's date. */
  decide(plan: Plan, spread: number, weight: number): (date: number) => Fields<typeof DECIDED> {
    this.options.push({ plan, firstSlot: this.slots, trade: this.trade, spread, weight });
    return this.decidedSlots(plan.times.length);
  }

  /** Gives a yearly allowance its slots, by its date. */
  allow(dates: readonly AllowanceDate[]): (date: number) => Fields<typeof DECIDED> {
    this.allowances.push({ dates, firstSlot: this.slots });
    return this.decidedSlots(dates.length);
  }

  private decidedSlots(dates: number): (date: number) => Fields<typeof DECIDED> {
    const firstSlot = this.slots;
    this.slots += DECIDED.width * dates;
    return (date) => DECIDED.read((offset) => firstSlot + date * DECIDED.width + offset);
  }

  add(notional: number, cells: readonly Cell[]): void {
    const { trade } = this;
    const { simulation } = this.grid;
    cells.forEach(({ linear, gaussian }, k) => {
      if (linear.length + gaussian.length === 0) return;
      this.cells[k].push({
        trade,
        notional,
        bondParameter: simulation.bondParameters[this.grid.dateOf(this.times[k])],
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
