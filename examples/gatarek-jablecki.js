// The experiments of Gatarek and Jabłecki, "Swap Rate à la Stock" (2020), on our own illustrative market.
//
//     node examples/gatarek-jablecki.js [HISTORY]
//
// HISTORY is a file of daily par rates for the test of the frozen curve. Without one, a synthetic history stands in.
import { readHistory, revalue } from "ratepath";
import { EXAMPLE_MARKET as market } from "../dist/src/book/example.js";
import { textTable } from "../dist/src/present/terminal.js";
import { resolveTrade } from "../dist/src/contracts/resolve/resolve.js";
import { buildMarket } from "../dist/src/market/market.js";
import { leastSquares } from "../dist/src/math/least-squares.js";
import { deviationOf, meanOf } from "../dist/src/math/statistics.js";
import { constantSlice } from "../dist/src/models/local-vol/surface.js";
import { rollingSwap } from "../dist/src/models/swap-stock/model.js";
import { solveSwapStock } from "../dist/src/methods/pde/swap-stock.js";
import { windowsOf } from "../dist/src/research/breakeven.js";
import { discountHistory, STARTS_PER_YEAR } from "../dist/src/research/forward-history.js";
import { fixed } from "../dist/src/math/figure-text.js";
import { tableOf } from "../dist/src/present/table.js";
import { syntheticHistory } from "./synthetic-history.js";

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
  fixed(value, 1) + (standardError > 0 ? ` ± ${fixed(standardError, 1)}` : "");
const show = (title, rows, columns) => console.log(`${title}\n\n${textTable(tableOf(rows, columns))}\n`);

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
show("Figure 8: the 11nc1 receiver in bp, by model, with the paper's mean reversion of 0.1%", strikes, [
  ["strike", (rate) => `${100 * rate}%`],
  ...byModel,
]);

const built = buildMarket(market);
const { option } = resolveTrade(bermudan(0.04), market, built);
const onMesh = (nodes, stepsPerYear) =>
  1e4 *
  solveSwapStock(rollingSwap(option, built.curve).process, [constantSlice(0.009)], option, built.curve, {
    nodes,
    stepsPerYear,
  });
show(
  "Figure 9: Crank–Nicolson's value by grid, at a volatility of 90 bp",
  [25, 50, 100, 400],
  [
    ["nodes", (nodes) => String(2 * nodes + 1)],
    ...[3, 12, 50].map((steps) => [`${steps} steps a year`, (nodes) => fixed(onMesh(nodes, steps), 3)]),
  ],
);

const reversions = [];
for (const meanReversion of [-0.03, 0, 0.03, 0.1, 0.2]) {
  const portfolio = [bermudan(0.04), bermudan(0.04, { type: "swaption" })];
  reversions.push({ meanReversion, trades: await values({ meanReversion, method: "pde", portfolio }) });
}
const PREMIUM = [
  ["Bermudan", ({ trades }) => shown(trades[0])],
  ["1x10 European", ({ trades }) => shown(trades[1])],
  ["premium", ({ trades }) => fixed(trades[0].value - trades[1].value, 1)],
];
show("Figure 2: Hull-White on the same Europeans, by mean reversion", reversions, [
  ["mean reversion", (row) => String(row.meanReversion)],
  ...PREMIUM,
]);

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
  const { forward } = rollingSwap(option, buildMarket(data).curve);
  const portfolio = [bermudan(forward(1)), bermudan(forward(1), { type: "swaption" })];
  const trades = await values({ market: data, model: "swap-stock", sigma: 0.009, method: "pde", portfolio });
  shapes.push({ name, drift: Math.log(forward(10) / forward(1)) / 9, trades });
}
show("Figure 11: the at-the-money exercise premium, by the curve's shape", shapes, [
  ["curve", ({ name }) => name],
  ["mean q − p", ({ drift }) => fixed(drift, 3)],
  ...PREMIUM,
]);

const file = process.argv[2];
const history = discountHistory(file ? await readHistory(file) : syntheticHistory(30, 0.007), 10);
const regressions = [1, 5].flatMap((ahead) => {
  const bond = (day, years) => history.discounts[day][STARTS_PER_YEAR * years];
  const windows = windowsOf(history, ahead, Infinity);
  if (windows.length < 3) return [];
  const forecasts = windows.map(({ first }) => bond(first, 10) / bond(first, ahead));
  const prices = windows.map(({ last }) => bond(last, 10 - ahead));
  const [intercept, slope] = leastSquares(
    forecasts.map((forecast) => [1, forecast]),
    prices,
  );
  const miss = Math.sqrt(meanOf(prices.map((price, i) => (price - forecasts[i]) ** 2))) / meanOf(prices);
  return [{ ahead, intercept, slope, miss, correlation: (slope * deviationOf(forecasts)) / deviationOf(prices) }];
});
show(`Figure 4: bond prices against their frozen forecasts, on ${file ?? "a synthetic history"}`, regressions, [
  ["bond", ({ ahead }) => `${10 - ahead}Y, ${ahead}Y ahead`],
  ["intercept", ({ intercept }) => fixed(intercept, 3)],
  ["slope", ({ slope }) => fixed(slope, 3)],
  ["correlation", ({ correlation }) => `${fixed(100 * correlation, 0)}%`],
  ["forecast's error", ({ miss }) => `${fixed(100 * miss, 1)}%`],
  ["the paper's, 1961–2018", ({ ahead }) => (ahead === 1 ? "93% and 10%" : "58% and 13%")],
]);
