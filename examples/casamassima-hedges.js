/** Section 4 of Casamassima et al.: the static hedges. Values are in bp of notional. */
import { hedge, revalue } from "ratepath";
import { TABLE_3, TABLE_6 } from "./casamassima-figures.js";
import { pricing, RULES, swapOf, vols } from "./casamassima-inputs.js";
import { fixed, percent, printRows, printTable } from "./print.js";

const LOANS = ["bullet", "annuity"];
const DIAGONAL = [...Array.from({ length: 9 }, (_, i) => `${i + 1}Yx${9 - i}Y`), "total"];

const found = new Map();

/** Several figures show the same hedge, so each is fitted once. */
function hedgeOf(amortisation, kind, rule = "logistic") {
  const key = `${amortisation} ${kind} ${rule}`;
  const portfolio = [swapOf(amortisation, RULES[rule])];
  if (!found.has(key)) found.set(key, hedge({ ...pricing, portfolio, with: kind, greeks: [] }));
  return found.get(key);
}

async function notionals() {
  const rows = [];
  for (const amortisation of LOANS) {
    for (const rule of Object.keys(RULES)) {
      rows.push({ name: `${amortisation} under ${rule}`, ...(await hedgeOf(amortisation, "diagonal", rule)) });
    }
  }
  printTable(
    "Figures 7, 10 and 11: the notional's mean, and its root mean square distance from the hedge's",
    rows,
    [
      ["", ({ name }) => name],
      ...[3, 6, 9].map((year) => [`mean after ${year}Y`, ({ profile }) => fixed(profile[year].meanNotional, 0)]),
      ["under swaps", ({ linearResidual }) => fixed(linearResidual, 1)],
      ["with nine swaptions", ({ residual }) => fixed(residual, 1)],
    ],
    "The paper plots these paths. As there, the annuity's lie closer together than the bullet's.",
  );

  const means = rows[0].profile.map(({ meanNotional }) => meanNotional / 1e4);
  const kept = means.at(-1) ** (1 / (means.length - 1));
  printTable(
    `Figure 8: the bullet's mean notional under the step rule, beside a constant CPR of ${percent(1 - kept)}`,
    [1, 3, 5, 7, 9],
    [
      ["years", String],
      ["mean", (year) => percent(means[year], 1)],
      ["constant CPR", (year) => percent(kept ** year, 1)],
    ],
    "The paper's constant CPR follows its mean. On our rising curve, the loan is prepaid more in its first years.",
  );
}

async function costs(title, amortisation, kind, theirs) {
  const { values, swaptionCost } = await hedgeOf(amortisation, kind);
  const ours = [...values.slice(1).map(({ value }) => value), swaptionCost];
  return Object.entries({ ours, paper: theirs }).map(([whose, all]) => [
    `${title}, ${whose}`,
    ...all.map((one) => fixed(one)),
  ]);
}

const largestError = ({ valueErrors }) => Math.max(...valueErrors.map(({ hedged }) => Math.abs(hedged)));

async function strategies() {
  const rows = [];
  for (const kind of ["swaps", "single", "diagonal", "triangle"]) {
    const errors = [];
    for (const amortisation of LOANS) errors.push(fixed(largestError(await hedgeOf(amortisation, kind))));
    rows.push([kind, ...errors]);
  }
  printRows(
    "Figure 12: the largest gap, over the years, between the mean values of the swap and of its hedge",
    ["hedge", ...LOANS],
    rows,
    "The paper finds that one swaption covers half of the risk, and that nine are the best compromise.",
  );
}

/** The Greeks of the swap, and of each hedge. Their `scale` makes them alike in sign, on a notional of a million. */
async function greeksOf(amortisation, kinds, options) {
  const books = { swap: [swapOf(amortisation, RULES.logistic)] };
  for (const kind of kinds) books[kind] = (await hedgeOf(amortisation, kind)).instruments;
  const columns = [];
  for (const [name, portfolio] of Object.entries(books)) {
    const { total } = await revalue({ ...pricing, portfolio, ...options });
    columns.push({ name: `${amortisation}: ${name}`, total, scale: name === "swap" ? 100 : -100 });
  }
  return columns;
}

function printProfile(title, columns, greek, digits, note) {
  const cells = columns.map(({ name, total, scale }) => [
    name,
    (bucket) => fixed(scale * total[greek].buckets[bucket], digits),
  ]);
  printTable(title, Object.keys(columns[0].total[greek].buckets), [["quote", String], ...cells], note);
}

async function greeks() {
  const calibrated = { market: { ...pricing.market, vols }, sigma: undefined, greeks: ["vega"] };
  const [byRate, byVol] = [[], []];
  for (const amortisation of LOANS) {
    byRate.push(...(await greeksOf(amortisation, ["swaps", "diagonal"], { greeks: ["delta", "gamma"] })));
    byVol.push(...(await greeksOf(amortisation, ["diagonal"], calibrated)));
  }
  printProfile(
    "Figure 13: delta on a million, per bp",
    byRate,
    "delta",
    1,
    "As in the paper, the bullet's lies mostly at ten years, and both hedges follow it.",
  );
  printProfile(
    "Figure 14: gamma on a million, per bp²",
    byRate,
    "gamma",
    3,
    "As in the paper, the annuity's is small, and swaptions follow the bullet's better than swaps.",
  );
  printProfile(
    "Figure 15: vega on a million, per bp",
    byVol,
    "vega",
    1,
    "Swaps have none. Here the volatility is fitted to each trade's swaptions, where the paper refits two constants.",
  );
}

async function gammaHedges() {
  const kinds = ["diagonal", "average", "gamma"];
  const [swap, ...hedges] = await greeksOf("bullet", kinds, { greeks: ["gamma"] });
  const gammas = ({ total, scale }) =>
    [total.gamma.parallel, ...Object.values(total.gamma.buckets)].map((one) => scale * one);
  const rows = [];
  for (const [i, kind] of kinds.entries()) {
    const miss = Math.hypot(...gammas(hedges[i]).map((gamma, j) => gamma - gammas(swap)[j]));
    rows.push([
      `with ${kind}`,
      percent(miss / Math.hypot(...gammas(swap)), 0),
      fixed(largestError(await hedgeOf("bullet", kind))),
    ]);
  }
  printRows(
    "Figure 16: the bullet's gamma that is left open, and the largest gap in value",
    ["", "gamma", "value"],
    rows,
    "The paper's average keeps the gap in value below 5 bp.",
  );
}

export async function printHedges() {
  await notionals();
  const table3 = [];
  for (const name of LOANS) table3.push(...(await costs(name, name, "diagonal", TABLE_3[name])));
  printRows(
    "Table 3: what each swaption of the diagonal hedge costs",
    ["", ...DIAGONAL],
    table3,
    `Costs are in proportion to how steeply the rule rises near the money. The paper holds its swaps on the highest path's
notional, where we fit them in the same regression as the swaptions.`,
  );
  await strategies();
  await greeks();
  printRows(
    "Table 6: the bullet's hedge when calibrated to gamma",
    ["", ...DIAGONAL],
    await costs("gamma", "bullet", "gamma", TABLE_6),
    `The gammas are by curve quote, and the curve is ours. We refit the swaps with the swaptions, so that the mean notional
stays matched and their gamma counts. What the gammas leave open, we hold near Table 3's notionals.`,
  );
  await gammaHedges();
}
