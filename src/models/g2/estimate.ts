/**
 * Estimates all five of G2++'s parameters as constants: from swaptions of many tenors, or from how a history's par
 * rates move together.
 */
import { InputError } from "../../errors.js";
import { parseDate } from "../../market/dates/dates.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { History } from "../../market/history.js";
import type { Curve } from "../../market/types.js";
import { quadratic, rowTimes } from "../../math/small-matrix.js";
import { meanOf } from "../../math/statistics.js";
import { sumOf } from "../../math/sums.js";
import { fitConstants, fitUnknowns, typicalVol, type Pricer, type Target, type Unknown } from "../constant-fit.js";
import { loadingsOf } from "../gaussian-factors.js";
import { twoFactorPrice } from "./closed-form.js";
import { USUAL } from "./definition.js";
import { TwoFactors } from "./model.js";

export type Constants = Readonly<
  Record<"meanReversion" | "sigma" | "meanReversion2" | "sigma2" | "correlation", number>
>;

/** The correlation is sought as its odds, (1 + ρ)/(1 − ρ), which are positive. */
type Sought = Omit<Constants, "correlation"> & { readonly odds: number };
const oddsOf = (correlation: number): number => (1 + correlation) / Math.max(1e-12, 1 - correlation);
const constantsOf = ({ odds, ...others }: Sought): Constants => ({ ...others, correlation: (odds - 1) / (odds + 1) });

/**
 * Each parameter's held value, or its range. The ranges keep the first factor the slower one, and the pulls are weak.
 */
function unknownsOf(held: Partial<Constants>, vol: number): Record<keyof Sought, number | Unknown> {
  const pull = 1e-6;
  const sigma = { guess: vol, low: vol / 50, high: 0.1, pull };
  return {
    meanReversion: held.meanReversion ?? { guess: 0.03, low: 1e-4, high: 0.15, pull },
    sigma: held.sigma ?? sigma,
    meanReversion2: held.meanReversion2 ?? { guess: USUAL.meanReversion2, low: 0.2, high: 10, pull },
    sigma2: held.sigma2 ?? sigma,
    odds:
      held.correlation === undefined
        ? { guess: oddsOf(USUAL.correlation), low: oddsOf(-0.99), high: oddsOf(0.99), pull }
        : oddsOf(held.correlation),
  };
}

export function twoFactorPricer(
  { meanReversion, sigma, meanReversion2, sigma2, correlation }: Constants,
  curve: Curve,
): Pricer {
  const model = new TwoFactors(
    { reversions: [meanReversion, meanReversion2], volRatio: sigma2 / sigma || 0, correlation },
    [0],
    [sigma],
  );
  return ({ today, strip, side }) => twoFactorPrice(model, today, strip, curve, side);
}

export interface Estimated {
  readonly constants: Constants;
  /** Names any parameter that ran to the edge of its range. */
  readonly warnings: readonly string[];
}

/** The result of a search among `unknowns`, which must be the very ranges that it searched. */
function estimated(found: Sought, unknowns: ReturnType<typeof unknownsOf>): Estimated {
  const names = Object.entries(unknowns).flatMap(([name, unknown]) => {
    const isAt = (edge: number): boolean => Math.abs(found[name as keyof Sought] / edge - 1) < 1e-6;
    return typeof unknown !== "number" && (isAt(unknown.low) || isAt(unknown.high))
      ? name.replace("odds", "correlation")
      : [];
  });
  const warning = `these data do not settle ${names.join(" or ")}, which ran to the edge of its range: hold it with its flag`;
  return { constants: constantsOf(found), warnings: names.length > 0 ? [warning] : [] };
}

export function fitToSwaptions(targets: readonly Target[], curve: Curve, held: Partial<Constants>): Estimated {
  const unknowns = unknownsOf(held, typicalVol(targets));
  const found = fitConstants(targets, unknowns, (sought) => twoFactorPricer(constantsOf(sought), curve));
  return estimated(found, unknowns);
}

/** One tenor's par rate: its normal volatility in bp, and its correlation with the longest tenor's. */
export interface HistoryFit {
  readonly tenor: string;
  readonly historyBp: number;
  readonly modelBp: number;
  readonly historyCorrelation: number;
  readonly modelCorrelation: number;
}

/** Changes are taken over at least so many days, which leaves out the noise of daily quotes. */
const CHANGE_DAYS = 7;
const FEWEST = { tenors: 3, changes: 20 };
/** A tenor must be quoted on this share of the days. */
const QUOTED = 0.9;

/**
 * The yearly covariance of the par rates' changes. Rates of under a year are left out: they follow a central bank's
 * steps, and not a diffusion.
 */
function covarianceOf({ dates, tenors, rates }: History): { chosen: number[]; covariance: number[][]; level: number } {
  const chosen = [...tenors.keys()].filter(
    (j) => tenorYears(tenors[j]) >= 1 && rates.filter((row) => row[j] !== undefined).length >= QUOTED * rates.length,
  );
  const samples: { day: number; rates: number[] }[] = [];
  dates.forEach((date, i) => {
    const [day, own] = [parseDate(date)!, chosen.flatMap((j) => rates[i][j] ?? [])];
    const due = (samples.at(-1)?.day ?? -Infinity) + CHANGE_DAYS;
    if (own.length === chosen.length && day >= due) samples.push({ day, rates: own });
  });
  if (chosen.length < FEWEST.tenors || samples.length <= FEWEST.changes)
    throw new InputError(
      `--history: two factors need ${FEWEST.tenors} tenors of a year or more and ${FEWEST.changes} weekly changes, found ${chosen.length} and ${Math.max(0, samples.length - 1)}`,
    );
  const changes = samples.slice(1).map((sample, i) => sample.rates.map((rate, j) => rate - samples[i].rates[j]));
  const years = (samples.at(-1)!.day - samples[0].day) / 365.25;
  const covariance = chosen.map((_, a) =>
    chosen.map((__, b) => sumOf(changes.map((change) => change[a] * change[b])) / years),
  );
  const still = chosen.find((_, a) => covariance[a][a] === 0);
  if (still !== undefined)
    throw new InputError(`--history: the ${tenors[still]} rate never moves: leave it out with --ignore-columns`);
  return { chosen, covariance, level: meanOf(samples.map((sample) => meanOf(sample.rates))) };
}

/**
 * A yearly par rate's derivative by each factor, on a curve that is flat at `level`: its bond's exposure over its
 * annuity.
 */
function parLoadings(reversions: readonly number[], years: number, level: number): number[] {
  const count = Math.ceil(years);
  const times = Array.from({ length: count }, (_, i) => (years * (i + 1)) / count);
  const annuities = times.map((time) => (years / count) * (1 + level) ** -time);
  const values = annuities.map((annuity, i) => level * annuity + (i === count - 1 ? (1 + level) ** -years : 0));
  return rowTimes(
    values,
    times.map((time) => loadingsOf({ reversions }, time)),
  ).map((exposure) => exposure / sumOf(annuities));
}

/** Least squares on the covariance of the par rates' changes, each entry over its two volatilities. */
export function fitToHistory(history: History, held: Partial<Constants>): Estimated & { fit: HistoryFit[] } {
  const { chosen, covariance, level } = covarianceOf(history);
  const tenors = chosen.map((j) => history.tenors[j]);
  function modelled({ meanReversion, sigma, meanReversion2, sigma2, correlation }: Constants): number[][] {
    const loadings = tenors.map((tenor) => parLoadings([meanReversion, meanReversion2], tenorYears(tenor), level));
    const shared = correlation * sigma * sigma2;
    const factors = [
      [sigma ** 2, shared],
      [shared, sigma2 ** 2],
    ];
    return loadings.map((a) => loadings.map((b) => quadratic(factors, a, b)));
  }
  const volsOf = (matrix: number[][]): number[] => matrix.map((row, a) => Math.sqrt(row[a]));
  const vols = volsOf(covariance);
  const unknowns = unknownsOf(held, meanOf(vols));
  const found = fitUnknowns(unknowns, (sought) =>
    modelled(constantsOf(sought)).flatMap((row, a) =>
      row.map((entry, b) => (entry - covariance[a][b]) / (vols[a] * vols[b])),
    ),
  );
  const { constants, warnings } = estimated(found, unknowns);
  const own = modelled(constants);
  const withLongest = (matrix: number[][], a: number): number =>
    matrix[a].at(-1)! / (volsOf(matrix)[a] * volsOf(matrix).at(-1)!) || 0;
  const fit = tenors.map((tenor, a) => ({
    tenor,
    historyBp: 1e4 * vols[a],
    modelBp: 1e4 * volsOf(own)[a],
    historyCorrelation: withLongest(covariance, a),
    modelCorrelation: withLongest(own, a),
  }));
  return { constants, warnings, fit };
}
