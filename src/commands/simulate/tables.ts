import type { SimulateResult } from "./simulate.js";
import { deviationOf, meanOf, quantileOf } from "../../math/statistics.js";
import { fixed, percent } from "../../math/figure-text.js";
import { evenSample, tableOf, type Table } from "../../present/table.js";

/** The paths at one date. The error treats them as independent, which overstates it for Sobol points. */
interface CrossSection {
  /** The date's index, and its time. */
  readonly i: number;
  readonly years: number;
  readonly deflator: number;
  readonly error?: number;
  quantile(percentile: number): number;
}

const ROWS = 11;

/** At no more than `count` dates. */
export const crossSections = ({ times, paths }: SimulateResult, count: number): CrossSection[] =>
  evenSample([...times.keys()], count).map((i) => {
    const sorted = paths.map(({ rates }) => rates[i]).sort((a, b) => a - b);
    const deflators = paths.map((path) => path.deflators[i]);
    const error = paths.length > 1 ? deviationOf(deflators) / Math.sqrt(paths.length) : undefined;
    const quantile = (percentile: number): number => quantileOf(sorted, percentile / 100);
    return { i, years: times[i], deflator: meanOf(deflators), error, quantile };
  });

export const pathTable = (result: SimulateResult): Table =>
  tableOf(
    crossSections(result, ROWS),
    [
      ["years", ({ years }) => fixed(years)],
      [`${result.rate}: 5%`, ({ quantile }) => percent(quantile(5), 2)],
      ["median", ({ quantile }) => percent(quantile(50), 2)],
      ["95%", ({ quantile }) => percent(quantile(95), 2)],
      ["mean deflator", ({ deflator }) => fixed(deflator, 5)],
      ["±", ({ error }) => fixed(error, 5)],
      ["today's discount", ({ i }) => fixed(result.discounts[i], 5)],
    ],
    0,
  );
