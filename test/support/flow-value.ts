import { resolveTrade } from "../../src/contracts/trade.js";
import { buildMarket } from "../../src/market/market.js";

/** What a trade's known flows are worth today, in money. */
export function flowValue(trade, data) {
  const market = buildMarket(data);
  const {
    flows,
    contract: { spread },
  } = resolveTrade(trade, data, market);
  const values = flows.times.map((t, i) => flows.amounts[i] * market.discountCurve.discount(t) * Math.exp(-spread * t));
  return trade.notional * values.reduce((sum, value) => sum + value, 0);
}
