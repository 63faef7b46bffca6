import { latticeFairRate } from "../../src/commands/fair-rate/lattice.js";
import { presentValue, spreadCurve } from "../../src/contracts/strips.js";
import { resolveTrade } from "../../src/contracts/trade.js";
import { buildMarket } from "../../src/market/market.js";
import { rightsOnLattice } from "../../src/methods/lattice/value.js";
import { HullWhite } from "../../src/models/hull-white/model.js";
import { parseVolatility } from "../../src/models/walk/volatility.js";
import { referenceFile, referenceRows, rowsOf } from "./needs.js";

export const marketOf = (data: any) => ({ data, market: buildMarket(data) });

/** Zero rates at 1, 2, 3, … years. */
export const zeros = (...rates: number[]) =>
  marketOf({ curve: rates.map((rate, i) => ({ instrument: "zero", tenor: `${i + 1}Y`, rate })) });

export const curveQuotes = (file: string, bump = 0): any[] =>
  rowsOf(file).map(({ instrument, tenor, rate_pct }) => ({ instrument, tenor, rate: +rate_pct / 100 + bump }));

export const walk = (name: "bdt" | "ho-lee", text: string, stepsPerYear = 12) => ({
  name,
  volatility: text.split(",").map(parseVolatility),
  stepsPerYear,
});

export const hullWhite = HullWhite.constant;

/** Table 3.3, lognormal, 120 steps. */
const THESIS_VOLATILITIES = {
  "2000-02-29": "sqrt:12.58:1.012:0.390:1.59:0.017",
  "2001-02-15": "sqrt:20.74:0.159:0.117:1.04:0.073",
  "2001-07-02": "sqrt:14.37:0:0.343:1.28:0.059",
};

export function thesis(date: string) {
  const curve = curveQuotes(referenceFile(`kuijpers/curve-${date}.csv`));
  // The thesis prints volatilities for its first date alone.
  const quotes = date === "2000-02-29" ? referenceRows(`kuijpers/vols-${date}.csv`) : [];
  const vols = quotes.map(({ expiry, tenor, black_vol_pct }) => {
    return { expiry, tenor, blackVol: +black_vol_pct / 100 };
  });
  const model = walk("bdt", THESIS_VOLATILITIES[date]);
  return { ...marketOf({ curve, vols, fit: "spline", conventions: "plain-act360" }), model };
}

export const mortgage = (terms: any) => ({ id: "loan", type: "mortgage", notional: 1, maturity: "30Y", ...terms });

export const contractOf = ({ data, market }: any, terms: any) => resolveTrade(mortgage(terms), data, market);

export const fairRateOf = (setting: any, terms: any, options: any = {}) =>
  latticeFairRate({ ...setting, trade: mortgage(terms), ...options });

/** A scheduled instalment on `balance`, with `left` payments to go and interest of `rate` a period. */
export function instalment(amortisation: string, balance: number, rate: number, left: number) {
  if (amortisation === "annuity") return (balance * rate) / (1 - (1 + rate) ** -left);
  return balance * rate + (amortisation === "linear" || left === 1 ? balance / left : 0);
}

/** A contract's value per unit of notional. */
export async function valueOnLattice(
  { flows, contract: { spread }, option }: any,
  market: any,
  model: any,
  method?: any,
) {
  const scheduled = presentValue(flows, spreadCurve(market.discountCurve, spread));
  return option
    ? scheduled + option.position * (await rightsOnLattice({ option, market, spread }, model, method))
    : scheduled;
}
