/** When a sketch expects a loan's money back. Whatever is linear in a loan's flows starts from here. */
import { fasterRule } from "../contracts/resolve/policy.js";
import type { CoarseTree } from "./coarse-tree.js";
import type { Loan } from "./loan.js";
import type { Stages } from "./stages.js";

/** Of one loan at a time, per unit of its notional. Only the first `loan.periods` entries count. */
export class ExpectedFlows {
  /** By period: the share of the loan that is left during it, and all that is paid at its end. */
  readonly surviving: number[] = [];
  readonly amounts: number[] = [];

  constructor(private readonly loan: Loan) {}

  /** Of a loan whose prepayments are known today, at its speed times `speed`. */
  fromSchedule(speed = 1): void {
    const { loan } = this;
    const { bounds } = loan.debt;
    const rule = loan.rule && fasterRule(loan.rule, speed);
    const cpr = rule?.kind === "constant" ? rule.cpr : 0;
    this.clear();
    for (let right = 0, left = 1; right < loan.rights; right++) {
      const j = loan.periodOf[right];
      const stays = (1 - cpr * loan.seasoningAt(bounds[j])) ** (bounds[j] - bounds[j - 1]);
      this.prepay(right, left * (1 - stays));
      left *= stays;
    }
    this.settle();
  }

  /** From a tree that has been traced. `side` is 1 for a call, −1 for a put. */
  fromTree(stages: Stages, { used }: CoarseTree, side: number): void {
    this.clear();
    stages.eachRight((right, stage, part) => this.prepay(right, side * part * used[stage]));
    this.settle();
  }

  /** The mean time at which the principal comes back. */
  life(): number {
    const { balances, payTimes } = this.loan.debt;
    let years = 0;
    for (let j = 0; j < this.loan.periods; j++) {
      years += balances[j] * this.surviving[j] * (payTimes[j] - (j > 0 ? payTimes[j - 1] : 0));
    }
    return years;
  }

  private clear(): void {
    for (let j = 0; j < this.loan.periods; j++) {
      this.surviving[j] = 0;
      this.amounts[j] = 0;
    }
  }

  /** A share of today's loan is repaid at a right, with the payment before it. */
  private prepay(right: number, share: number): void {
    const { periodOf, prices, debt } = this.loan;
    const j = periodOf[right];
    this.surviving[j] -= share;
    this.amounts[Math.max(0, j - 1)] += share * debt.balances[j] * prices[right];
  }

  /** Adds the scheduled flows of what has not been repaid. */
  private settle(): void {
    for (let j = 0, left = 1; j < this.loan.periods; j++) {
      left += this.surviving[j];
      this.surviving[j] = left;
      this.amounts[j] += left * this.loan.amounts[j];
    }
  }
}
