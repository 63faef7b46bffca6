// The book of random Bermudans that the benchmarks share.
import { file, uniforms } from "./measure.js";

/** The terms of `count` trades, as QuantLib's script takes them. A shorter book is the start of a longer one. */
export function randomTerms(count) {
  const random = uniforms(20240319);
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  return Array.from({ length: count }, () => ({
    side: between(0, 1) ? "payer" : "receiver",
    rate: between(200, 600) / 1e4,
    start: between(1, 3),
    maturity: between(5, 30),
    months: between(0, 1) ? 12 : 6,
  }));
}

export const tradesOf = (terms) =>
  terms.map(({ side, rate, start, maturity, months }, i) => ({
    id: `b${i}`,
    type: "bermudan",
    side,
    notional: 1,
    rate,
    start: `${start}Y`,
    maturity: `${maturity}Y`,
    frequency: months === 12 ? "annual" : "semiannual",
  }));

/** `count` annual trades, all first exercisable in a year and ending in `years`. */
export const alike = (count, years) =>
  tradesOf(randomTerms(count).map((terms) => ({ ...terms, start: 1, maturity: years, months: 12 })));

/** Ten swaps to each Bermudan, dealt in turn to so many netting sets. */
export const nettedBook = (count, sets) =>
  tradesOf(randomTerms(count)).map((trade, i) => ({
    ...trade,
    type: i < (count * 10) / 11 ? "swap" : "bermudan",
    nettingSet: `set ${i % sets}`,
  }));

/** `count` annual loans of 20 years that prepay by a rule, each at a rate of its own. */
export const ruleLoans = (count) =>
  Array.from({ length: count }, (_, i) => ({
    id: `loan ${i}`,
    type: "mortgage",
    notional: 1,
    rate: 0.03 + (0.02 * i) / count,
    maturity: "20Y",
    frequency: "annual",
    prepayment: "logistic:3:17:-2.5:2",
  }));

export function bookFile(name, trades) {
  const rows = trades.map(
    (t) => `${t.id},${t.type},${t.side},1,${(100 * t.rate).toFixed(2)},${t.start},${t.maturity},${t.frequency}\n`,
  );
  return file(name, `id,type,side,notional,rate_pct,start,maturity,frequency\n${rows.join("")}`);
}
