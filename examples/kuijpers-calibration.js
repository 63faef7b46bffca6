/**
 * Chapters 2 and 3 of Kuijpers's thesis, on 29 February 2000: the one day whose volatilities it prints. It fits 62
 * swaptions and prints 15 of them (Table 2.4), so our fits and errors are on those 15.
 */
import { calibrate, revalue } from "ratepath";
import { CALIBRATIONS, SWAP_RATES_PCT, TWO_FACTOR_CALIBRATIONS } from "./kuijpers-figures.js";
import { fixed, percent, printTable } from "./print.js";

const MODELS = ["bdt", "ho-lee"];
const FORMS = ["constant", "sqrt", "exp"];
const STEPS_PER_YEAR = [12, 24, 48];

const lattice = ({ market }, options) => calibrate({ market, maturity: "10Y", compounding: "monthly", ...options });

/** A lattice with the thesis's own parameters. */
const theirs = (day, model, form, stepsPerYear) =>
  lattice(day, { model, stepsPerYear, latticeVol: CALIBRATIONS[model][form][stepsPerYear].latticeVol });

const shortened = (latticeVol) => latticeVol.replace(/\d[\d.]*(e-?\d+)?/g, (number) => +(+number).toPrecision(3));

async function swapRates({ market }) {
  const swap = (years, rate) => ({
    id: `${years} ${rate}`,
    type: "swap",
    side: "receiver",
    notional: 1,
    rate,
    maturity: `${years}Y`,
  });
  const portfolio = SWAP_RATES_PCT.flatMap((_, i) => [swap(i + 1, 0), swap(i + 1, 1)]);
  const { trades } = await revalue({ market, portfolio, threads: 1 });
  // A swap's value is linear in its rate. The quotes accrue Act/360.
  const parRate = (i) => ((360 / 365) * trades[2 * i].value) / (trades[2 * i].value - trades[2 * i + 1].value);
  printTable(
    "Table 2.3: the swap rates that the spline gives back",
    [...SWAP_RATES_PCT.keys()],
    [
      ["maturity", (i) => `${i + 1}Y`],
      ["rate", (i) => `${fixed(100 * parRate(i), 3)} (${fixed(SWAP_RATES_PCT[i], 3)})`],
    ],
    "On Act/360, the one-year swap and the twelve-month deposit disagree, and our spline passes between them.",
  );
}

async function pricingErrors(day) {
  const columns = [];
  for (const model of MODELS) {
    for (const form of FORMS) {
      const cells = {};
      for (const steps of STEPS_PER_YEAR) {
        const { meanPriceError } = await theirs(day, model, form, steps);
        cells[steps] = `${fixed(100 * meanPriceError)} (${fixed(CALIBRATIONS[model][form][steps].errorPct)})`;
      }
      columns.push([`${model} ${form}`, (steps) => cells[steps]]);
    }
  }
  printTable(
    "Table 3.1: the mean price error of the thesis's parameters, on 15 swaptions (on its 62)",
    STEPS_PER_YEAR,
    [["steps a year", String], ...columns],
  );
}

const FIT_COLUMNS = [
  ["model", ({ fit }) => fit.model],
  ["our fit to 15 swaptions", ({ fit }) => shortened(fit.latticeVol)],
  ["error", ({ fit }) => percent(fit.meanPriceError)],
  ["the thesis's, to 62", ({ given }) => shortened(given.latticeVol)],
  ["its error on the 15", ({ given }) => percent(given.meanPriceError)],
];

const parameters = (table, form) => async (day) => {
  const rows = [];
  for (const model of MODELS) {
    rows.push({ fit: await lattice(day, { model, latticeVol: form }), given: await theirs(day, model, form, 12) });
  }
  printTable(`Table ${table}: the parameters of the ${form} volatility, with monthly steps`, rows, FIT_COLUMNS);
};

async function twoFactorErrors(day) {
  const rows = [];
  for (const { errorPct, ...given } of TWO_FACTOR_CALIBRATIONS) {
    rows.push({ errorPct, ...(await lattice(day, { model: "bdt", ...given })) });
  }
  printTable("Table 3.5: the mean price error of its two-factor parameters, on 15 swaptions (on its 62)", rows, [
    ["steps a year", ({ stepsPerYear }) => String(stepsPerYear)],
    ["error", ({ meanPriceError, errorPct }) => `${fixed(100 * meanPriceError)} (${fixed(errorPct)})`],
  ]);
}

async function twoFactorParameters(day) {
  const fit = await lattice(day, { model: "bdt", latticeVol: "sqrt", factors: 2 });
  const given = await lattice(day, { model: "bdt", latticeVol: day.twoFactors });
  printTable("Table 3.6: the parameters of two factors, with monthly steps", [{ fit, given }], FIT_COLUMNS);
}

async function errorsBySwaption(day) {
  const { fit } = await theirs(day, "bdt", "sqrt", 48);
  printTable(
    "Figure 3.5: each swaption's price error under the thesis's weekly bdt, and that in volatility (Figure 3.6)",
    fit,
    [
      ["swaption", ({ expiry, tenor }) => `${expiry}x${tenor}`],
      ["price error", ({ priceError }) => percent(priceError, 1)],
      ["normal volatility bp", ({ modelVolBp, marketVolBp }) => fixed(modelVolBp - marketVolBp, 1)],
    ],
    "The thesis plots these. It finds short options on long swaps too dear, and long options on short swaps too cheap.",
  );
}

const FACTOR_FIGURES = [
  ["100 σ", ({ volatility }) => fixed(100 * volatility)],
  ["scale", ({ scale }) => fixed(scale, 3)],
  ["mean reversion", ({ meanReversion }) => fixed(meanReversion, 3)],
];

const factorColumns = (factor, suffix = "") =>
  FACTOR_FIGURES.map(([heading, cell]) => [heading + suffix, ({ factors }) => cell(factors[factor])]);

const YEARS = ["years", ({ years }) => fixed(years)];

async function shortRates(day) {
  printTable(
    "Figure 3.7: the thesis's weekly bdt through time, with Figures 3.8 to 3.12",
    (await theirs(day, "bdt", "sqrt", 48)).shortRates,
    [
      YEARS,
      ...factorColumns(0),
      ["short rate: 5%", ({ lowRate }) => percent(lowRate)],
      ["median", ({ medianRate }) => percent(medianRate)],
      ["95%", ({ highRate }) => percent(highRate)],
      ["zero rate's deviation in a month", ({ zeroRateDeviation }) => percent(zeroRateDeviation, 3)],
    ],
    `The thesis plots these. Its volatility is humped, its scale levels off, and mean reversion starts after the first year.
Its drift a(t) is the logarithm of the median.`,
  );
}

async function twoFactorProfile(day) {
  printTable(
    "Figure 3.14: the thesis's two factors through time, with Figures 3.15 and 3.16",
    (await lattice(day, { model: "bdt", ...TWO_FACTOR_CALIBRATIONS[1] })).shortRates,
    [YEARS, ...factorColumns(0, " 1"), ...factorColumns(1, " 2")],
  );
}

/** Each prints its table or figure, given the first day. */
export const CALIBRATION_EXPERIMENTS = {
  2.3: swapRates,
  3.1: pricingErrors,
  3.2: parameters("3.2", "constant"),
  3.3: parameters("3.3", "sqrt"),
  3.4: parameters("3.4", "exp"),
  3.5: twoFactorErrors,
  3.6: twoFactorParameters,
  "figure-3.5": errorsBySwaption,
  "figure-3.7": shortRates,
  "figure-3.14": twoFactorProfile,
};
