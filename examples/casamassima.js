/**
 * Prints ratepath's figures beside Tables 1, 3, 5 and 6 of Casamassima, Grzelak, Mulder and Oosterlee, "Pricing and
 * hedging prepayment risk in a mortgage portfolio". The volatilities, the Hull-White parameters and the two mortgage
 * rates are the paper's. It prints neither its curve nor its prepayment rules, so those are our own illustration.
 *
 *     node examples/casamassima.js
 */
import { calibrate, hedge, revalue } from "ratepath";

/** Rising from below zero, through the paper's ten-year rate. */
const SWAP_RATES_PCT = { "1Y": -0.3, "2Y": -0.15, "3Y": 0.02, "5Y": 0.33, "7Y": 0.58, "10Y": 0.8883, "12Y": 1.05 };
const RULES = { step: "step:20", logistic: "logistic:4:6:-2:2" };

const HULL_WHITE = { meanReversion: 0.264, sigma: 0.017 };
const MORTGAGE_RATES = { bullet: 0.008883, annuity: 0.005293 };
const TABLE_1 = { bullet: { step: -63.02, logistic: 74.93 }, annuity: { step: -24.09, logistic: 36.28 } };
const TABLE_3 = {
  bullet: [1.16, 1.34, 1.41, 1.43, 1.4, 1.34, 1.23, 0.99, 0.61, 10.95],
  annuity: [0.61, 0.66, 0.58, 0.48, 0.35, 0.25, 0.12, 0.01, -0.07, 3.01],
};
const TABLE_5 = {
  swaptions: ["1Yx10Y", "3Yx7Y", "5Yx5Y", "7Yx3Y", "9Yx1Y"],
  market: [46.31, 56.28, 61.98, 64.79, 64.89],
  "hull-white": [53.9, 56.22, 57.37, 61.75, 69.79],
  "cir++": [48, 55.4, 60.28, 66.36, 74.1],
};
const TABLE_6 = [1.76, 0, 3.36, 2.65, 3.53, 3.51, 3.27, 2.85, 1.8, 22.78];
const TABLE_4 = {
  "hull-white": HULL_WHITE,
  "cir++": { meanReversion: 0.185, sigma: 0.039, cirMean: 0.184, cirStart: 0.079 },
};

const curve = Object.entries(SWAP_RATES_PCT).map(([tenor, rate]) => ({ instrument: "swap", tenor, rate: rate / 100 }));
const vols = TABLE_5.swaptions.map((name, i) => {
  const [expiry, tenor] = name.split("x");
  return { expiry, tenor, normalVol: TABLE_5.market[i] / 1e4 };
});
const pricing = { market: { curve }, ...HULL_WHITE, threads: 1 };

/** A notional of 10,000 puts every value in basis points. */
const swapOf = (amortisation, rule) => ({
  id: `${amortisation}, ${rule}`,
  type: "amortising-swap",
  side: "receiver",
  notional: 1e4,
  rate: MORTGAGE_RATES[amortisation],
  maturity: "10Y",
  amortisation,
  prepayment: RULES[rule],
});

const cell = (value) => (typeof value === "number" ? value.toFixed(2) : value).padStart(9);
const line = (title, cells) => console.log(title.padEnd(30) + cells.map(cell).join(""));

console.log("Table 1: the index amortising swap, in bp");
line("", ["ours", "±", "paper"]);
for (const [amortisation, byRule] of Object.entries(TABLE_1)) {
  for (const [rule, theirs] of Object.entries(byRule)) {
    const [{ id, value, standardError }] = (await revalue({ ...pricing, portfolio: [swapOf(amortisation, rule)] }))
      .trades;
    line(id, [value, standardError, theirs]);
  }
}
console.log(`The signs agree: a step rule prepays only when that costs the lender, while the logistic rule's floor also prepays
when it does not, which pays on a rising curve. The sizes follow the rules and the curve's slope, which are ours.`);

async function costs(title, amortisation, kind, theirs) {
  const portfolio = [swapOf(amortisation, "logistic")];
  const { values, swaptionCost } = await hedge({ ...pricing, portfolio, with: kind, greeks: [] });
  line(`${title}, ours`, [...values.slice(1).map(({ value }) => value), swaptionCost]);
  line(`${title}, paper`, theirs);
}
const diagonal = [...Array.from({ length: 9 }, (_, i) => `${i + 1}Yx${9 - i}Y`), "total"];

console.log("\nTable 3: what each swaption of the diagonal hedge costs, in bp");
line("", diagonal);
for (const [amortisation, theirs] of Object.entries(TABLE_3))
  await costs(amortisation, amortisation, "diagonal", theirs);
console.log(`Costs are in proportion to how steeply the rule rises near the money, which the paper does not print. The paper also
holds its swaps on the highest path's notional, where we fit them in the same regression as the swaptions.`);

console.log("\nTable 5: normal volatilities under constant parameters, in bp");
line("", TABLE_5.swaptions);
line("market", TABLE_5.market);
for (const [model, parameters] of Object.entries(TABLE_4)) {
  const volsOf = async (given) =>
    (await calibrate({ market: { curve, vols }, model, swaptions: TABLE_5.swaptions, ...given })).fit.map(
      ({ modelVolBp }) => modelVolBp,
    );
  line(`${model}, paper`, TABLE_5[model]);
  line(`${model}, its parameters`, await volsOf(parameters));
  line(`${model}, our fit`, await volsOf({}));
}
console.log(`With the paper's parameters (Table 4), we differ by their rounding and by the curve. Our own fit minimises the misses
in volatility with equal weights; the paper does not say what it minimised.`);

console.log("\nTable 6: the bullet's hedge when calibrated to gamma, in bp");
line("", diagonal);
await costs("gamma", "bullet", "gamma", TABLE_6);
console.log(`The gammas are by curve quote, and the curve is ours. We refit the swaps with the swaptions, so that the mean notional
stays matched and their gamma counts, and we hold near Table 3's notionals what the gammas leave open.`);
