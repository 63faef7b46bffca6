/**
 * One contract's flows under one market. Prepayments are expected under the pricing measure. A floater's coupon and a
 * derivative's payment are stated at their forward values: their worth today, over their dates' discount factors.
 */
import type { Contract } from "../../contracts/contract.js";
import { hasOwnRunOff } from "../../contracts/decrements.js";
import { netOf, type Flows } from "../../contracts/linear/form.js";
import { flowsOf, premiumOf, repaymentsOf, type Holdings, type Payment } from "../../contracts/linear/holdings.js";
import { SwapLegs } from "../../contracts/linear/swap-legs.js";
import { underlyingOf } from "../../contracts/linear/underlying.js";
import type { RunOff } from "../../contracts/run-off.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import { groupsOf } from "../../math/groups.js";
import { meanOf } from "../../math/statistics.js";
import type { PricingRequest } from "../methods.js";
import {
  certainFlowsOn,
  fixedFlows,
  afterAllowance,
  writeDebt,
  writeRanges,
  writeSpeeds,
  type DebtFlows,
} from "./debt.js";
import { renewalOf, type RenewalCurves } from "./renewal.js";
import { BUCKET, type FlowWriter } from "./table.js";

const { offsets } = BUCKET;

/** One payment for one period. `flows` are known amounts of the same value, which replicate a floating coupon. */
interface Item {
  readonly paid: number;
  readonly earned?: Payment["earned"];
  readonly flows: Flows;
}

function itemsOf({ payments, coupons }: Holdings): Item[] {
  const all = [...payments.map((payment) => ({ ...payment, paid: payment.time })), ...coupons];
  return [...groupsOf(all, ({ paid, earned }) => `${paid} ${earned?.[0]}`).values()].map((own) => ({
    paid: own[0].paid,
    earned: own[0].earned,
    flows: flowsOf(own),
  }));
}

const single = (time: number, amount: number): Flows => ({ times: [time], amounts: [amount] });

/** How a trade's rights are used: the run-off that they cause, or for a cap the estimates of each caplet's value. */
export type RightsUsed = RunOff | { readonly estimates: number; readonly caplets: readonly ArrayLike<number>[] };

export class ContractFlows {
  private readonly contract: Contract;
  private readonly curve: Curve;
  private readonly curves: RenewalCurves;

  /** `exact` takes the flows that have no sampling error, and `writers` has a writer for each group of paths. */
  constructor(
    private readonly request: PricingRequest,

    today: Curve,
    private readonly exact: FlowWriter,
    private readonly writers: readonly FlowWriter[],
  ) {
    this.contract = request.linear.contract;
    this.curve = spreadCurve(request.market.discountCurve, this.contract.spread);
    this.curves = { moved: request.market, today };
  }

  write(rights: RightsUsed | undefined): void {
    const { kind } = this.contract;
    const runOff = rights && "alive" in rights ? rights : undefined;
    if (this.request.linear.matured) return;
    if (hasOwnRunOff(this.contract) && !runOff) this.certainDebt();
    else if (kind === "debt") this.debt(runOff);
    else if (kind === "floater") this.floater();
    else if (kind === "swap") this.swap(runOff);
    else this.cap(rights && "caplets" in rights ? rights.caplets : []);
  }

  /** Writes a payment that is worth `value` today: as interest if it is `earned` over a period, and else as a fee. */
  private pay(writer: FlowWriter, { paid, earned }: Omit<Item, "flows">, value: number): void {
    const amount = value / this.curve.discount(paid);
    const place = writer.placeOf(paid);
    writer.add(place, earned ? offsets.interest : offsets.penalty, amount);
    writer.add(place, offsets.presentValue, value);
    // The income of a deposit that follows the market is written by `earnPassedOn`, for its whole balance.
    if (earned && !this.contract.overMonthRate) writer.earn(amount, ...earned);
  }

  private payEach(item: Omit<Item, "flows">, values: ArrayLike<number>, sign: number): void {
    this.writers.forEach((writer, i) => this.pay(writer, item, sign * values[i]));
  }

  private hold(holdings: Holdings, sign: number): void {
    for (const item of itemsOf(holdings)) this.pay(this.exact, item, sign * presentValue(item.flows, this.curve));
  }

  private certainDebt(): void {
    const { contract, exact } = this;
    const flows = certainFlowsOn(contract, this.curve);
    writeDebt(exact, contract, flows, this.curves);
    writeSpeeds(exact, contract, flows);
  }

  private debt(runOff: RunOff | undefined): void {
    const { contract, curve, exact } = this;
    const { linear } = this.request;
    const { flows, rights } = linear.option ? netOf(linear.option) : { flows: linear.flows, rights: [] };
    const amountsWith = (aliveAfter: (right: number) => number): DebtFlows =>
      hasOwnRunOff(contract)
        ? afterAllowance(contract, certainFlowsOn(contract, curve), aliveAfter)
        : fixedFlows(contract, aliveAfter);
    const all = this.writers.map((_, i) => amountsWith((k) => runOff!.alive[k][i]));
    for (let j = 0, k = -1; j < flows.times.length; j++) {
      while (rights[k + 1]?.firstFlow <= j) k++;
      const whole = flows.amounts[j] * curve.discount(flows.times[j]);
      const gone = k < 0 ? undefined : runOff!.gone(k, single(flows.times[j], flows.amounts[j]));
      all.forEach(({ values }, i) => (values[j] = whole - (gone?.[i] ?? 0)));
    }
    rights.forEach(({ strike, strikeTime }, k) => {
      const values = runOff!.used(k, single(strikeTime, strike));
      all.forEach(({ prepaidValues }, i) => (prepaidValues[k] = values[i]));
    });
    all.forEach((own, i) => writeDebt(this.writers[i], contract, own, this.curves));
    if (!runOff && !contract.movers) return;

    const means = (runOff?.alive ?? []).map((shares) => meanOf(Array.from(shares)));
    writeSpeeds(
      exact,
      contract,
      amountsWith((k) => means[k]),
    );
    if (runOff?.range && exact.request.ranges)
      writeRanges(exact, contract, (k, j) =>
        k < 0 ? [0, 0] : runOff.range!(k).map((share) => contract.periods.balances[j] * (share - means[k])),
      );
  }

  private floater(): void {
    const { contract, exact } = this;
    const legs = new SwapLegs(contract, this.request.market);
    const renew = renewalOf(exact, contract.renewal!, this.curves);
    this.hold(legs.holdings(), -1);
    repaymentsOf(contract.periods).forEach(({ time, amount }, i) => {
      const place = exact.placeOf(time);
      exact.add(place, offsets.principal, amount);
      exact.add(place, offsets.presentValue, amount * this.curve.discount(time));
      renew(amount, legs.periods[i].end);
    });
    const paid = contract.periods.payTimes.at(-1)!;
    this.pay(exact, { paid }, premiumOf(contract) * this.curve.discount(paid));
    exact.add(exact.placeOf(legs.nextReset()), offsets.repricing, 1);
  }

  private swap(runOff: RunOff | undefined): void {
    const { contract } = this;
    const {
      linear: { option },
      market,
    } = this.request;
    const cashSettled = contract.rights?.cashSettled;
    if (contract.held !== 0) {
      const legs = new SwapLegs(contract, market);
      this.hold(legs.holdings(), contract.held);
      this.swapRepricing(legs, contract.rights?.prepays ? runOff : undefined);
    }
    if (!option || !runOff) return;

    const sign = option.position * option.side;
    const underlying = underlyingOf(contract, option, market);
    const merges = option.rights.map((_, k) => underlying.merges(k));
    option.rights.forEach(({ strikeTime }, k) => {
      const entered = underlying.entered(k);
      if (cashSettled) {
        const all = flowsOf([...entered.payments, ...entered.coupons]);
        return this.payEach(
          { paid: strikeTime, earned: [strikeTime - SAME_TIME, strikeTime] },
          runOff.used(k, all),
          sign,
        );
      }
      const early = {
        payments: entered.payments.filter(({ time }) => time < merges[k] + SAME_TIME),
        coupons: entered.coupons.filter(({ paid }) => paid < merges[k] + SAME_TIME),
      };
      for (const item of itemsOf(early)) this.payEach(item, runOff.used(k, item.flows), sign);
    });
    for (const item of cashSettled ? [] : itemsOf(underlying.whole)) {
      const k = merges.findLastIndex((time) => time + SAME_TIME <= item.paid);
      if (k >= 0) this.payEach(item, runOff.gone(k, item.flows), sign);
    }
  }

  /**
   * For repricing, a receiver swap is a fixed-rate loan that is funded until the next reset. Prepayments shorten the
   * loan, and other rights do not.
   */
  private swapRepricing(legs: SwapLegs, runOff: RunOff | undefined): void {
    const { exact } = this;
    const sign = this.contract.held;
    const rights = this.request.linear.option?.rights ?? [];
    const notionals = legs.periods.map(({ start, balance }) => {
      const k = runOff ? rights.findLastIndex(({ strikeTime }) => strikeTime < start + SAME_TIME) : -1;
      return balance * (k < 0 ? 1 : meanOf(Array.from(runOff!.alive[k])));
    });
    exact.add(exact.placeOf(legs.nextReset()), offsets.repricing, -sign * notionals[0]);
    legs.periods.forEach(({ end }, i) =>
      exact.add(exact.placeOf(end), offsets.repricing, sign * (notionals[i] - (notionals[i + 1] ?? 0))),
    );
  }

  private cap(caplets: readonly ArrayLike<number>[]): void {
    const { flows, option } = this.request.linear;
    const { bounds, payTimes } = this.contract.periods;
    const itemOf = (i: number): Omit<Item, "flows"> => ({ paid: payTimes[i], earned: [bounds[i], bounds[i + 1]] });
    flows.times.forEach((time, j) =>
      this.pay(this.exact, itemOf(payTimes.indexOf(time)), flows.amounts[j] * this.curve.discount(time)),
    );
    caplets.forEach((values, k) => this.payEach(itemOf(bounds.indexOf(option!.periods[k].end) - 1), values, 1));
  }
}
