// The experiments of Jabłecki's paper on the mortgage prepayment option, on our own illustrative market.
//
//     node examples/jablecki.js [HISTORY]
//
// With HISTORY, a file of daily par rates, the smiles are its breakeven volatilities, as in the paper.
import { breakeven, deltaHedge, fairRate, readHistory, revalue } from "ratepath";
import { exampleMarket } from "./market.js";
import { printTable } from "./print.js";

const { runs } = await deltaHedge({ vol: 0.007, hedgeVols: [0.007], rehedges: [52, 250], paths: 10_000 });
printTable("Figure 3: the profit of delta-hedging a one-year swaption sold at 70 bp, in bp of its annuity", runs, [
  ["rehedges", (run) => String(run.rehedges)],
  ["mean", (run) => `${run.meanBp.toFixed(2)} ± ${run.standardErrorBp.toFixed(2)}`],
  ["deviation", (run) => run.deviationBp.toFixed(2)],
]);

const file = process.argv[2];
const implied = file && (await breakeven({ history: await readHistory(file) })).vols;
const vols = implied?.map(({ expiry, tenor, offsetBp, normalVolBp }) => ({
  expiry,
  tenor,
  offset: offsetBp / 1e4,
  normalVol: normalVolBp / 1e4,
}));
const market = { ...(await exampleMarket()), ...(vols && { vols }) };
const loan = {
  market,
  model: "cheyette",
  term: "20Y",
  frequency: "semiannual",
  prepayment: "optimal",
  spread: [0, 0.01, 0.02, 0.03],
  paths: 8192,
};
const [strike, discounting] = [await fairRate({ ...loan, spreadIn: "strike" }), await fairRate(loan)];
const spread = (cell) => `${cell.prepaymentSpreadBp.toFixed(1)} ± ${cell.standardErrorBp.toFixed(1)}`;
const swaption = {
  type: "bermudan",
  side: "receiver",
  notional: 100,
  start: "6M",
  maturity: "20Y",
  frequency: "semiannual",
};
const { trades } = await revalue({
  ...loan,
  portfolio: discounting.sheet.map((cell) => ({ ...swaption, id: `${cell.spreadBp}`, rate: cell.fairRate })),
});

const smiles = file ? `the breakeven smiles of ${file}` : "illustrative smiles";
printTable(
  `Figure 6: a 20-year interest-only mortgage under Cheyette, on ${smiles}`,
  [...strike.sheet.keys()],
  [
    ["credit spread bp", (i) => strike.sheet[i].spreadBp.toFixed(0)],
    ["prepayment bp", (i) => spread(discounting.sheet[i])],
    ["rate", (i) => `${(100 * discounting.sheet[i].fairRate).toFixed(2)}%`],
    ["Bermudan at that strike, % of notional", (i) => trades[i].value.toFixed(1)],
    ["prepayment bp, spread in the strike alone", (i) => spread(strike.sheet[i])],
  ],
);
console.log(`\
The first columns are for a lender who discounts at the credit spread, and a borrower who would pay it again on a new
loan. The paper adds the spread to the Bermudan's strike alone, so its option grows with the spread as ours does (about
25% of notional at 0 bp, 62% at 280). Run to its fixed point, that iteration gives the last column: a borrower who can
refinance at the swap rate prepays at once, and six months' interest must earn twenty years of credit spread. The
paper's 184 bp is not such a fixed point: times the annuity it is under half of its option's price.`);
