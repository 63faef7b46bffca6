import { reactsToRates, type Contract } from "../contracts/contract.js";
import { paymentOf } from "../contracts/linear/debt.js";
import { periodList, rightOn, type Option } from "../contracts/linear/form.js";
import { spreadCurve } from "../contracts/strips.js";
import type { Market } from "../market/types.js";
import { coterminals } from "./swaptions.js";
import { growth } from "../market/curves/instruments.js";

/**
 * The options that a model is fitted to for a loan whose rate floats. While the rate is fixed, they are its rights on
 * what is left of the fixed period. Then comes one on each reset's index, as a caplet is. That is struck at the
 * lifetime cap, or else at the floor, where those are the loan's only options on it, and otherwise at the money.
 */
export function standInFor(contract: Contract, market: Market): Option {
  const { periods, rights, rates, adjustment, spread } = contract;
  const { resets, margin, lowest, highest } = adjustment!;
  const { bounds, balances } = periods;
  const curve = spreadCurve(market.discountCurve, spread);
  const ahead = resets.filter(({ period }) => bounds[period] > 0 && balances[period] > 0);
  const fixedCount = ahead[0]?.period ?? periods.accruals.length;
  const dates = rights?.dates.filter(({ period, time }) => time > 0 && period < fixedCount) ?? [];
  if (ahead.length + dates.length === 0) return coterminals(bounds.at(-1)!, curve);

  const list = dates.length > 0 ? periodList(periods).slice(0, fixedCount) : [];
  const times = list.map(({ end }) => Math.max(0, end));
  const amounts = list.map((_, j) => paymentOf(periods, rates[j], j) + (j === fixedCount - 1 ? balances[j + 1] : 0));
  const all = dates.map(({ time, period, price, effective }) =>
    rightOn(time, period, fixedCount, price * balances[period], effective),
  );

  const atTheMoney = reactsToRates(rights?.policy) || resets.some(({ limit }) => limit < Infinity);
  const bound = atTheMoney ? undefined : [highest, lowest].find(Number.isFinite);
  for (const { period, until, accrual } of ahead) {
    const [start, balance] = [bounds[period], balances[period]];
    const forward = (growth(market.curve, start, until) - 1) / accrual;
    const offset = bound === undefined ? 0 : bound - margin - forward;
    all.push(rightOn(start, list.length, list.length + 1, balance));
    list.push({ start, end: until, accrual, balance });
    times.push(until);
    amounts.push(balance * (growth(curve, start, until) + offset * accrual));
  }
  const kind = dates.length === 0 && !market.cube ? "strip" : "optimal";
  return {
    policy: { kind },
    position: 1,
    side: 1,
    rate: rates[0],
    flows: { times, amounts },
    periods: list,
    rights: all,
  };
}
