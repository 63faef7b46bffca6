import fc from "fast-check";
import { expect, test } from "vitest";
import { presentValue } from "../../../src/contracts/strips.js";
import { exercises } from "../../../src/methods/lattice/exercise.js";
import { successors } from "../../../src/methods/lattice/lattice.js";
import { loadSolver, solveProgram } from "../../../src/methods/lattice/linear-program.js";
import { latticeFor } from "../../../src/methods/lattice/model.js";
import { amortisingValues, boundaryHeuristicValue } from "../../../src/methods/lattice/partial-amortising.js";
import { interestOnlyValues } from "../../../src/methods/lattice/partial-interest-only.js";
import { contractOf, hullWhite, instalment, walk, zeros, valueOnLattice } from "../../support/lattices.js";

const highs = await loadSolver();
const between = (min: number, max: number) =>
  fc.integer({ min: Math.round(min * 1e4), max: Math.round(max * 1e4) }).map((n) => n / 1e4);

/** Quarterly loans with one lattice step a payment. */
const loans = (amortisations: string[], most: number) =>
  fc.record({
    rates: fc.array(between(0.04, 0.05), { minLength: 3, maxLength: 3 }),
    volatility: between(2, 12),
    rate: between(0.035, 0.065),
    amortisation: fc.constantFrom(...amortisations),
    steps: fc.integer({ min: most - 4, max: most }),
    laterSteps: fc.constantFrom(0, 4, 100),
    allowance: fc.integer({ min: 5, max: 70 }),
  });

function problem({ rates, volatility, rate, amortisation, steps, laterSteps, allowance }: any) {
  const setting = zeros(...rates);
  const terms = { rate, amortisation, frequency: "quarterly", prepayment: `partial:${allowance}` };
  const contract = contractOf(setting, {
    ...terms,
    maturity: `${3 * (steps + laterSteps)}M`,
    fixedPeriod: `${3 * steps}M`,
  });
  const option = contract.option!;
  const lattice = latticeFor(walk("bdt", `constant:${volatility}`, 4), setting.market.curve, [option]);
  const rights = exercises(lattice, option, 0);
  const program = (form) => solveProgram(highs, lattice, rights, option.policy, form);
  return {
    lattice,
    rights,
    policy: option.policy as any,
    program,
    scheduled: presentValue(contract.flows, setting.market.curve),
  };
}

test("the program equals the thesis's, which follows balances and payments in money", () => {
  fc.assert(
    fc.property(loans(["annuity", "linear", "bullet"], 8), (loan) => {
      const { lattice, program, scheduled } = problem(loan);
      const [costs, rows] = [new Map<string, number>(), ["U = 1"]];
      const y = loan.rate / 4;
      const visit = (name: string, n: number, node: number, price: number, year: string[]) => {
        const due = instalment(loan.amortisation, 1, y, loan.steps + loan.laterSteps - n);
        const last = n + 1 === loan.steps;
        successors(lattice.steps[n], node).forEach((next, b) => {
          const [child, lambda] = [name + b, price * next.price];
          costs.set(`U${name}`, (costs.get(`U${name}`) ?? 0) + lambda * (last ? 1 + y : due));
          if (last) return;
          const spent = [...(n % 4 === 0 ? [] : year), `x${child}`];
          costs.set(`x${child}`, lambda);
          rows.push(
            `U${child} - ${1 + y - due} U${name} + x${child} = 0`,
            `${spent.join(" + ")} <= ${loan.allowance / 100}`,
          );
          visit(child, n + 1, next.node, lambda, spent);
        });
      };
      visit("", 0, 0, 1, []);
      const objective = [...costs].map(([name, cost]) => `${1e4 * cost} ${name}`).join(" + ");
      const { ObjectiveValue } = highs.solve(`Minimize\n${objective}\nSubject To\n${rows.join("\n")}\nEnd`, {
        output_flag: false,
      });
      expect(scheduled - program("primal")).toBeCloseTo(ObjectiveValue / 1e4, 9);
    }),
    { seed: 1, numRuns: 10 },
  );
});

test("primal and dual agree, and the dynamic program rises to within 0.1 bp of them", () => {
  let coarseGap = 0;
  fc.assert(
    fc.property(loans(["annuity", "linear"], 12), (loan) => {
      const { lattice, rights, policy, program } = problem(loan);
      const primal = program("primal");
      expect(program("dual")).toBeCloseTo(primal, 9);
      const [coarse, fine] = [1, 32].map(
        (parts) => amortisingValues(lattice, rights, policy, { parts, intervals: 200 })[0],
      );
      expect(coarse).toBeLessThan(fine + 1e-12);
      expect(fine).toBeLessThan(primal + 1e-9);
      expect(fine).toBeGreaterThan(primal - 0.1e-4);
      expect(boundaryHeuristicValue(lattice, rights, policy, 200)).toBeLessThan(coarse + 1e-12);
      coarseGap = Math.max(coarseGap, primal - coarse);
    }),
    { seed: 2, numRuns: 20 },
  );
  expect(coarseGap).toBeGreaterThan(0.1e-4);
});

test("the (m, n) lattice equals the program, whether or not the loan is a whole number of allowances", () => {
  fc.assert(
    fc.property(loans(["bullet"], 12), (loan) => {
      const { lattice, rights, policy, program } = problem(loan);
      expect(interestOnlyValues(lattice, rights, policy)[0]).toBeCloseTo(program("primal"), 9);
    }),
    { seed: 3, numRuns: 15 },
  );
});

const setting = zeros(0.04, 0.045);

test.each([10, 20, 25, 15])(
  "on an interest-only loan the dynamic program equals the (m, n) lattice at %i%%",
  (share) => {
    const { option } = contractOf(setting, { rate: 0.05, maturity: "10Y", prepayment: `partial:${share}` }) as any;
    const lattice = latticeFor(walk("bdt", "constant:4"), setting.market.curve, [option]);
    const rights = exercises(lattice, option, 0);
    const grid = { parts: share === 15 ? 3 : 1, intervals: 20 };
    expect(amortisingValues(lattice, rights, option.policy, grid)[0]).toBeCloseTo(
      interestOnlyValues(lattice, rights, option.policy)[0],
      13,
    );
  },
);

test.each([
  { type: "bermudan", side: "payer", start: "6M" },
  { type: "cap", start: "3M" },
  { prepayment: "optimal", amortisation: "annuity", penalty: 0.001, spread: 0.002 },
])("the program equals backward induction, with one factor or two, for %j", async (terms) => {
  const contract = contractOf(setting, { rate: 0.047, maturity: "18M", frequency: "quarterly", ...terms });
  for (const model of [walk("bdt", "constant:6", 8), walk("ho-lee", "constant:0.02,constant:0.01", 4)]) {
    const inducted = await valueOnLattice(contract, setting.market, model, "lattice");
    expect(await valueOnLattice(contract, setting.market, model, "lp")).toBeCloseTo(inducted, 10);
  }
});

test("a tree that is too large is refused, with the limit and the method to use", async () => {
  const contract = contractOf(setting, { rate: 0.05, maturity: "10Y", prepayment: "partial:20" });
  await expect(valueOnLattice(contract, setting.market, walk("bdt", "constant:4"), "lp")).rejects.toThrow(
    /2\^119 paths.*limit is 16384 \(14 steps\).*--method lattice/,
  );
  await expect(valueOnLattice(contract, setting.market, hullWhite(0.03, 0.01), "lp")).rejects.toThrow(/bdt or ho-lee/);
});
