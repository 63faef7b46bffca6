/** The loans of Kuijpers's thesis, and what it says of them outside its tables. */
import { fairRate, revalue } from "ratepath";
import { fixed, percent, printTable } from "./print.js";

const solved = new Map();

const latticeOf = (day, { factors = 1, stepsPerYear = 12 }) => ({
  model: "bdt",
  compounding: "monthly",
  latticeVol: factors === 1 ? [day.oneFactor[stepsPerYear]] : day.twoFactors,
  stepsPerYear,
});

/** A 30-year monthly loan. Several tables show the same one, so each is solved once. */
export function solve(day, loan) {
  const options = { ...latticeOf(day, loan), term: "30Y", amortisation: "annuity", ...loan };
  const key = JSON.stringify([day.date, options]);
  if (!solved.has(key)) solved.set(key, fairRate({ market: day.market, ...options }));
  return solved.get(key);
}

async function boundary([day]) {
  const loan = await solve(day, { fixedPeriod: "10Y", prepayment: "optimal", boundary: true });
  printTable(
    `Figure 4.1: the short rate below which an annuity at ${percent(loan.fairRate)} is prepaid, on ${day.date}`,
    loan.boundary.filter(({ time }) => Math.round(12 * time) % 12 === 0),
    [
      ["years", ({ time }) => fixed(time, 0)],
      ["short rate", ({ shortRate }) => percent(shortRate)],
    ],
    "The thesis's figure is a sketch, with no numbers.",
  );
}

async function priceByAllowance([day]) {
  const counts = { 1: "optimal", 2: "partial:50", 5: "partial:20", 10: "partial:10", 20: "partial:5", "∞": "none" };
  const loan = { type: "mortgage", notional: 1, maturity: "10Y", amortisation: "bullet" };
  const columns = [];
  for (const rate of [0.06, 0.065]) {
    const portfolio = Object.entries(counts).map(([id, prepayment]) => ({ ...loan, id, rate, prepayment }));
    const lattice = latticeOf(day, { stepsPerYear: 24 });
    const { trades } = await revalue({ market: day.market, ...lattice, portfolio, threads: 1 });
    columns.push([`at ${percent(rate, 1)}`, (count) => fixed(trades.find(({ id }) => id === count).value, 4)]);
  }
  printTable(
    `Figure 5.3: the price of a ten-year interest-only loan with N allowances, on ${day.date}`,
    Object.keys(counts),
    [["N", String], ...columns],
    "The thesis plots these: they rise fastest where N is small, and more at the higher rate.",
  );
}

async function linearProgram([day]) {
  const loan = { term: "3Y", frequency: "quarterly", prepayment: "partial:20" };
  const options = { market: day.market, ...latticeOf(day, {}), stepsPerYear: 4, amortisation: "annuity", ...loan };
  const program = await fairRate({ ...options, method: "lp" });
  const { fairRate: dynamic } = await fairRate({ ...options, allowanceParts: 16 });
  const rates = { "the primal": program.lowerBound, "the dual": program.upperBound, "dynamic programming": dynamic };
  printTable(
    `Section 6.4: a three-year quarterly annuity with a 20% allowance, on ${day.date}`,
    Object.entries(rates),
    [
      ["by", ([name]) => name],
      ["fair rate", ([, rate]) => percent(rate, 4)],
    ],
    "The loan is ours. The thesis's have too many paths for its program, so it prints only the bounds of Tables 6.1 and 6.2.",
  );
}

async function earlyRights(days) {
  const rows = [];
  for (const [lastCall, commission, theirs] of [
    ["1Y", 0, 16],
    ["2Y", 0, 9],
    ["1Y", 0.01, 16],
    ["2Y", 0.01, 8],
  ]) {
    let gap = 0;
    for (const day of days) {
      const loan = { fixedPeriod: "10Y", commission, prepayment: "optimal" };
      gap += ((await solve(day, loan)).fairRate - (await solve(day, { ...loan, lastCall })).fairRate) / days.length;
    }
    rows.push({ lastCall, commission, theirs, gap });
  }
  printTable(
    "Section 7.2: how far below a fully callable annuity's rate lies that of one that is callable only at first",
    rows,
    [
      ["callable for", ({ lastCall, commission }) => lastCall + (commission ? " 1%" : "")],
      ["bp", ({ gap, theirs }) => `${fixed(1e4 * gap, 1)} (${theirs})`],
    ],
    "Ours is the mean over three days. The thesis's is over four, and it does not say over which loans.",
  );
}

async function resetRates([day]) {
  const loan = await solve(day, { fixedPeriod: "5Y", resetRates: true });
  const above = (level) =>
    loan.resetRates.reduce((sum, { rate, probability }) => sum + (rate > level) * probability, 0);
  const nearest = loan.resetRates.findLast(({ rate }) => rate <= 0.1);
  printTable(
    `Figure 7.1: the rate of an annuity after its reset in five years, on ${day.date}`,
    [
      ["the first rate", loan.fairRate, "5.3"],
      ["the chance of a higher one", above(loan.fairRate), "82"],
      ["the chance of 10% or more", above(0.1), "almost 5"],
    ],
    [
      ["", ([name]) => name],
      ["%", ([, ours, theirs]) => `${fixed(100 * ours, 1)} (${theirs})`],
    ],
    `The lattice's nodes lie far apart: the next one below 10% is at ${percent(nearest.rate)}, and has a chance of ${percent(nearest.probability, 1)}.`,
  );
}

/** Each prints its figure or section, given all the days. */
export const LOAN_EXPERIMENTS = {
  "figure-4.1": boundary,
  "figure-5.3": priceByAllowance,
  "section-6.4": linearProgram,
  "section-7.2": earlyRights,
  "figure-7.1": resetRates,
};
