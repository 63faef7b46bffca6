/** Option-adjusted spreads. Every trial walks the same paths, so a value is a smooth function of the spread. */
import { lastTime } from "../contracts/linear/form.js";
import { spreadCurve } from "../contracts/strips.js";
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { exactly } from "../methods/montecarlo/estimate.js";
import type { Valued } from "./job.js";
import { atSpread, type Row, type RowMaker, type TradePart } from "./rows.js";
import type { Simulator } from "./simulator.js";
import { solveAll, type Equation } from "./solve-all.js";

/** The search for the spread of a trade that runs so many years from its settlement. */
export const spreadEquation = (years: number): Equation => ({
  start: 0,
  slope: -Math.max(0.1, years) / 2,
  lowest: -0.5,
  highest: 2,
});

/**
 * The option-adjusted spread of each trade that has a price. A price is clean, and is paid at settlement. `bases` are
 * the trades' valued rows.
 */
export async function adjustedSpreads(
  parts: readonly TradePart[],
  bases: readonly Row[],
  maker: RowMaker,
  simulator: Simulator,
  blame: (trade: Trade, error: unknown) => void,
): Promise<Valued["oas"][]> {
  const priced = parts.flatMap(({ trade }, place) => {
    const { flows, accrued = 0, settlement = 0, matured } = bases[place].request.linear;
    if (trade.price === undefined || matured) return [];
    return [{ trade, place, dirty: trade.price + accrued, ...spreadEquation(lastTime(flows) - settlement) }];
  });
  const roots = await solveAll(priced, async (trials) => {
    const rows: (Row | void)[] = [];
    for (const { index, x } of trials) {
      const { trade, place } = priced[index];
      const row = await maker.unmoved(atSpread(parts[place], x)).catch((error) => blame(trade, error));
      rows.push(row && { ...row, paths: bases[place].paths });
    }
    await simulator.value(rows.filter((row) => row !== undefined));
    return rows.map((row, i) => {
      // A trade that failed has been reported already. A price error of 0 ends its search.
      if (!row) return exactly(0);
      const { linear, market } = row.request;
      const atSettlement = spreadCurve(market.discountCurve, linear.contract.spread).discount(linear.settlement ?? 0);
      return row.value.map((value) => value / atSettlement - priced[trials[i].index].dirty);
    });
  });

  const spreads = new Array<Valued["oas"]>(parts.length);
  priced.forEach(({ trade, place }, i) => {
    spreads[place] = roots[i];
    if (roots[i]) return;
    blame(
      trade,
      new InputError(`no spread from -5,000 to 20,000 bp makes it worth its price of ${100 * trade.price!}%`),
    );
  });
  return spreads;
}
