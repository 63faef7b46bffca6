/** A trade's rights under a researcher's own payoff. */
import { hostFloat } from "../../../kernels/on-host.js";
import { recordOf } from "../../../kernels/record.js";
import { Float } from "../../../kernels/values.js";
import type { Contract } from "../../contracts/contract.js";
import { ratesFrom } from "../../contracts/formula/note-rule.js";
import { FORMULA_LIMITS, type Observed } from "../../contracts/formula/parse.js";
import type { Option } from "../../contracts/linear/form.js";
import type { PayoffPlugIn } from "../../contracts/plug-in.js";
import { InputError } from "../../errors.js";
import { parseTenor, yearsOf } from "../../market/dates/tenor.js";
import type { Market } from "../../market/types.js";
import { observedLegs, observedUntil } from "../../models/observed-rates.js";
import { closable, type Claim } from "./payoffs.js";

const TIME = recordOf("years");
const MOST_MEMORY = 8;

/** A plug-in's results, which may come from plain JavaScript. A number stands for a constant of the kernel `like`. */
export function tensorsIn<Name extends string>(
  what: string,
  result: Record<Name, unknown>,
  names: readonly Name[],
  like: Float,
): Record<Name, Float> {
  const tensorOf = (name: Name): Float => {
    const value = result?.[name];
    if (value instanceof Float) return value;
    if (typeof value === "number" && Number.isFinite(value)) return like.constant(value);
    throw new InputError(`${what} must return a tensor of floats, or a number, as its ${name}`);
  };
  return Object.fromEntries(names.map((name) => [name, tensorOf(name)])) as Record<Name, Float>;
}

function cmsYears(tenor: string): number {
  const parsed = typeof tenor === "string" ? parseTenor(tenor) : undefined;
  const years = parsed ? yearsOf(parsed) : NaN;
  if (years >= 1 / 12 && years <= FORMULA_LIMITS.tenorYears) return years;
  throw new InputError(`a payoff's cms takes a tenor from 1M to ${FORMULA_LIMITS.tenorYears}Y, such as "10Y"`);
}

/** Calls a user's payoff, and checks what it returns. `rateOf` gives each rate that it asks for. */
function called(
  payoff: PayoffPlugIn,
  { exercise, years, memory }: { exercise: Float; years: Float; memory: readonly Float[] },
  rateOf: (rate: Observed) => Float,
): { given: Record<"cash" | "keep", Float>; memory: Float[] } {
  const result = payoff({
    exercise,
    years,
    memory: Array.from({ length: MOST_MEMORY }, (_, i) => memory[i] ?? exercise.constant(0)),
    cms: (tenor) => rateOf(cmsYears(tenor)),
    get rate() {
      return rateOf("rate");
    },
  });
  const given = tensorsIn("a payoff", result, ["cash", "keep"], exercise);
  const { memory: kept = [] } = result;
  if (!Array.isArray(kept) || kept.length > MOST_MEMORY)
    throw new InputError(`a payoff's memory must be a list of at most ${MOST_MEMORY} tensors`);
  return { given, memory: kept.map((value) => tensorsIn("a payoff", { memory: value }, ["memory"], exercise).memory) };
}

/** A payoff is run once on the host, to learn which rates it asks for and how much it remembers. */
export function needsOf(payoff: PayoffPlugIn): { observed: Observed[]; memory: number } {
  const observed = new Set<Observed>();
  const zero = hostFloat(0);
  const { memory } = called(payoff, { exercise: zero, years: zero, memory: [] }, (rate) => {
    observed.add(rate);
    return zero;
  });
  return { observed: [...observed], memory: memory.length };
}

/**
 * The same claim with a user's payoff. Every walk starts today, so the payoff is `closable`: it must not run on that
 * date unless the trade has a right then.
 */
export function withPayoff(
  claim: Claim,
  { key, payoff }: NonNullable<Contract["plugIn"]>,
  option: Option,
  market: Market,
): Claim {
  const { observed, memory } = needsOf(payoff);
  const fixings = option.rights.map(({ time, firstPeriod }) => {
    const { start, end } = option.periods[firstPeriod];
    return { time, years: end - start };
  });
  return {
    ...claim,
    horizon: Math.max(claim.horizon, observed.length > 0 ? observedUntil(observed, fixings, market) : 0),
    payoff: closable({
      key,
      optimal: false,
      record: TIME,
      memory,
      strips: 1 + 2 * observed.length,
      settle({ strips: [exercise, ...legs], record: { years }, memory: remembered }) {
        const rates = ratesFrom(legs);
        return called(payoff, { exercise, years, memory: remembered }, (rate) => rates[observed.indexOf(rate)]);
      },
    }),
    dates(simulation) {
      const legs = observedLegs(observed, fixings, market, simulation);
      return claim.dates(simulation).map((date, k) => ({
        ...date,
        strips: [date.strips[0], ...legs.map((all) => all[k])],
        record: { years: claim.times[k], open: 1 },
      }));
    },
  };
}
