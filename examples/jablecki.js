// The experiments of Jabłecki's paper on the mortgage prepayment option, on our own illustrative market.
//
//     node examples/jablecki.js [HISTORY]
//
// With HISTORY, a file of daily par rates, the smiles are its breakeven volatilities, as in the paper.
import { breakeven, deltaHedge, fairRate, readHistory, revalue } from "ratepath";
import { exampleMarket } from "./market.js";
import { fixed, percent, printRows, printTable, withError } from "./print.js";
import { syntheticHistory } from "./synthetic-history.js";

console.log(`\
The paper prints neither its Polish and US curves nor their volatilities, so no figure of it can be reproduced.
Its Figure 1 plots quotes. Its Figure 2 hedges a stock along a path that it does not print: the latest window of
Figure 4 does the same for a swap rate.
`);

const { runs } = await deltaHedge({ vol: 0.007, hedgeVols: [0.007], rehedges: [52, 250], paths: 10_000 });
printTable(
  "Figure 3: the profit of delta-hedging a one-year swaption sold at 70 bp, in bp of its annuity",
  runs,
  [
    ["rehedges", (run) => String(run.rehedges)],
    ["mean", (run) => withError({ value: run.meanBp, standardError: run.standardErrorBp }, 2)],
    ["deviation", (run) => fixed(run.deviationBp)],
  ],
  "As in the paper's plot, both are centred on 0, and daily hedging is the less dispersed.",
);

const file = process.argv[2];
const history = file ? await readHistory(file) : syntheticHistory(20, 0.007);
const implied = (await breakeven({ history, ...(!file && { windows: 8 }) })).vols;
const source = file ?? "a synthetic history with a volatility of 70 bp";
printTable(
  `Figure 4: the breakeven smile of the 1x19 swaption, in bp, on ${source}`,
  implied.filter(({ expiry }) => expiry === "1Y"),
  [
    ["offset", ({ offsetBp }) => `${offsetBp} bp`],
    ["the latest window, as in the paper", ({ latestBp }) => fixed(latestBp, 1)],
    ["over all windows", ({ normalVolBp }) => fixed(normalVolBp, 1)],
  ],
);

const latest = (expiry, offset) => implied.find((vol) => vol.expiry === expiry && vol.offsetBp === offset).latestBp;
printTable(
  "Figure 5: the latest window's breakeven surface of the co-terminals to 20 years, in bp",
  [...new Set(implied.map(({ expiry }) => expiry))].filter((_, i) => i % 3 === 0),
  [
    ["expiry", String],
    ...[-200, -100, 0, 100, 200].map((bp) => [`${bp} bp`, (expiry) => fixed(latest(expiry, bp), 1)]),
  ],
);

const vols = implied.map(({ expiry, tenor, offsetBp, normalVolBp }) => ({
  expiry,
  tenor,
  offset: offsetBp / 1e4,
  normalVol: normalVolBp / 1e4,
}));
const market = { ...(await exampleMarket()), ...(file && { vols }) };
const smiles = file ? `the breakeven smiles of ${file}` : "illustrative smiles";
const pricing = { market, model: "cheyette", paths: 4096, threads: 1 };
const LOAN = { term: "20Y", frequency: "semiannual", prepayment: "optimal" };
const TERMS = { side: "receiver", notional: 1, start: "6M", maturity: "20Y", frequency: "semiannual" };

/** The prepayment option at each of some contract rates, as a share of notional. */
async function options(data, rates) {
  const portfolio = rates.map((rate, i) => ({ ...TERMS, id: String(i), type: "bermudan", rate }));
  return (await revalue({ ...pricing, market: data, portfolio })).trades.map(({ value }) => value);
}

const TABLE_1 = {
  Poland: { swapRate: 0.036, credit: 0.028, prepayment: 0.0184, option: 0.6219 },
  USA: { swapRate: 0.0266, credit: 0.01, prepayment: 0.0138, option: 0.4684 },
};

/** Eq. 2.14 with the divisor that Table 1 implies, iterated until it moves by under a basis point. */
async function paperIteration(data, { swapRate, credit, prepayment, option }) {
  const divisor = option / prepayment;
  for (let spread = 0; ;) {
    const [value] = await options(data, [swapRate + credit + spread]);
    if (Math.abs(value / divisor - spread) < 1e-4) return { divisor, spread: value / divisor, value };
    spread = value / divisor;
  }
}

const table1 = [];
for (const [country, theirs] of Object.entries(TABLE_1)) {
  const { swapRate, credit } = theirs;
  const data = { ...market, curve: [{ instrument: "zero", tenor: "20Y", rate: swapRate, compounding: "semiannual" }] };
  const annuity = (1 - (1 + swapRate / 2) ** -40) / swapRate;
  const { divisor, spread, value } = await paperIteration(data, theirs);
  const fair = await fairRate({ ...pricing, ...LOAN, market: data, spread: credit });
  const row = (name, prepayment, ...rest) => [
    `${country}, ${name}`,
    ...[swapRate, credit, prepayment, swapRate + credit + prepayment].map((rate) => percent(rate)),
    ...rest,
  ];
  table1.push(
    row("paper", theirs.prepayment, percent(theirs.option), fixed(divisor, 1)),
    row("ours with its divisor", spread, percent(value), fixed(divisor, 1)),
    row("ours at par", fair.prepaymentSpreadBp / 1e4, "", fixed(annuity, 1)),
  );
}
printRows(
  `Table 1: a 20-year interest-only mortgage under Cheyette, on flat curves at the paper's swap rates and ${smiles}`,
  ["", "swap rate", "credit", "prepayment", "fixed rate", "option", "annuity"],
  table1,
  `The paper's option over its spread is more than twice the annuity that eq. 2.14 divides by. The second rows take that
divisor from the table itself, so they show consistency and not reproduction. The third rows price the loan at par.`,
);

const loan = { ...pricing, ...LOAN, spread: [0, 0.01, 0.02, 0.03] };
const [strike, discounting] = [await fairRate({ ...loan, spreadIn: "strike" }), await fairRate(loan)];
const spreadOf = (cell) => withError({ value: cell.prepaymentSpreadBp, standardError: cell.standardErrorBp });
const bermudans = await options(
  market,
  discounting.sheet.map((cell) => cell.fairRate),
);
printTable(
  `Figure 6: the same mortgage by its credit spread, on our curve and ${smiles}`,
  [...strike.sheet.keys()],
  [
    ["credit spread bp", (i) => fixed(strike.sheet[i].spreadBp, 0)],
    ["prepayment bp", (i) => spreadOf(discounting.sheet[i])],
    ["rate", (i) => percent(discounting.sheet[i].fairRate)],
    ["Bermudan at that strike, % of notional", (i) => fixed(100 * bermudans[i], 1)],
    ["prepayment bp, spread in the strike alone", (i) => spreadOf(strike.sheet[i])],
  ],
  `The first columns are for a lender who discounts at the credit spread, and a borrower who would pay it again on a new
loan. The paper adds the spread to the Bermudan's strike alone, so its option grows with the spread as ours does (about
25% of notional at 0 bp, 62% at 280). Run to its fixed point, that iteration gives the last column: a borrower who can
refinance at the swap rate prepays at once, and six months' interest must earn twenty years of credit spread.`,
);
