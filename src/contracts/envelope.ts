/**
 * What a right takes from the holder, where the borrower chooses by other flows than the holder gets.
 *
 * Let W(ε) be the borrower's best value on flows that lie a share ε of the way from the gross ones to the net. The best
 * rule is stationary, so W′(0) is what that rule gains from the difference, and the holder loses W(0) + W′(0). Any
 * method that finds the borrower's optimum thus finds the holder's value too. A rule that is only nearly optimal errs
 * alike at each ε, so this is closer than the rule's own value on the net flows.
 */
import type { Curve } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { isPassedOn, type Contract } from "./contract.js";
import type { Option } from "./linear/form.js";

/** The central difference moves the coupon by about this much. A simulation needs more, to keep its noise down. */
const COUPON_STEP = { exact: 1e-4, simulated: 5e-4 };
/** A delay counts as a fee of this much. */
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

/** The shares ε to take W at, each with its weight. The first is the borrower's own. */
export function envelopeShares(fee: number, simulated: boolean): (readonly [share: number, weight: number])[] {
  const step = COUPON_STEP[simulated ? "simulated" : "exact"] / Math.max(LEAST_FEE, fee);
  return [[0, 1], ...[step, -step].map((share) => [share, 1 / (2 * share)] as const)];
}

/** The same for an adjustable loan. Where the borrower weighs nothing, the holder's own flows will do. */
export function loanShares(contract: Contract, simulated: boolean): ReturnType<typeof envelopeShares> {
  const { rights, strip, rates } = contract;
  // A strip differs from the loan by about all of its rate.
  const fee = strip ? Math.abs(rates[0]) + 0.01 : contract.fee;
  if (rights?.policy.kind !== "optimal") return [[1, 1]];
  return (isPassedOn(contract) ? envelopeShares(fee, simulated) : [[0, 1]]).map(([share, weight]) => [share, -weight]);
}

/** Options whose weighted values add up to what this one is to the holder. The first is the borrower's own. */
export function envelopeOf(option: Option, curve: Curve, simulated: boolean): (readonly [Option, weight: number])[] {
  const { net, flows, periods, policy } = option;
  if (!net || policy.kind === "behavioural") return [[option, 1]];
  const fee = (sumOf(flows.amounts) - sumOf(net.flows.amounts)) / sumOf(periods.map((p) => p.balance * p.accrual));
  return envelopeShares(fee, simulated).map(([share, weight]) => [
    share === 0 ? option : blended(option, share, curve),
    weight,
  ]);
}
