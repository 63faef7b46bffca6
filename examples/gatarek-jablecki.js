// The experiments of Gatarek and Jabłecki, "Swap Rate à la Stock" (2020), on our own illustrative market.
//
//     node examples/gatarek-jablecki.js [HISTORY]
//
// HISTORY is a file of daily par rates for the test of the frozen curve. Without one, a synthetic history stands in.
import { bachelierPrice, blackVol, calibrate, curve, readHistory, revalue, simulate } from "ratepath";
import { exampleMarket } from "./market.js";
import { fixed, percent, printTable, withError } from "./print.js";
import { syntheticHistory } from "./synthetic-history.js";

const market = await exampleMarket();

/** The 11nc1 receiver, with a notional that makes values read in basis points. */
const bermudan = (rate, terms) => ({
  id: `${rate} ${terms?.type}`,
  type: "bermudan",
  side: "receiver",
  notional: 1e4,
  rate,
  start: "1Y",
  maturity: "11Y",
  ...terms,
});
const values = async (options) => (await revalue({ market, threads: 1, ...options })).trades;

console.log(`\
The paper's market, USD on 5 October 2016, is not printed, and most of its results are plots. So the market is ours, and
each table is followed by what the paper says. Its Figure 1 is of options on a stock index, which ratepath does not value.
`);

const monthly = { market, model: "swap-stock", horizon: "10Y", maturity: "11Y" };
const { times, discounts, paths } = await simulate({ ...monthly, sigma: 0.009, paths: 4 });
const [{ rates: forwards }] = (await simulate({ ...monthly, sigma: 0, paths: 1 })).paths;
const YEARS = ["years", (month) => fixed(times[month], 1)];
printTable(
  "Figure 5: paths of the swap rate to year 11, at a volatility of 90 bp",
  [0, 24, 48, 72, 96, 120],
  [
    YEARS,
    ["forward", (month) => percent(forwards[month])],
    ...paths.map(({ rates }, i) => [`path ${i + 1}`, (month) => percent(rates[month])]),
  ],
);

const { fit, parameters } = await calibrate({ market, model: "swap-stock", maturity: "11Y" });
const inBlack = ({ offsetBp, marketVolBp }, forward = forwards[12]) => {
  const strike = forward + offsetBp / 1e4;
  return blackVol(bachelierPrice(forward, strike, marketVolBp / 1e4, 1, true), forward, strike, 1, true);
};
printTable(
  "Figure 3: the 1x10 smile in both conventions",
  fit.filter(({ expiry }) => expiry === "1Y"),
  [
    ["offset", ({ offsetBp }) => `${fixed(offsetBp, 0)} bp`],
    ["Bachelier bp", ({ marketVolBp }) => fixed(marketVolBp, 1)],
    ["Black", (quote) => percent(inBlack(quote), 1)],
  ],
);

/** The local volatility at the knot nearest an offset. */
function localVol({ expiry, offsetBp }) {
  const { statesBp, volsBp } = parameters.localVols.find(({ toYears }) => `${toYears}Y` === expiry);
  const distances = statesBp.map((state) => Math.abs(state - offsetBp));
  return volsBp[distances.indexOf(Math.min(...distances))];
}
printTable(
  "Figure 6: the co-terminals' implied and local volatilities, in bp",
  fit.filter(({ expiry, offsetBp }) => ["1Y", "5Y", "10Y"].includes(expiry) && Math.round(offsetBp) % 200 === 0),
  [
    ["swaption", ({ expiry, tenor, offsetBp }) => `${expiry}x${tenor} at ${fixed(offsetBp, 0)} bp`],
    ["quoted", ({ marketVolBp }) => fixed(marketVolBp, 1)],
    ["the model's", ({ modelVolBp }) => fixed(modelVolBp, 1)],
    ["local", (quote) => fixed(localVol(quote), 1)],
  ],
);

const toMaturity = (await simulate({ ...monthly, horizon: "11Y", sigma: 0, paths: 1 })).discounts;
const slopeOfLog = (values, month) => 6 * Math.log(values[month + 1] / values[month - 1]);
const p = (month) => (-slopeOfLog(discounts, month) * discounts[month]) / (discounts[month] - toMaturity.at(-1));
const q = (month) => {
  const later = toMaturity.slice(month);
  return (12 * later[0]) / (later.reduce((sum, discount) => sum + discount) - (later[0] + later.at(-1)) / 2);
};
printTable(
  "Figure 7: the swap rate's own short rate q and dividend yield p",
  [6, 30, 54, 78, 102, 114],
  [
    YEARS,
    ["q", (month) => percent(q(month))],
    ["p", (month) => percent(p(month))],
    ["q − p", (month) => percent(q(month) - p(month))],
    ["our drift F′/F", (month) => percent(slopeOfLog(forwards, month))],
  ],
  "As in the paper, both rise together towards the maturity. Its swap pays continuously, and ours yearly.",
);

const strikes = [0.02, 0.03, 0.04, 0.05, 0.06];
/** The paper regresses on a cubic, over 20,000 paths of monthly steps. */
const PAPER_PATHS = { degree: 3, paths: 20_000, stepFactor: 0.25 };
const models = {
  "swap-stock PDE": { model: "swap-stock", method: "pde" },
  "swap-stock MC": { model: "swap-stock", ...PAPER_PATHS },
  "moving annuity": { model: "swap-stock", annuity: "moving", method: "pde" },
  Cheyette: { model: "cheyette", meanReversion: 0.001 },
  "Hull-White": { meanReversion: 0.001, method: "lattice" },
};
const byModel = [];
for (const [name, options] of Object.entries(models)) {
  const trades = await values({ ...options, portfolio: strikes.map((rate) => bermudan(rate)) });
  byModel.push([name, (rate) => withError(trades[strikes.indexOf(rate)])]);
}
printTable(
  "Figure 8: the 11nc1 receiver in bp, by model, with the paper's mean reversion of 0.1%",
  strikes,
  [["strike", (rate) => `${100 * rate}%`], ...byModel],
  "The paper finds its four models closely aligned. The moving annuity is our own addition.",
);

const meshes = [];
for (const stepFactor of [0.1, 0.2, 0.5, 1, 2]) {
  const options = { model: "swap-stock", method: "pde", sigma: 0.009, stepFactor };
  const [{ value }] = await values({ ...options, portfolio: [bermudan(0.04)] });
  meshes.push({ stepFactor, value });
}
printTable(
  "Figure 9: Crank–Nicolson's value by grid, at a volatility of 90 bp",
  meshes,
  [
    ["nodes and steps", ({ stepFactor }) => `${stepFactor} × the usual`],
    ["value", ({ value }) => value.toFixed(3)],
    ["from the finest", ({ value }) => percent(value / meshes.at(-1).value - 1, 3)],
  ],
  "The paper's grids are all within 0.04% of its finest. The one that it prices on has 0.65 times our usual nodes.",
);

const reversions = [];
for (const meanReversion of [-0.03, 0, 0.03, 0.1, 0.2]) {
  const portfolio = [bermudan(0.04), bermudan(0.04, { type: "swaption" })];
  reversions.push({ meanReversion, trades: await values({ meanReversion, method: "pde", portfolio }) });
}
const PREMIUM = [
  ["Bermudan", ({ trades }) => withError(trades[0])],
  ["1x10 European", ({ trades }) => withError(trades[1])],
  ["premium", ({ trades }) => (trades[0].value - trades[1].value).toFixed(1)],
];
printTable(
  "Figure 2: Hull-White on the same Europeans, by mean reversion",
  reversions,
  [["mean reversion", (row) => String(row.meanReversion)], ...PREMIUM],
  "As in the paper, the Europeans leave the premium open, and mean reversion sets it.",
);

/** The par rate of the swap from `start` to the Bermudan's maturity. A swap's value is linear in its rate. */
async function forwardRate(data, start) {
  const portfolio = [0, 0.1].map((rate) => bermudan(rate, { type: "swap", start }));
  const [low, high] = await values({ market: data, portfolio });
  return (0.1 * low.value) / (low.value - high.value);
}

const SHAPES = {
  "steeply falling": [5.5, 4.5, 3.5],
  falling: [4.6, 4.2, 3.8],
  flat: [4, 4, 4],
  humped: [3.5, 4.4, 4],
  rising: [3.2, 3.7, 4.1],
  "steeply rising": [2, 3.2, 4.2],
};
const shapes = [];
for (const [name, rates] of Object.entries(SHAPES)) {
  const data = {
    curve: ["1Y", "5Y", "11Y"].map((tenor, i) => ({ instrument: "zero", tenor, rate: rates[i] / 100 })),
    interpolation: "linear-zero",
  };
  const first = await forwardRate(data, "1Y");
  const last = await forwardRate(data, "10Y");
  const portfolio = [bermudan(first), bermudan(first, { type: "swaption" })];
  const trades = await values({ market: data, model: "swap-stock", sigma: 0.009, method: "pde", portfolio });
  shapes.push({ name, drift: Math.log(last / first) / 9, trades });
}
printTable(
  "Figure 11: the at-the-money exercise premium, by the curve's shape",
  shapes,
  [["curve", ({ name }) => name], ["mean q − p", ({ drift }) => drift.toFixed(3)], ...PREMIUM],
  "As in the paper, the premium moves with q − p. The six curves are ours, in place of those that its Figure 10 plots.",
);

const file = process.argv[2];
const history = file ? await readHistory(file) : syntheticHistory(30, 0.007);

/** The discount factors of each month's first day that has these par rates, by the month's number and by tenor. */
const TENORS = ["1Y", "2Y", "5Y", "10Y"];
const months = new Map();
history.dates.forEach((date, day) => {
  const month = 12 * Number(date.slice(0, 4)) + Number(date.slice(5, 7));
  const rates = TENORS.map((tenor) => history.rates[day][history.tenors.indexOf(tenor)]);
  if (months.has(month) || rates.includes(undefined)) return;
  const { points } = curve({
    market: { curve: TENORS.map((tenor, i) => ({ instrument: "swap", tenor, rate: rates[i] })) },
  });
  const [one, , five, ten] = points.map(({ discount }) => discount);
  // The curve is log-linear between its quotes.
  months.set(month, { 1: one, 5: five, 9: five ** 0.2 * ten ** 0.8, 10: ten });
});

const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;
const covariance = (xs, ys) => mean(xs.map((x, i) => x * ys[i])) - mean(xs) * mean(ys);

const regressions = [1, 5].flatMap((ahead) => {
  const starts = [...months.keys()].filter((month) => months.has(month + 12 * ahead));
  if (starts.length < 3) return [];
  const forecasts = starts.map((month) => months.get(month)[10] / months.get(month)[ahead]);
  const prices = starts.map((month) => months.get(month + 12 * ahead)[10 - ahead]);
  const slope = covariance(forecasts, prices) / covariance(forecasts, forecasts);
  const intercept = mean(prices) - slope * mean(forecasts);
  const correlation = slope * Math.sqrt(covariance(forecasts, forecasts) / covariance(prices, prices));
  const miss = Math.sqrt(mean(prices.map((price, i) => (price - forecasts[i]) ** 2))) / mean(prices);
  return [{ ahead, intercept, slope, miss, correlation }];
});
printTable(`Figure 4: bond prices against their frozen forecasts, on ${file ?? "a synthetic history"}`, regressions, [
  ["bond", ({ ahead }) => `${10 - ahead}Y, ${ahead}Y ahead`],
  ["intercept", ({ intercept }) => intercept.toFixed(3)],
  ["slope", ({ slope }) => slope.toFixed(3)],
  ["correlation", ({ correlation }) => `${(100 * correlation).toFixed(0)}%`],
  ["forecast's error", ({ miss }) => `${(100 * miss).toFixed(1)}%`],
  ["the paper's, 1961–2018", ({ ahead }) => (ahead === 1 ? "93% and 10%" : "58% and 13%")],
]);
