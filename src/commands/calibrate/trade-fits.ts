/** Each trade's own calibration, as `revalue` makes it. */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { missOn, type CalibrationMiss } from "../../book/diagnostics.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import { linearForm } from "../../contracts/linear/linearise.js";
import { contractsOf, type Trade } from "../../contracts/trade.js";
import type { ModelSpec } from "../../engine/job.js";
import { contextOf, fitFor, specFor } from "../../engine/methods.js";
import { blamed } from "../../engine/faults.js";
import { InputError } from "../../errors.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { Market, MarketData } from "../../market/types.js";
import { toDecimals } from "../../math/rounding.js";
import type { Calibration } from "../../models/definition.js";
import { valueMiss } from "../../models/misses.js";
import { fitRow, type FitRow } from "./fit-row.js";
import { impliedReversion } from "./implied-reversion.js";

export interface TradeFit extends Omit<Calibration, "fit">, CalibrationMiss {
  readonly id: string;
  readonly notional: number;
  readonly fit: readonly FitRow[];
  /** Of a Bermudan with a price: the mean reversion at which it is worth that. */
  readonly impliedMeanReversion?: number;
}

/** The most trades whose fits are listed: a monthly loan has hundreds of quotes. */
const MOST_TRADES = 5000;

/**
 * The fits of the trades with these `ids`, or of all. A trade with no option has none, and a combination has one for
 * each part.
 */
export async function tradeFits(
  portfolio: readonly Trade[],
  ids: readonly string[] | undefined,
  data: MarketData,
  market: Market,
  spec: ModelSpec,
  warnings: string[],
  signal: AbortSignal | undefined,
): Promise<TradeFit[]> {
  expectTrades(portfolio, data);
  const chosen = ids?.map((id) => {
    const trade = portfolio.find((other) => other.id === id);
    if (!trade) throw new InputError(`--id: the portfolio has no trade ${JSON.stringify(id)}`);
    return trade;
  });
  const trades = chosen ?? portfolio;
  if (trades.length > MOST_TRADES)
    throw new InputError(`calibrate lists the fits of up to ${MOST_TRADES} trades: choose some with --id`);
  const fits: TradeFit[] = [];
  const parts = trades.flatMap((trade) =>
    contractsOf(trade, timelineOf(data)).map((contract) => ({ trade, contract })),
  );
  for (const { trade, contract } of parts) {
    await yieldToEventLoop(signal);
    const linear = linearForm(contract, market);
    const notional = contract.weight * trade.notional;
    let implied: Pick<TradeFit, "impliedMeanReversion"> = {};
    try {
      if (trade.type === "bermudan" && trade.price !== undefined && !linear.matured)
        implied = { impliedMeanReversion: impliedReversion(linear, trade.price, market, spec) };
    } catch (error) {
      warnings.push(blamed(trade, error)[0].message);
    }
    try {
      const context = contextOf({ linear, market, spec: specFor(trade, spec) });
      if (!context) continue;
      const { describe, miss } = fitFor(linear.contract, context);
      const { fit, ...rest } = describe();
      const rows = fit.map((quote) => ({
        ...fitRow(quote),
        miss: toDecimals(Math.abs(notional) * valueMiss(quote), 6),
      }));
      fits.push({ id: trade.id, notional, ...rest, fit: rows, ...implied, ...missOn(notional, miss) });
    } catch (error) {
      throw new InputError(blamed(trade, error));
    }
  }
  if (fits.length > 0) return fits;
  throw new InputError(
    `${ids ? "no trade that --id names" : "no trade of the portfolio"} has an option to fit a model to`,
  );
}
