/**
 * Prints ratepath's figures beside the tables of Kuijpers's thesis. docs/lattices.md discusses the differences.
 *
 *     node examples/kuijpers.js FOLDER [TABLE …]
 *
 * FOLDER holds the quotes of the thesis's Table 2.1 as curve-2000-02-29.csv, curve-2001-02-15.csv and
 * curve-2001-07-02.csv. Without a list of tables, all are printed.
 */
import { join } from "node:path";
import { curve, fairRate, InputError, readCurve } from "ratepath";
import { DAYS, TABLES } from "./kuijpers-figures.js";
import { printLines } from "./print.js";

const AMORTISATIONS = ["annuity", "linear", "bullet"];
const BANDWIDTH = 0.0125;

const solved = new Map();

/** A 30-year monthly loan. Several tables show the same one, so each is solved once. */
function solve(day, { factors = 1, stepsPerYear = 12, ...loan }) {
  const latticeVol = factors === 1 ? [day.oneFactor[stepsPerYear]] : day.twoFactors;
  const options = { model: "bdt", latticeVol, stepsPerYear, term: "30Y", amortisation: "annuity", ...loan };
  const key = JSON.stringify([day.date, options]);
  if (!solved.has(key)) solved.set(key, fairRate({ market: day.market, ...options }));
  return solved.get(key);
}

const percent = async (day, loan, figure = "fairRate") => 100 * (await solve(day, loan))[figure];

const CALLS = {
  NC: {},
  REC: { reconsideration: "2Y" },
  // One part of the allowance is within 0.03 bp of any finer split on these loans.
  PC: { prepayment: "partial:20", bounds: true, allowanceParts: 1, balanceIntervals: 60 },
  FC: { prepayment: "optimal" },
};

const ALLOWANCES = { "∞": "none", 10: "partial:10", 5: "partial:20", 1: "optimal" };
const COUNTS = ["∞", 10, 5, 1];

/** The thesis's loans pay at each step of the lattice. Ours pay monthly, so their rates are compounded as its are. */
const chapter5 = (stepsPerYear) => ({
  title: `interest-only loans with N allowances, ${stepsPerYear} steps a year`,
  columns: ["10Y", "5Y"].flatMap((term) => COUNTS.map((count) => `${term} N=${count}`)),
  digits: 3,
  row: (day) =>
    ["10Y", "5Y"].flatMap((term) =>
      COUNTS.map(async (count) => {
        const loan = await solve(day, { term, amortisation: "bullet", prepayment: ALLOWANCES[count], stepsPerYear });
        return 100 * stepsPerYear * ((1 + loan.fairRate / 12) ** (12 / stepsPerYear) - 1);
      }),
    ),
});

const chapter6 = (fixedPeriod) => ({
  title: `bounds for a 20% allowance, ${fixedPeriod} fixed, and the fair rate between them`,
  groups: ["annuity", "linear"].map((amortisation) => ({ amortisation })),
  columns: ["LB", "UB", "LB 1%", "UB 1%", "fair", "fair 1%"],
  row(day, group) {
    const figure = (name, commission) => percent(day, { fixedPeriod, ...group, commission, ...CALLS.PC }, name);
    const bounds = [0, 0.01].flatMap((paid) => [figure("lowerBound", paid), figure("interestOnlyRate", paid)]);
    return [...bounds, figure("fairRate", 0), figure("fairRate", 0.01)];
  },
});

const chapter7 = (title, columns, loan, commissions = [0, 0.01]) => ({
  title,
  groups: commissions.flatMap((commission) => AMORTISATIONS.map((amortisation) => ({ amortisation, commission }))),
  columns,
  row: (day, group) => columns.map((call) => percent(day, { ...loan, ...group, ...CALLS[call] })),
});

const LAYOUTS = {
  2.2: {
    title: "spline coefficients",
    columns: ["alpha1", "alpha2", "alpha3", "alpha4", "alpha5", "alpha6", "sumOfSquares"],
    format: (value) => value.toExponential(2),
    row: ({ market }) => LAYOUTS[2.2].columns.map((name) => curve({ market }).parameters[name]),
  },
  5.1: chapter5(12),
  5.2: chapter5(24),
  5.3: chapter5(48),
  6.1: chapter6("5Y"),
  6.2: chapter6("10Y"),
  7.1: chapter7("10Y fixed; the thesis's amortising PC are lower bounds", Object.keys(CALLS), { fixedPeriod: "10Y" }),
  7.2: chapter7("5Y fixed; the thesis's amortising PC are lower bounds", Object.keys(CALLS), { fixedPeriod: "5Y" }),
  7.3: chapter7("two-sided bandwidth", ["NC", "REC", "FC"], { fixedPeriod: "10Y", bandwidth: BANDWIDTH }, [0]),
  7.4: chapter7("10Y fixed, two factors", ["NC", "REC", "FC"], { fixedPeriod: "10Y", factors: 2 }),
  7.5: chapter7("5Y fixed, two factors", ["NC", "REC", "FC"], { fixedPeriod: "5Y", factors: 2 }),
  7.6: {
    title: "fair rates, and the lender's margin over them",
    columns: ["VAR", "5Y", "10Y", "BW", "VAR margin", "5Y margin", "10Y margin", "BW margin"],
    /** The thesis prints pairs of an observed and a fair rate. */
    theirs: (pairs) => [...[1, 3, 5, 7].map((i) => pairs[i]), ...[1, 3, 5, 7].map((i) => pairs[i - 1] - pairs[i])],
    async row(day, _, pairs) {
      const fixed = (fixedPeriod) => ({ fixedPeriod, amortisation: "bullet", commission: 0.01, ...CALLS.PC });
      const band = { fixedPeriod: "10Y", bandwidth: BANDWIDTH, bandwidthSides: 1 };
      const loans = [{ fixedPeriod: "1M" }, fixed("5Y"), fixed("10Y"), band];
      const rates = await Promise.all(loans.map((loan) => percent(day, loan)));
      return [...rates, ...rates.map((rate, i) => pairs[2 * i] - rate)];
    },
  },
  7.7: {
    title: "the fair rate's volatility over one month",
    columns: ["10Y", "5Y"].flatMap((fixed) =>
      ["", " 1%"].flatMap((paid) => [`${fixed} NC${paid}`, `${fixed} FC${paid}`]),
    ),
    digits: 3,
    row: (day) =>
      ["10Y", "5Y"].flatMap((fixedPeriod) =>
        [0, 0.01].flatMap((commission) =>
          [CALLS.NC, CALLS.FC].map((call) =>
            percent(day, { fixedPeriod, commission, ...call, rateVolatility: true }, "rateVolatility"),
          ),
        ),
      ),
  },
};

async function printTable(name, days) {
  const { title, groups = [{}], columns, row, digits = 2, format, theirs = (figures) => figures } = LAYOUTS[name];
  const lines = [["", ...columns]];
  for (const group of groups) {
    for (const day of days) {
      const printed = TABLES[name][lines.length - 1];
      const thesis = theirs(printed).map((value) => ` (${format?.(value) ?? value.toFixed(digits)})`);
      const ours = await Promise.all(await row(day, group, printed));
      const label = [day.date, group.amortisation, group.commission ? "1%" : ""].filter(Boolean).join(" ");
      lines.push([label, ...ours.map((value, i) => (format?.(value) ?? value.toFixed(3)) + (thesis[i] ?? ""))]);
    }
  }
  console.log(`\nTable ${name}: ${title}`);
  printLines(lines);
}

async function main([folder, ...names]) {
  if (!folder || !names.every((name) => Object.hasOwn(LAYOUTS, name))) {
    throw new InputError(
      `usage: node examples/kuijpers.js FOLDER [TABLE …], with tables among ${Object.keys(LAYOUTS).join(" ")}`,
    );
  }
  const days = [];
  for (const day of DAYS) {
    const quotes = await readCurve(join(folder, `curve-${day.date}.csv`));
    days.push({ ...day, market: { curve: quotes, conventions: "plain-act360", fit: "spline" } });
  }
  console.log("ratepath's figures, with Kuijpers's in brackets. Rates are in percent; 1% marks a commission.");
  console.log("NC: non-callable. REC: callable in the last two years. PC: 20% a year. FC: fully callable.");
  for (const name of names.length > 0 ? names : Object.keys(LAYOUTS)) await printTable(name, days);
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
