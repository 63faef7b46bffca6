import fc from "fast-check";
import { expect, test } from "vitest";
import { CELL, CellTable } from "../../src/prepayment/full-fit/cell-table.js";
import { evaluate, TERMS } from "../../src/prepayment/full-fit/likelihood.js";
import { borrowersOf, monthlyShare } from "../../src/prepayment/monthly-share.js";
import { lockInFactor, movingRateOnHost } from "../../src/contracts/decrements.js";

const record = fc.record({
  segment: fc.nat(11),
  weight: fc.integer({ min: 1, max: 5 }),
  incentive: fc.integer({ min: -200, max: 300 }).map((bp) => bp / 1e4),
  age: fc.integer({ min: 1, max: 60 }),
  burnt: fc.nat(30).map((tenths) => tenths / 10),
  share: fc.constantFrom(0, 0.02, 1),
});

function tableOf(records: Record<string, number>[]) {
  const rows = new Float64Array(CELL.length * records.length);
  records.forEach((own, i) => {
    for (const [name, value] of Object.entries(own)) rows[CELL.length * i + CELL[name]] = value;
  });
  const table = new CellTable();
  table.add(rows, records.length);
  return table;
}

test("the score is the slope of the log-likelihood in every unknown", () => {
  const terms = new Set(TERMS);
  const turnovers = Array.from({ length: 12 }, (_, month) => 0.04 + month / 300);
  const x = [0.03, 0.4, -3, 2.5, 30.37, 0.2, 0.18, ...turnovers];
  const property = fc.property(fc.array(record, { minLength: 20, maxLength: 40 }), (records) => {
    const table = tableOf(records);
    const at = (guess: number[]) => evaluate(table, { terms, x: guess }, "information");
    at(x).score.forEach((slope, k) => {
      const [up, down] = [1e-6, -1e-6].map((step) => at(x.with(k, x[k] + step)).logLikelihood);
      expect(slope, `unknown ${k}`).toBeCloseTo((up - down) / 2e-6, 3);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

test("a record's likelihood is Bernoulli's, at the monthly share of the rule with the same parameters", () => {
  const borrowers = borrowersOf("logistic:3:37:-3:2.5+seasoning:30+burnout:0.2+turnover:6+lockin:0.18", "rule");
  const x = [0.03, 0.4, -3, 2.5, 30, 0.2, 0.18, ...new Array(12).fill(0.06)];
  const property = fc.property(record, (own) => {
    const mean = monthlyShare(borrowers, { ...own, ageMonths: own.age, month: own.segment });
    const { logLikelihood } = evaluate(tableOf([own]), { terms: new Set(TERMS), x }, "information");
    const bernoulli = own.share * Math.log(mean) + (1 - own.share) * Math.log(1 - mean);
    expect(logLikelihood).toBeCloseTo(own.weight * bernoulli, 6);
  });
  fc.assert(property, { seed: 1 });
});

test("a fit's lock-in is the one that a valuation applies", () => {
  const property = fc.property(record, fc.nat(50), ({ incentive }, tenths) => {
    const lockin = tenths / 10;
    expect(lockInFactor(lockin, 100 * incentive)).toBeCloseTo(movingRateOnHost(1, lockin, incentive), 12);
  });
  fc.assert(property, { seed: 1 });
});
