/**
 * Prints ratepath's figures beside the tables of Kuijpers's thesis. docs/lattices.md discusses the differences.
 *
 *     node examples/kuijpers.js FOLDER [TABLE …]
 *
 * FOLDER holds the quotes of the thesis's Table 2.1 as curve-2000-02-29.csv, curve-2001-02-15.csv and
 * curve-2001-07-02.csv, and those of Table 2.4 as vols-2000-02-29.csv. test/reference/kuijpers is such a folder.
 * Without a list of tables, all are printed.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { curve, InputError, readCurve, readVols } from "ratepath";
import { CALIBRATION_EXPERIMENTS } from "./kuijpers-calibration.js";
import { DAYS, TABLES } from "./kuijpers-figures.js";
import { LOAN_EXPERIMENTS, solve } from "./kuijpers-loans.js";
import { printRows } from "./print.js";

const AMORTISATIONS = ["annuity", "linear", "bullet"];
const BANDWIDTH = 0.0125;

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

/** The same rates, less the non-callable loan's. */
const spreads = ({ title, columns, row }) => ({
  title: `spreads of ${title}`,
  columns: columns.filter((_, i) => i % COUNTS.length > 0),
  digits: 3,
  async row(day) {
    const rates = await Promise.all(row(day));
    return rates.flatMap((rate, i) => (i % COUNTS.length > 0 ? rate - rates[i - (i % COUNTS.length)] : []));
  },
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
    note: "The thesis uses real payment dates, and the coefficients are sensitive to them.",
    format: (value) => value.toExponential(2),
    row: ({ market }) => LAYOUTS[2.2].columns.map((name) => curve({ market }).parameters[name]),
  },
  5.1: chapter5(12),
  5.2: chapter5(24),
  5.3: chapter5(48),
  5.4: spreads(chapter5(12)),
  5.5: spreads(chapter5(24)),
  5.6: spreads(chapter5(48)),
  6.1: chapter6("5Y"),
  6.2: { ...chapter6("10Y"), note: "The thesis's lower bounds let only the 22 lowest nodes of a date prepay." },
  7.1: chapter7("10Y fixed; the thesis's amortising PC are lower bounds", Object.keys(CALLS), { fixedPeriod: "10Y" }),
  7.2: chapter7("5Y fixed; the thesis's amortising PC are lower bounds", Object.keys(CALLS), { fixedPeriod: "5Y" }),
  7.3: {
    ...chapter7("two-sided bandwidth", ["NC", "REC", "FC"], { fixedPeriod: "10Y", bandwidth: BANDWIDTH }, [0]),
    note: `We follow the rule of section 4.2.3, which does not give this table. Another does, within 3.2 bp: the loan follows the
one-month rate with a band of 0.5%, and is worth par a month after it first leaves the band. That band was found by search.`,
  },
  7.4: chapter7("10Y fixed, two factors", ["NC", "REC", "FC"], { fixedPeriod: "10Y", factors: 2 }),
  7.5: chapter7("5Y fixed, two factors", ["NC", "REC", "FC"], { fixedPeriod: "5Y", factors: 2 }),
  7.6: {
    title: "fair rates, and the lender's margin over them",
    columns: ["VAR", "5Y", "10Y", "BW", "VAR margin", "5Y margin", "10Y margin", "BW margin"],
    note: "VAR differs as Table 2.2 does, and BW as Table 7.3 does.",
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

async function printLayout(name, days) {
  const { title, groups = [{}], columns, row, digits = 2, format, note, theirs = (figures) => figures } = LAYOUTS[name];
  const lines = [];
  for (const group of groups) {
    for (const day of days) {
      const printed = TABLES[name][lines.length];
      const thesis = theirs(printed).map((value) => ` (${format?.(value) ?? value.toFixed(digits)})`);
      const ours = await Promise.all(await row(day, group, printed));
      const label = [day.date, group.amortisation, group.commission ? "1%" : ""].filter(Boolean).join(" ");
      lines.push([label, ...ours.map((value, i) => (format?.(value) ?? value.toFixed(3)) + (thesis[i] ?? ""))]);
    }
  }
  printRows(`Table ${name}: ${title}`, ["", ...columns], lines, note);
}

/** Chapter 3 needs the first day's swaptions. */
const withVols =
  (name, print) =>
  ([day]) =>
    day.market.vols ? print(day) : console.log(`${name} is left out: it needs Table 2.4, as vols-${day.date}.csv\n`);

const EXPERIMENTS = {
  ...Object.fromEntries(Object.keys(LAYOUTS).map((name) => [name, (days) => printLayout(name, days)])),
  ...Object.fromEntries(Object.entries(CALIBRATION_EXPERIMENTS).map(([name, print]) => [name, withVols(name, print)])),
  ...LOAN_EXPERIMENTS,
};

const chapterOf = (name) => Number(/\d/.exec(name));
const NAMES = Object.keys(EXPERIMENTS).sort((a, b) => chapterOf(a) - chapterOf(b));

async function readDay(folder, day) {
  const file = join(folder, `vols-${day.date}.csv`);
  const quotes = await readCurve(join(folder, `curve-${day.date}.csv`));
  const vols = existsSync(file) ? await readVols(file) : undefined;
  return { ...day, market: { curve: quotes, vols, conventions: "plain-act360", fit: "spline" } };
}

async function main([folder, ...names]) {
  if (!folder || !names.every((name) => NAMES.includes(name))) {
    throw new InputError(`usage: node examples/kuijpers.js FOLDER [TABLE …], with tables among ${NAMES.join(" ")}`);
  }
  const days = [];
  for (const day of DAYS) days.push(await readDay(folder, day));
  console.log(`\
ratepath's figures, with Kuijpers's in brackets. Rates are in percent; 1% marks a commission.
NC: non-callable. REC: callable in the last two years. PC: 20% a year. FC: fully callable.
1 June 2001 is left out: the thesis prints no quotes for it. Act/360, monthly compounding and a second factor without
eq. 3.21's √2 were chosen because they fit its tables.
`);
  for (const name of names.length > 0 ? names : NAMES) await EXPERIMENTS[name](days);
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
