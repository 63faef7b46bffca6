/**
 * The case study of Neftci's chapter on caps, floors and swaptions: a Danish callable mortgage bond, hedged with a payer
 * swap and a Bermudan receiver swaption. The bond, the curve and the volatility are our own illustration.
 *
 *     node examples/neftci.js
 */
import { revalue } from "ratepath";

const SWAP_RATES_PCT = { "1Y": 4.4, "2Y": 4.6, "5Y": 5.0, "10Y": 5.4, "20Y": 5.7, "30Y": 5.8 };
const SHIFTS_BP = [-200, -100, 0, 100, 200];
const TERMS = { notional: 100, rate: 0.06, maturity: "30Y", frequency: "quarterly", amortisation: "annuity" };

/** The Bermudan starts on what is left after the first of the 120 payments. */
const FIRST_REPAYMENT = (TERMS.notional * (TERMS.rate / 4)) / ((1 + TERMS.rate / 4) ** 120 - 1);
const BORROWERS = { prepayment: "logistic:3:30:-2.5:3", mortgageSpread: 0.003 };

const portfolio = [
  { ...TERMS, id: "straight", type: "bond" },
  { ...TERMS, id: "callable", type: "callable-bond" },
  { ...TERMS, id: "swap", type: "swap", side: "payer" },
  {
    ...TERMS,
    id: "bermudan",
    type: "bermudan",
    side: "receiver",
    start: "3M",
    notional: TERMS.notional - FIRST_REPAYMENT,
  },
  { ...TERMS, id: "pool", type: "pass-through", ...BORROWERS },
  { ...TERMS, id: "protected", type: "amortising-swap", side: "payer", ...BORROWERS },
];

const POSITIONS = {
  "Bond that cannot be called": ["straight"],
  "Callable bond": ["callable"],
  "  with the swap": ["callable", "swap"],
  "  with the swap and the Bermudan": ["callable", "swap", "bermudan"],
  "Bond of real borrowers": ["pool"],
  "  with the same swap and Bermudan": ["pool", "swap", "bermudan"],
  "  with a balance-protected swap": ["pool", "protected"],
};

const { trades } = await revalue({
  market: {
    curve: Object.entries(SWAP_RATES_PCT).map(([tenor, rate]) => ({ instrument: "swap", tenor, rate: rate / 100 })),
  },
  sigma: 0.008,
  method: "pde",
  portfolio,
  scenarios: SHIFTS_BP.map((bp) => ({ name: String(bp), shift: { years: [0], rates: [bp / 1e4] } })),
});

const valuesOf = (ids) =>
  SHIFTS_BP.map((bp) =>
    trades.filter(({ id }) => ids.includes(id)).reduce((sum, { value, changes }) => sum + value + changes[bp], 0),
  );
const line = (title, cells) => console.log(title.padEnd(36) + cells.map((cell) => cell.padStart(11)).join(""));

console.log("A 30-year 6% annuity bond of 100, by Hull-White's PDE, as rates move in parallel\n");
line("", [...SHIFTS_BP.map((bp) => `${bp} bp`), "convexity"]);
for (const [title, ids] of Object.entries(POSITIONS)) {
  const values = valuesOf(ids);
  const convexity = (values[1] - 2 * values[2] + values[3]) / values[2] / 0.01 ** 2;
  line(title, [...values.map((value) => value.toFixed(2)), String(Math.round(convexity))]);
}
console.log(`
Borrowers may repay at par, so the callable bond gains little when rates fall: its convexity is negative.
The swap removes the bond's duration and leaves the short option, which loses either way. The Bermudan buys that
option back, and what remains is a floating-rate note, worth par at every level of rates.
Real borrowers do not exercise as the Bermudan does, so against them that hedge is no arbitrage. A balance-protected
swap shrinks as they prepay, and hands their behaviour to its counterparty.`);
