// QuantLib's values and times for a book of Bermudans.
import { buildMarket } from "../dist/src/market/market.js";
import { FLAT, python } from "./measure.js";

const MONTHS = Array.from({ length: 63 }, (_, i) => 6 * i);

/** The indices of up to `most` trades. QuantLib's cost grows with a trade's dates, so they are even in that order. */
export function sampleOf(terms, most) {
  const size = Math.min(most, terms.length);
  const dates = (i) => (terms[i].maturity - terms[i].start) / terms[i].months;
  const sorted = [...terms.keys()].sort((a, b) => dates(a) - dates(b));
  return Array.from({ length: size }, (_, i) => sorted[Math.floor(((i + 0.5) * terms.length) / size)]);
}

/**
 * Each run's values on the sample, and its time scaled to the whole book; undefined without QuantLib. It is handed its
 * curves ready built.
 */
export function quantLib(terms, sample, runs) {
  const request = runs.map(({ data = FLAT, ...run }) => {
    const { curve } = buildMarket(data);
    return { ...run, months: MONTHS, discounts: MONTHS.map((months) => curve.discount(months / 12)) };
  });
  const answer = python("bermudans.py", { trades: sample.map((i) => terms[i]), runs: request });
  return answer?.map(({ values, seconds }) => ({ values, seconds: (seconds * terms.length) / sample.length }));
}
