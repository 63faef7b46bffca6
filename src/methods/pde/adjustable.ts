import { hostFloat, hostFloats, numberOnHost } from "../../../kernels/on-host.js";
import { alongForwards } from "../../contracts/adjustment.js";
import { spreadCurve } from "../../contracts/strips.js";
import type { Market } from "../../market/types.js";
import { addPositivePart } from "../../math/positive-part.js";
import { HullWhite } from "../../models/hull-white/model.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { seriesOnGrid, GridSteps } from "./hull-white.js";

/**
 * Values a loan whose rule does not depend on the path, under Hull-White, by running that rule at each node. A node's
 * value is for the scheduled balance, and is scaled down for what movers and defaults take of it.
 */
export function solveLoan(model: HullWhite, schedule: LoanSchedule, market: Market): number {
  const { contract, dates, times, rule, horizon } = schedule;
  const { quoted } = alongForwards(contract, market.curve);
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const steps = new GridSteps(model, times, horizon, curve, "behavioural");
  const series = schedule
    .observed()
    .map((one) => steps.seriesOf(one.flows, one.strips, one.curve === "curve" ? market.curve : curve));
  const [floating, annuity] = schedule.swapLegsIn(series);
  /** A step rule rises over the space between two nodes. */
  function stepWidth(k: number): number {
    const [top, bottom] = [floating, annuity].map((leg) => seriesOnGrid(leg[k], steps.grids[k]));
    const i = top.length >> 1;
    return Math.max(1e-12, Math.abs(top[i] / bottom[i] - top[i - 1] / bottom[i - 1]) || 0);
  }
  const records = schedule.records(floating && stepWidth);
  const thins = !!(contract.movers ?? contract.defaults);
  const { balances } = contract.periods;

  const [value] = steps.backwards((values, k) => {
    // The rule still takes a memory. The parts that affect a value are the same on every path, so they are known here.
    const last = dates[k].period - Number(dates[k].starts);
    const begun = dates[k].starts || times[k] > contract.periods.bounds[0];
    const performed = dates[k].starts ? 1 : 1 - records[k].defaulting;
    const known = begun && last >= 0 ? [quoted[last], balances[last] / performed, balances[last + 1]] : [0, 0, 0];
    const memory = [...known, 0].slice(0, rule.memory).map(hostFloat);
    const record = hostFloats(records[k]);
    const strips = series.map((all) => seriesOnGrid(all[k], steps.grids[k]));
    const gains = new Float64Array(values.length);
    for (let i = 0; i < values.length; i++) {
      const settled = rule.settle({ record, memory, strips: strips.map((all) => hostFloat(all[i])) });
      const { given, choice } = settled;
      if (thins && dates[k].starts) values[i] *= numberOnHost(settled.memory![2]) / balances[dates[k].period + 1] || 0;
      if (choice) gains[i] = numberOnHost(choice.gain) - values[i];
      values[i] = given
        ? numberOnHost(given.cash) + numberOnHost(given.keep) * values[i]
        : numberOnHost(choice!.cash) + values[i];
    }
    if (rule.chooses && dates[k].right) addPositivePart(values, gains);
  });
  return value;
}
