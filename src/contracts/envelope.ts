/**
 * What a borrower's option costs the holder, where the borrower decides on the gross flows and the holder gets them net
 * of a fee or late.
 *
 * Let W(ε) be the option's value under the best exercise rule, on flows that lie a share ε of the way from gross to
 * net. By the envelope theorem, W′(0) is what the borrower's own rule gains from that difference, so the holder loses
 * W(0) + W′(0). Any method that finds the borrower's optimum thus finds the holder's value too. A rule that is only
 * nearly optimal errs alike at each ε, so this is more accurate than valuing that rule on the net flows.
 */
import type { Curve } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { isPassedOn, type Contract } from "./contract.js";
import type { Option } from "./linear/form.js";

/** The central difference moves the coupon by about this much. A simulation needs more, to keep its noise down. */
const COUPON_STEP = { exact: 1e-4, simulated: 5e-4 };
/** The step is sized as if the fee were at least this, which covers a payment delay with no fee. */
const LEAST_FEE = 20e-4;

/** A payment that lies `share` of the way from one to another, in time and in today's value. */
function between(
  share: number,
  [time, amount]: readonly number[],
  [netTime, netAmount]: readonly number[],
  curve: Curve,
): { time: number; amount: number } {
  if (time === netTime) return { time, amount: amount + share * (netAmount - amount) };
  const value = (1 - share) * amount * curve.discount(time) + share * netAmount * curve.discount(netTime);
  const when = time + share * (netTime - time);
  return { time: when, amount: value / curve.discount(when) };
}

function blended({ net, ...gross }: Option, share: number, curve: Curve): Option {
  const { flows, rights } = net!;
  const payments = gross.flows.times.map((time, j) =>
    between(share, [time, gross.flows.amounts[j]], [flows.times[j], flows.amounts[j]], curve),
  );
  return {
    ...gross,
    flows: { times: payments.map(({ time }) => time), amounts: payments.map(({ amount }) => amount) },
    rights: gross.rights.map((right, k) => {
      const paid = between(share, [right.strikeTime, right.strike], [rights[k].strikeTime, rights[k].strike], curve);
      return { ...right, strike: paid.amount, strikeTime: paid.time };
    }),
  };
}

/** The values of ε at which to take W, with weights that add up to W(0) + W′(0). The first is ε = 0. */
export function envelopeShares(fee: number, simulated: boolean): (readonly [share: number, weight: number])[] {
  const step = COUPON_STEP[simulated ? "simulated" : "exact"] / Math.max(LEAST_FEE, fee);
  return [[0, 1], ...[step, -step].map((share) => [share, 1 / (2 * share)] as const)];
}

/**
 * `envelopeShares` for a loan that is valued by its rule. The weights are negated, since under optimal prepayment the
 * rule gives the borrower's cash. Without it, nothing is chosen, and the holder's flows (ε = 1) are valued directly.
 */
export function loanShares(contract: Contract, simulated: boolean): ReturnType<typeof envelopeShares> {
  const { rights, strip, rates } = contract;
  // A strip differs from the loan by about all of its rate.
  const fee = strip ? Math.abs(rates[0]) + 0.01 : contract.fee;
  if (rights?.policy.kind !== "optimal") return [[1, 1]];
  return (isPassedOn(contract) ? envelopeShares(fee, simulated) : [[0, 1]]).map(([share, weight]) => [share, -weight]);
}

/**
 * Options whose weighted values add up to this option's effect on the holder. The first is the borrower's own option.
 */
export function envelopeOf(option: Option, curve: Curve, simulated: boolean): (readonly [Option, weight: number])[] {
  const { net, flows, periods, policy } = option;
  if (!net || policy.kind === "behavioural") return [[option, 1]];
  const fee = (sumOf(flows.amounts) - sumOf(net.flows.amounts)) / sumOf(periods.map((p) => p.balance * p.accrual));
  return envelopeShares(fee, simulated).map(([share, weight]) => [
    share === 0 ? option : blended(option, share, curve),
    weight,
  ]);
}
