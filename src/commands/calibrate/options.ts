import { SCHEDULE_OPTIONS, tradeTerm } from "../../book/flag-trade.js";
import type { Trade } from "../../contracts/trade.js";
import { CALIBRATION_OPTIONS } from "../../engine/options.js";
import { tenorProblem } from "../../market/options.js";
import type { Given } from "../../options/declare.js";
import { expected, file, listOf, text, toggle } from "../../options/declare.js";
import type { History } from "../../market/history.js";

export const TRADE_OPTIONS = {
  portfolio: file<readonly Trade[]>()({ help: "Show each trade's own fit, as revalue makes it" }),
  ids: listOf(text({ help: "Only this trade of the portfolio; it may be repeated", flag: "id" }), { list: "repeated" }),
};

export const SWAPTION_OPTIONS = {
  maturity: text({ help: "Their common final date" }),
  constant: toggle({
    help: "Fit every constant parameter of hull-white, cir++ or g2++ that no flag gives: without --maturity, to the whole at-the-money matrix",
  }),
  swaptions: listOf(
    text({
      help: "Fit to these swaptions in place of the co-terminals: 1Yx10Y,3Yx7Y,5Yx5Y",
      problem(name) {
        const parts = partsOfSwaption(String(name));
        return parts.length === 2
          ? parts.map(tenorProblem).find(Boolean)
          : expected("an expiry and a tenor, such as 5Yx10Y", name);
      },
    }),
  ),
  start: tradeTerm("start", "text", "The first expiry; one period by default"),
  rate: tradeTerm("rate", "number", "Their strike; at the money by default"),
  side: tradeTerm("side", "word", "For --price: payer or receiver"),
  price: {
    ...tradeTerm(
      "price",
      "number",
      "Of the Bermudan on them, in percent of its notional: find the mean reversion that gives it",
    ),
    unit: "pct" as const,
  },
  compare: toggle({ help: "Fit every form of lattice volatility under bdt and ho-lee, and compare" }),
  ...SCHEDULE_OPTIONS,
};

export const partsOfSwaption = (name: string): string[] => name.split(/\s*x\s*/i);

export const G2_HISTORY_OPTIONS = {
  history: file<History>()({
    help: "For g2++: daily par rates, from which each parameter that no flag gives is estimated",
  }),
};

export const CALIBRATE_OPTIONS = {
  ...TRADE_OPTIONS,
  ...G2_HISTORY_OPTIONS,
  ...SWAPTION_OPTIONS,
  ...CALIBRATION_OPTIONS,
};

export type CalibrateOptions = Given<typeof CALIBRATE_OPTIONS>;
