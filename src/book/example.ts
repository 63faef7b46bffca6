/** The book and market of `--example`. Every figure is our own illustration, not a market quote. */
import type { Trade } from "../contracts/trade.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { MarketData } from "../market/types.js";

const SWAP_RATES_PCT = {
  "1Y": 4.3,
  "2Y": 4.1,
  "3Y": 3.98,
  "5Y": 3.9,
  "7Y": 3.9,
  "10Y": 3.93,
  "15Y": 3.98,
  "20Y": 3.97,
  "30Y": 3.85,
};

/** A level that falls with expiry and tenor, and a smile that flattens with expiry, in basis points. */
function exampleVolBp(expiry: number, tenor: number, offsetBp: number): number {
  const level = 62 + 46 * Math.exp(-0.04 * expiry - 0.02 * tenor);
  const k = offsetBp / 100;
  return Math.round(100 * Math.sqrt(level ** 2 + 500 * k + (250 + 500 / Math.sqrt(expiry)) * k * k * 0.6)) / 100;
}

export const EXAMPLE_MARKET: MarketData = {
  curve: Object.entries(SWAP_RATES_PCT).map(([tenor, rate]) => ({ instrument: "swap", tenor, rate: rate / 100 })),
  vols: ["1Y", "2Y", "5Y", "10Y", "20Y", "30Y"].flatMap((expiry) =>
    ["1Y", "5Y", "10Y", "20Y", "30Y"].flatMap((tenor) =>
      [-200, -100, -50, 0, 50, 100, 200].map((offsetBp) => ({
        expiry,
        tenor,
        offset: offsetBp / 1e4,
        normalVol: exampleVolBp(tenorYears(expiry), tenorYears(tenor), offsetBp) / 1e4,
      })),
    ),
  ),
};

export const EXAMPLE_BOOK: readonly Trade[] = [
  { id: "swap-10y", type: "swap", side: "payer", notional: 10e6, rate: 0.038, maturity: "10Y" },
  { id: "swaption-5y5y", type: "swaption", side: "payer", notional: 5e6, rate: 0.04, start: "5Y", maturity: "10Y" },
  {
    id: "bermudan-11nc1",
    type: "bermudan",
    side: "receiver",
    notional: 5e6,
    rate: 0.039,
    start: "1Y",
    maturity: "11Y",
  },
  {
    id: "bermudan-20nc2-sold",
    type: "bermudan",
    side: "payer",
    notional: -2e6,
    rate: 0.045,
    start: "2Y",
    maturity: "20Y",
  },
  { id: "cap-7y", type: "cap", notional: 8e6, rate: 0.045, start: "1Y", maturity: "7Y", frequency: "quarterly" },
  {
    id: "callable-15nc5",
    type: "callable-bond",
    notional: 3e6,
    rate: 0.05,
    maturity: "15Y",
    firstCall: "5Y",
    spread: 0.006,
  },
  {
    id: "mortgage-optimal",
    type: "mortgage",
    notional: 400e3,
    rate: 0.058,
    maturity: "30Y",
    amortisation: "annuity",
    prepayment: "optimal",
    spread: 0.01,
  },
  {
    id: "mortgage-logistic",
    type: "mortgage",
    notional: 400e3,
    rate: 0.058,
    maturity: "30Y",
    amortisation: "annuity",
    prepayment: "logistic:4:30:-3:2.5",
    spread: 0.01,
    mortgageSpread: 0.016,
  },
];

const loan = { type: "mortgage", amortisation: "annuity", maturity: "25Y" } as const;
const quarterly = { frequency: "quarterly", rate: 0 } as const;

/** A small bank with about 100 million of assets, funded mostly by deposits, and partly hedged. */
export const EXAMPLE_BANK: readonly Trade[] = [
  { id: "mortgages-older", ...loan, notional: 22e6, rate: 0.042, maturity: "18Y", prepayment: "cpr:6", spread: 0.01 },
  {
    id: "mortgages-recent",
    ...loan,
    notional: 30e6,
    rate: 0.056,
    fixedPeriod: "10Y",
    prepayment: "logistic:4:30:-3:2.5",
    spread: 0.01,
    mortgageSpread: 0.016,
  },
  {
    id: "business-loans",
    type: "floating-loan",
    ...quarterly,
    notional: 26e6,
    maturity: "5Y",
    amortisation: "linear",
    floatSpread: 0.022,
    couponFloor: 0.04,
    spread: 0.02,
  },
  { id: "government-bonds", type: "bond", notional: 14e6, rate: 0.0375, maturity: "4Y", frequency: "semiannual" },
  {
    id: "agency-callables",
    type: "callable-bond",
    notional: 8e6,
    rate: 0.048,
    maturity: "7Y",
    firstCall: "2Y",
    spread: 0.003,
  },
  {
    id: "current-accounts",
    type: "sight-deposit",
    notional: -38e6,
    rate: 0.002,
    maturity: "8Y",
    coreShare: 0.8,
    depositCategory: "retail-transactional",
  },
  {
    id: "savings-accounts",
    type: "sight-deposit",
    notional: -24e6,
    rate: 0.021,
    maturity: "6Y",
    coreShare: 0.6,
    depositCategory: "retail-savings",
  },
  { id: "term-deposits", type: "term-deposit", notional: -18e6, rate: 0.037, maturity: "9M", renewalMargin: -0.005 },
  {
    id: "notes-issued",
    type: "floating-note",
    ...quarterly,
    notional: -10e6,
    maturity: "3Y",
    floatSpread: 0.009,
    spread: 0.009,
  },
  { id: "payer-swap", type: "swap", side: "payer", notional: 12e6, rate: 0.038, maturity: "7Y" },
];
