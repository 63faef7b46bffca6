/**
 * Prints ratepath's figures beside those of Casamassima, Grzelak, Mulder and Oosterlee, "Pricing and hedging prepayment
 * risk in a mortgage portfolio". The volatilities, the models' parameters and the two mortgage rates are the paper's.
 *
 *     node examples/casamassima.js
 */
import { bachelierPrice, calibrate, cashflows, fitPrepayment, revalue, syntheticLoans } from "ratepath";
import { TABLE_1, TABLE_4, TABLE_5 } from "./casamassima-figures.js";
import { printHedges } from "./casamassima-hedges.js";
import { pricing, RULES, swapOf, vols } from "./casamassima-inputs.js";
import { fixed, percent, printRows, printTable } from "./print.js";

console.log(`\
The paper prints neither its curve, nor its loan records, nor its fitted rules. Our curve was chosen to put both of its
loans at the money, and our rules, ${RULES.step} and ${RULES.logistic}, were chosen to fit its Table 1.
So Table 1 shows consistency, and not reproduction.
`);

const values = async (portfolio, options) => (await revalue({ ...pricing, portfolio, ...options })).trades;

const schedules = [];
for (const amortisation of ["bullet", "annuity"]) {
  for (const cpr of [0, 12]) {
    const loan = { id: "loan", type: "mortgage", notional: 100, rate: 0.03, maturity: "10Y", frequency: "annual" };
    const { buckets } = await cashflows({
      ...pricing,
      portfolio: [{ ...loan, amortisation, prepayment: `cpr:${cpr}` }],
    });
    const interest = buckets.reduce((sum, bucket) => sum + bucket.interest, 0);
    const balances = [0, 2, 4, 6, 8].map((year) => buckets[year].balance);
    schedules.push([`${amortisation} at ${cpr}%`, ...[...balances, interest].map((amount) => fixed(amount))]);
  }
}
printRows(
  "Figures 1 and 2: what is left of a ten-year loan of 100 at 3%, by its prepayment rate",
  ["", "1Y", "3Y", "5Y", "7Y", "9Y", "all interest"],
  schedules,
  `The formula of section 2.1 gives the bullet's interest at 12% as ${fixed((3 / 0.12) * (1 - 0.88 ** 10))}.`,
);

const { models, periods, bins } = await fitPrepayment({
  loans: syntheticLoans({ prepayment: RULES.logistic, count: 20_000, months: 74 }),
});
const cprs = periods.map(({ cpr }) => cpr);
printTable(
  `Figures 5 and 6: rules fitted to ${bins.length} bins of synthetic borrowers, who follow ${RULES.logistic}`,
  Object.values(models),
  [
    ["rule", ({ rule }) => rule],
    ["root mean square miss", ({ inSample }) => percent(inSample.rootMeanSquare)],
  ],
  `Over ${periods.length} months, their CPR runs from ${percent(Math.min(...cprs), 1)} to ${percent(Math.max(...cprs), 1)}. The paper's 31 million records are its bank's own. It too
finds that the logistic rule fits best, and prices with none of the other S-shapes that its Figure 3 sketches.`,
);

const [closed] = await values([swapOf("bullet", "cpr:12")]);
const [simulated] = await values([swapOf("bullet", "cpr:12")], { method: "mc", controlVariates: false });
const twoYears = { ...swapOf("annuity", RULES.step), maturity: "2Y", rate: 0 };
// At a rate of 0, half is left after a year, and the step rule may prepay 7.5% of that.
const floorlet = { id: "floorlet", type: "floor", notional: 0.075 * 5000, rate: 0, start: "1Y", maturity: "2Y" };
const [swap, unprepaid, floor] = await values([
  twoYears,
  { ...twoYears, id: "none", prepayment: "none" },
  { ...floorlet, frequency: "annual" },
]);
printRows(
  "The paper's two closed forms, in bp",
  ["", "closed form", "simulated", "±"],
  [
    ["eq. 3.9: a constant CPR", closed.value, simulated.value, simulated.standardError],
    ["eq. 4.2: a swap less a floorlet", unprepaid.value - floor.value, swap.value, swap.standardError],
  ].map(([name, ...figures]) => [name, ...figures.map((figure) => fixed(figure, 3))]),
);

const table1 = [];
for (const [amortisation, byRule] of Object.entries(TABLE_1)) {
  for (const [rule, theirs] of Object.entries(byRule)) {
    const portfolio = [swapOf(amortisation, RULES[rule])];
    const [[ours], [cir]] = [await values(portfolio), await values(portfolio, { model: "cir++", ...TABLE_4["cir++"] })];
    const figures = [ours.value, ours.standardError, theirs, cir.value, cir.standardError];
    table1.push([`${amortisation}, ${rule}`, ...figures.map((figure) => fixed(figure))]);
  }
}
printRows(
  "Table 1: the index amortising swap, in bp",
  ["", "ours", "±", "paper", "under CIR++", "±"],
  table1,
  `A step rule prepays only when that costs the lender. The logistic rule's floor also prepays when it does not, which
pays on a rising curve. The paper does not say which of its two models gave this table.`,
);

/** An at-the-money swaption's price is its annuity times Bachelier's formula. */
async function pricesOf(volsBp) {
  const swaps = vols.flatMap(({ expiry, tenor }) => {
    const terms = { type: "swap", side: "receiver", notional: 1e4, start: expiry };
    const maturity = `${parseInt(expiry) + parseInt(tenor)}Y`;
    return [0, 1].map((rate) => ({ ...terms, id: `${expiry} ${rate}`, rate, maturity }));
  });
  const trades = await values(swaps);
  const annuity = (i) => trades[2 * i + 1].value - trades[2 * i].value;
  return volsBp.map((vol, i) => annuity(i) * bachelierPrice(0, 0, vol / 1e4, parseInt(vols[i].expiry), true));
}

const row = (title, figures, digits) => [title, ...figures.map((figure) => fixed(figure, digits))];
const table4 = [];
const inVols = [row("market", TABLE_5.vols.market)];
const inPrices = [
  row("market price, paper", TABLE_5.prices.market),
  row("market price, ours", await pricesOf(TABLE_5.vols.market)),
];
for (const [model, theirs] of Object.entries(TABLE_4)) {
  const options = { market: { ...pricing.market, vols }, model, swaptions: TABLE_5.swaptions };
  const [given, fitted] = [await calibrate({ ...options, ...theirs }), await calibrate(options)];
  const volsOf = ({ fit }) => fit.map(({ modelVolBp }) => modelVolBp);
  table4.push(
    ...Object.keys(theirs).map((name) => row(`${model} ${name}`, [fitted.parameters[name], theirs[name]], 3)),
  );
  inVols.push(
    row(`${model}, paper`, TABLE_5.vols[model]),
    row(`${model}, its parameters`, volsOf(given)),
    row(`${model}, our fit`, volsOf(fitted)),
  );
  inPrices.push(
    row(`${model} price, paper`, TABLE_5.prices[model]),
    row(`${model} price, ours`, await pricesOf(volsOf(given))),
  );
}
printRows(
  "Table 4: constant parameters, fitted to five swaptions of Table A.7",
  ["", "ours", "paper"],
  table4,
  "We minimise the misses in volatility, with equal weights. The paper does not say what it minimised.",
);
printRows("Table 5: normal volatilities, in bp", ["", ...TABLE_5.swaptions], inVols);
printRows(
  "Table 5: prices under the paper's parameters, in bp",
  ["", ...TABLE_5.swaptions],
  inPrices,
  "We differ by the parameters' rounding, and by the curve.",
);

await printHedges();
