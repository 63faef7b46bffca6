// The experiments of Gatarek and Jabłecki, "Swap Rate à la Stock" (2020), on our own illustrative market.
//
//     node examples/gatarek-jablecki.js [HISTORY]
//
// HISTORY is a file of daily par rates for the test of the frozen curve. Without one, a synthetic history stands in.
import { curve, readHistory, revalue } from "ratepath";
import { exampleMarket } from "./market.js";
import { printTable } from "./print.js";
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
const shown = ({ value, standardError }) =>
  value.toFixed(1) + (standardError > 0 ? ` ± ${standardError.toFixed(1)}` : "");

const strikes = [0.02, 0.03, 0.04, 0.05, 0.06];
const models = {
  "swap-stock PDE": { model: "swap-stock", method: "pde" },
  "swap-stock MC": { model: "swap-stock" },
  Cheyette: { model: "cheyette", meanReversion: 0.001 },
  "Hull-White": { meanReversion: 0.001, method: "pde" },
};
const byModel = [];
for (const [name, options] of Object.entries(models)) {
  const trades = await values({ ...options, portfolio: strikes.map((rate) => bermudan(rate)) });
  byModel.push([name, (rate) => shown(trades[strikes.indexOf(rate)])]);
}
printTable("Figure 8: the 11nc1 receiver in bp, by model, with the paper's mean reversion of 0.1%", strikes, [
  ["strike", (rate) => `${100 * rate}%`],
  ...byModel,
]);

const meshes = [];
for (const stepFactor of [0.1, 0.2, 0.5, 1, 2]) {
  const options = { model: "swap-stock", method: "pde", sigma: 0.009, stepFactor };
  const [{ value }] = await values({ ...options, portfolio: [bermudan(0.04)] });
  meshes.push({ stepFactor, value });
}
printTable("Figure 9: Crank–Nicolson's value by grid, at a volatility of 90 bp", meshes, [
  ["nodes and steps", ({ stepFactor }) => `${stepFactor} × the usual`],
  ["value", ({ value }) => value.toFixed(3)],
]);

const reversions = [];
for (const meanReversion of [-0.03, 0, 0.03, 0.1, 0.2]) {
  const portfolio = [bermudan(0.04), bermudan(0.04, { type: "swaption" })];
  reversions.push({ meanReversion, trades: await values({ meanReversion, method: "pde", portfolio }) });
}
const PREMIUM = [
  ["Bermudan", ({ trades }) => shown(trades[0])],
  ["1x10 European", ({ trades }) => shown(trades[1])],
  ["premium", ({ trades }) => (trades[0].value - trades[1].value).toFixed(1)],
];
printTable("Figure 2: Hull-White on the same Europeans, by mean reversion", reversions, [
  ["mean reversion", (row) => String(row.meanReversion)],
  ...PREMIUM,
]);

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
printTable("Figure 11: the at-the-money exercise premium, by the curve's shape", shapes, [
  ["curve", ({ name }) => name],
  ["mean q − p", ({ drift }) => drift.toFixed(3)],
  ...PREMIUM,
]);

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
