/** The market and the loans of casamassima.js. The curve and the rules are ours, and were chosen to fit its Table 1. */
import { MORTGAGE_RATES, TABLE_4, TABLE_5 } from "./casamassima-figures.js";

/** Rising from below zero, so that both of the paper's loans are at the money without prepayment. */
const SWAP_RATES_PCT = {
  "1Y": -0.329,
  "2Y": -0.196,
  "3Y": -0.037,
  "5Y": 0.273,
  "7Y": 0.54,
  "10Y": 0.8883,
  "12Y": 1.05,
};
export const RULES = { step: "step:7.5", logistic: "logistic:5.5:3.5:-2:2" };

const curve = Object.entries(SWAP_RATES_PCT).map(([tenor, rate]) => ({ instrument: "swap", tenor, rate: rate / 100 }));

export const vols = TABLE_5.swaptions.map((name, i) => {
  const [expiry, tenor] = name.split("x");
  return { expiry, tenor, normalVol: TABLE_5.vols.market[i] / 1e4 };
});

export const pricing = { market: { curve }, ...TABLE_4["hull-white"], threads: 1 };

/** A notional of 10,000 puts every value in basis points. */
export const swapOf = (amortisation, prepayment) => ({
  id: amortisation,
  type: "amortising-swap",
  side: "receiver",
  notional: 1e4,
  rate: MORTGAGE_RATES[amortisation],
  maturity: "10Y",
  amortisation,
  prepayment,
});
