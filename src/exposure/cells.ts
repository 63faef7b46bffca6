/**
 * One part of a trade as terms on each date t. With Δₖ the share that was exercised at right k,
 *
 *     value = what it holds + position · (the share alive · the value of going on + side · Σ Δₖ · what right k gave)
 */
import type { Contract } from "../contracts/contract.js";
import { envelopeOf } from "../contracts/envelope.js";
import type { Flows, Option } from "../contracts/linear/form.js";
import { flowsOf, type FloatingCoupon, type Holdings } from "../contracts/linear/holdings.js";
import type { Underlying } from "../contracts/linear/underlying.js";
import { exerciseStrips } from "../contracts/strips.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { knotBelow } from "../math/interpolation.js";
import type { Allowance } from "../methods/lattice/partial-interest-only.js";
import { loanClaim } from "../methods/montecarlo/loan-claim.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import type { Series } from "../models/model.js";
import { loanSchedules } from "../prepayment/loan-dates.js";
import { allowanceDates } from "./allowance.js";
import type { Batch, CellTerms, LinearTerm } from "./batch.js";
import { European } from "./closed-form.js";
import { ONE } from "./kernels.js";
import type { PositionPart } from "./position.js";
import { planThrough } from "./through-dates.js";
import { heldOf } from "../contracts/decrements.js";
import { recoveredAt } from "../contracts/linear/certain.js";
import { streamsOf } from "../contracts/formula/note-dates.js";
import { NoteSchedule } from "../methods/montecarlo/note-claim.js";
import type { Claim } from "../methods/montecarlo/payoffs.js";

/** The share of something that is held on a date, by its slots. Undefined where none is. */
type ShareAt = (time: number) => Pick<LinearTerm, "from" | "less"> | undefined;

const hasCome = (time: number, now: number): boolean => time < now + SAME_TIME;
/** A date's value is taken after its payments, but today's is the trade's whole value. */
const isPaid = (time: number, now: number): boolean => now > 0 && hasCome(time, now);
const dateIn = ({ times }: Plan, time: number): number => knotBelow(times, time + SAME_TIME);

export class CellWriter {
  private readonly times: readonly number[];

  constructor(
    private readonly batch: Batch,
    private readonly cells: readonly CellTerms[],
    private readonly part: PositionPart,
  ) {
    this.times = batch.set.times;
  }

  write(): void {
    const { held, weight, option, underlying, loan, note } = this.part;
    if (note) return this.note(note.contract);
    if (loan) return this.adjustable(loan);
    this.hold(held, weight, () => ({}));
    if (!option) return;
    if (option.policy.kind === "partial")
      return this.exercised(option, underlying!, this.allowed(option, option.policy));
    const { gaussian } = this.batch.grid.model;
    const single = option.policy.kind === "optimal" && option.rights.length === 1 && !option.net;
    const closedForm = gaussian && (single || !underlying);
    if (closedForm)
      for (const right of option.rights) this.european(new European(gaussian, option, right, this.part.curve));
    if (underlying)
      this.exercised(option, underlying, this.decided(option, closedForm ? [0] : this.times, !closedForm));
    else {
      if (!closedForm) this.decided(option, this.times, true);
      this.fixedCaplets(option);
    }
  }

  /** The flows after each date, as seen then. */
  private seriesOf(flows: Flows, dates: readonly number[]): Series[] {
    let firstFlow = 0;
    const strips = dates.map((time) => {
      while (firstFlow < flows.times.length && isPaid(flows.times[firstFlow], time)) firstFlow++;
      return { time, firstFlow, endFlow: flows.times.length, strike: 0, strikeTime: time };
    });
    return this.batch.grid.simulation.series(flows, strips, this.part.curve);
  }

  /** Adds a term for the flows on each date from `start` on that has some of them left, and a share. */
  private strip(flows: Flows, start: number, termAt: (time: number) => Omit<LinearTerm, "series"> | undefined): void {
    const live = this.datesBetween(start, flows.times.at(-1) ?? -1).flatMap((k) => {
      const term = termAt(this.times[k]);
      return term ? { k, term } : [];
    });
    if (live.length === 0 || flows.times.length === 0) return;
    const series = this.seriesOf(
      flows,
      live.map(({ k }) => this.times[k]),
    );
    live.forEach(({ k, term }, i) => this.cells[k].linear.push({ ...term, series: series[i] }));
  }

  /** The set's dates from `start` on, up to the last before a payment at `end` is made. */
  private datesBetween(start: number, end: number): number[] {
    const dates = [];
    for (let k = Math.max(0, knotBelow(this.times, start)); k < this.times.length && !isPaid(end, this.times[k]); k++)
      if (hasCome(start, this.times[k])) dates.push(k);
    return dates;
  }

  /** The bond that pays one at `paid`, as seen at a time of the grid. */
  private bondAt(time: number, paid: number): Series {
    const { grid } = this.batch;
    const seen = grid.times[grid.dateOf(time)];
    const strip = { time: seen, firstFlow: 0, endFlow: 1, strike: 0, strikeTime: seen };
    return grid.simulation.series({ times: [paid], amounts: [1] }, [strip], this.part.curve)[0];
  }

  private hold({ payments, coupons }: Holdings, scale: number, shareAt: ShareAt): void {
    this.strip(flowsOf([...payments, ...coupons.filter(({ time }) => !hasCome(time, 0))]), 0, (time) => {
      const share = shareAt(time);
      return share && { ...share, scale };
    });
    for (const coupon of coupons) this.running(coupon, scale, shareAt);
  }

  /** A term rate buys the bond that ends with its period. An overnight rate buys the bank account. */
  private running({ time, paid, amount }: FloatingCoupon, scale: number, shareAt: ShareAt): void {
    const { batch } = this;
    const { spread } = this.part;
    if (!batch.grid.market.quoted.overnight) {
      const units = (): number =>
        batch.once(`${time} ${paid} ${spread}`, () => batch.fix(time, { above: 1, bottom: this.bondAt(time, paid) }));
      return this.strip({ times: [paid], amounts: [amount] }, time, (now) => {
        const share = shareAt(now);
        return share && { ...share, scale, times: units() };
      });
    }
    for (const k of this.datesBetween(time, paid)) {
      const share = shareAt(this.times[k]);
      if (!share) continue;
      const units = batch.once(`${time}`, () => batch.fix(time, { above: 1, deflated: 1 }));
      this.cells[k].linear.push({
        ...share,
        scale,
        times: units,
        banked: amount * Math.exp(spread * (this.times[k] - time)),
      });
    }
  }

  private european(option: European): void {
    const { weight, option: { position } = { position: 1 } } = this.part;
    this.times.forEach((time, k) => {
      if (hasCome(option.right.time, time)) return;
      for (const term of option.termsAt(time, this.batch.grid.horizon))
        this.cells[k].gaussian.push({ ...term, amount: weight * position * term.amount });
    });
  }

  /** A caplet that has fixed is a known amount on its path until it is paid. */
  private fixedCaplets(option: Option): void {
    const { batch, part } = this;
    const [flows, rights] = exerciseStrips(option);
    for (const right of rights) {
      const paid = flows.times[right.firstFlow];
      const time = batch.grid.times[batch.grid.dateOf(right.time)];
      let units: number | undefined;
      this.strip({ times: [paid], amounts: [1] }, time, () => {
        const [top] = batch.grid.simulation.series(flows, [{ ...right, time }], part.curve);
        units ??= batch.fix(time, { top, bottom: this.bondAt(time, paid) });
        return { scale: part.weight * option.position, times: units };
      });
    }
  }

  /**
   * Runs an option through `times`, and adds its value if it is `valued` so. Gives the slot of the share alive after a
   * time.
   */
  private decided(option: Option, times: readonly number[], valued: boolean): (time: number) => number {
    const { batch, part } = this;
    const parts = envelopeOf(option, part.curve, true).map(([own, weight]) => {
      const plan = planThrough(own, times, part.curve, batch.grid);
      return { plan, slotsAt: batch.decide(plan, part.spread, part.weight * weight), weight };
    });
    const [{ plan, slotsAt: first }] = parts;
    this.times.forEach((time, k) => {
      if (!valued || hasCome(option.rights.at(-1)!.time, time)) return;
      const date = dateIn(plan, time);
      for (const { slotsAt, weight } of parts) {
        const scale = part.weight * option.position * weight;
        this.cells[k].linear.push({ from: first(date).alive, times: slotsAt(date).continuation, constant: 1, scale });
      }
    });
    return (time) => first(dateIn(plan, time)).alive;
  }

  /**
   * Adds the value of a loan or a note whose rule counts all of its cash. The rule's kernel stores that on each date.
   */
  private ruled(claim: Claim, weight: number, { periods }: Contract): Plan {
    const { batch, part } = this;
    const plan = makePlan({ ...claim, horizon: batch.grid.horizon }, batch.grid.model);
    const slotsAt = batch.decide(plan, part.spread, part.weight * weight);
    for (const k of this.datesBetween(0, periods.bounds.at(-1)!)) {
      const { continuation } = slotsAt(dateIn(plan, this.times[k]));
      this.cells[k].linear.push({ times: continuation, constant: 1, scale: part.weight * weight });
    }
    return plan;
  }

  private note(contract: Contract): void {
    const schedule = new NoteSchedule(contract, this.batch.grid.market, this.times);
    for (const stream of streamsOf(contract)) this.ruled(schedule.claim(stream), stream.weight, contract);
  }

  private adjustable(loan: Contract): void {
    const { batch } = this;
    for (const [i, [schedule, weight]] of loanSchedules(loan, true, this.times).entries()) {
      const plan = this.ruled(loanClaim(schedule, batch.grid.market), weight, loan);
      const defaultedAt = loan.defaults && batch.defaultedSlots(plan);
      if (defaultedAt && i === 0) this.recoveries(loan, (time) => defaultedAt(dateIn(plan, time)));
    }
  }

  /** What has defaulted is owed until it is recovered. The rule counts it only until its period ends. */
  private recoveries(loan: Contract, defaultedAt: (time: number) => number): void {
    const { rates, recovery, lag } = loan.defaults!;
    const scale = this.part.weight * recovery * heldOf(loan).ofPrincipal;
    rates.forEach((rate, j) => {
      const end = loan.periods.bounds[j + 1];
      const term = { scale, times: defaultedAt(end - 4 * SAME_TIME) };
      if (rate > 0 && lag > 0) this.strip({ times: [recoveredAt(loan, j)], amounts: [1] }, end, () => term);
    });
  }

  /**
   * Adds a yearly allowance's value, which is that of the whole loan. Gives the slot of the share alive after a time.
   */
  private allowed(option: Option, policy: Allowance): (time: number) => number {
    const { batch, part } = this;
    const dates = allowanceDates(option, policy, part, this.times, batch.grid);
    const slotsAt = batch.allow(dates);
    const places = dates.map(({ date }) => date);
    const slotsAfter = (time: number): ReturnType<typeof slotsAt> =>
      slotsAt(knotBelow(places, batch.grid.dateOf(time)));
    this.times.forEach((time, k) => {
      if (hasCome(option.rights.at(-1)!.time, time)) return;
      this.cells[k].linear.push({
        times: slotsAfter(time).continuation,
        constant: 1,
        scale: part.weight * option.position,
      });
    });
    return (time) => slotsAfter(time).alive;
  }

  private exercised(
    { rights, position, side }: Option,
    underlying: Underlying,
    aliveAfter: (time: number) => number,
  ): void {
    const { weight, cashSettled } = this.part;
    const scale = weight * position * side;
    const alive = (k: number): number => (k < 0 ? ONE : aliveAfter(rights[k].time));
    let latest = 0;
    const merges = rights.map((_, k) => (latest = Math.max(latest, cashSettled ? 0 : underlying.merges(k))));
    rights.forEach(({ time }, k) => {
      const shareAt: ShareAt = (now) =>
        hasCome(time, now) && !isPaid(merges[k], now) ? { from: alive(k - 1), less: alive(k) } : undefined;
      if (this.datesBetween(time, merges[k]).length > 0) this.hold(underlying.entered(k), scale, shareAt);
    });
    if (cashSettled) return;
    this.hold(underlying.whole, scale, (now) => {
      const k = merges.findLastIndex((time) => isPaid(time, now));
      return k < 0 ? undefined : { less: alive(k) };
    });
  }
}
