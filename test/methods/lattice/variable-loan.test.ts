/** Each loan is also valued by following its balance and rate, in money, along every path of a small tree. */
import { describe, expect, test } from "vitest";
import { successors } from "../../../src/methods/lattice/lattice.js";
import { walkLattice } from "../../../src/methods/lattice/walk-lattice.js";
import { findRoot } from "../../../src/math/roots.js";
import { fairRateOf, instalment, walk, zeros } from "../../support/lattices.js";

const setting = { ...zeros(0.04, 0.045, 0.047, 0.048), model: walk("bdt", "constant:8", 1) };
const lattice = walkLattice(setting.model, setting.market.curve, [], 6);

interface Rules {
  amortisation: string;
  years: number;
  /** The rate after payment n, given the last one and the rate that is then fair. */
  reset?: (n: number, rate: number, fair: () => number) => number;
  /** What prepaying costs after payment n. */
  call?: (n: number, balance: number) => number;
  tax?: number;
  spread?: number;
}

function fairRateByPaths({ amortisation, years, reset = (_, rate) => rate, call, tax = 0, spread = 0 }: Rules) {
  const value = (n: number, node: number, balance: number, rate: number): number => {
    const payment = instalment(amortisation, balance, rate, years - n);
    const left = balance * (1 + rate) - payment;
    return successors(lattice.steps[n], node).reduce((sum, next) => {
      const held =
        n + 1 < years
          ? value(
              n + 1,
              next.node,
              left,
              reset(n + 1, rate, () => fair(n + 1, next.node)),
            )
          : 0;
      const rest = Math.min(held, call?.(n + 1, left) ?? Infinity);
      return sum + next.price * Math.exp(-spread) * (payment - tax * rate * balance + rest);
    }, 0);
  };
  const known = new Map();
  const fair = (n: number, node: number): number => {
    const key = `${n} ${node}`;
    if (!known.has(key))
      known.set(
        key,
        findRoot((rate) => value(n, node, 1, rate) - 1, -0.21, 0.9),
      );
    return known.get(key);
  };
  return fair(0, 0);
}

const clamp = (x: number, low: number, high: number) => Math.min(high, Math.max(low, x));

describe.each(["annuity", "linear", "bullet"])(
  "a sum over every path gives the fair rate of a %s loan",
  (amortisation) => {
    const rules = { amortisation, years: 6 };
    const rate = async (terms: any, options: any) =>
      (await fairRateOf(setting, { maturity: "6Y", frequency: "annual", amortisation, ...terms }, options)).fairRate;
    const limited = (cap: number, floor: number) => (n, y, fair) => (n % 2 ? y : clamp(fair(), y - floor, y + cap));

    test("with capped and floored resets", async () => {
      const resets = { fixedPeriod: "2Y" };
      const byPaths = (cap, floor) => fairRateByPaths({ ...rules, reset: limited(cap, floor) });
      expect(await rate(resets, { resetCap: 0.01, resetFloor: 0.005 })).toBeCloseTo(byPaths(0.01, 0.005), 9);
      expect(await rate(resets, { resetCap: 0.01 })).toBeCloseTo(byPaths(0.01, Infinity), 9);
      expect(await rate(resets, { resetFloor: 0.002 })).toBeCloseTo(byPaths(Infinity, 0.002), 9);
      expect(await rate(resets, {})).toBeCloseTo(byPaths(Infinity, Infinity), 9);
    });

    test("with limited resets, a penalty between them, a spread and tax", async () => {
      const call = (n, balance) => balance * (n % 2 ? 1 + 0.6 * 0.003 : 1);
      const byPaths = fairRateByPaths({ ...rules, reset: limited(0.01, 0.005), call, tax: 0.4, spread: 0.004 });
      const terms = { fixedPeriod: "2Y", prepayment: "optimal", penalty: 0.003, spread: 0.004 };
      expect(await rate(terms, { resetCap: 0.01, resetFloor: 0.005, tax: 0.4 })).toBeCloseTo(byPaths, 9);
    });

    test("with a bandwidth on one side or two", async () => {
      const band = (fall: number) => (_, y, fair) => clamp(y, fair() - 0.0125, fair() + fall);
      const [two, one] = [0.0125, 0].map((fall) => fairRateByPaths({ ...rules, reset: band(fall) }));
      const late = fairRateByPaths({
        ...rules,
        reset: band(0.0125),
        call: (n, balance) => (n >= 3 ? balance : Infinity),
      });
      expect(await rate({}, { bandwidth: 0.0125 })).toBeCloseTo(two, 5);
      expect(await rate({}, { bandwidth: 0.0125, bandwidthSides: 1 })).toBeCloseTo(one, 5);
      expect(await rate({ prepayment: "optimal" }, { bandwidth: 0.0125 })).toBeCloseTo(one, 5);
      expect(await rate({}, { bandwidth: 0.0125, reconsideration: "3Y" })).toBeCloseTo(late, 5);
    });

    test("after tax, with a relative and an absolute penalty, in a window", async () => {
      const call = (n, balance) => (n >= 2 && n <= 3 ? balance + 0.58 * (0.004 * balance + 0.002) : Infinity);
      const terms = { prepayment: "optimal", penalty: 0.004, firstCall: "2Y" };
      const options = { tax: 0.42, fixedPenalty: 0.002, lastCall: "3Y" };
      expect(await rate(terms, options)).toBeCloseTo(fairRateByPaths({ ...rules, call, tax: 0.42 }), 9);
    });
  },
);
