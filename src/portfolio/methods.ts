/** Chooses a method for one contract, and either values it or lays it out for Monte Carlo. */
import { lastTime, type Contract } from "../contracts/contract.js";
import { presentValue, spreadCurve } from "../contracts/discounting.js";
import { InputError } from "../errors.js";
import type { Market } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { coterminals } from "../models/swaptions.js";
import { flowsClaim, rightsClaim, STEP_WIDTH, type Claim } from "../montecarlo/payoffs.js";
import { makePlan, type Plan } from "../montecarlo/plan.js";
import type { Method, ModelSpec } from "./job.js";
import type { Fitted, ModelEntry, Subject } from "./model-entry.js";
import { modelFreeValue, MODELS } from "./models.js";

/** A contract in a market. */
export interface Case {
  readonly contract: Contract;
  readonly market: Market;
  readonly spec: ModelSpec;
  readonly smooth?: boolean;
}

/** The contract is worth `known`, plus `weight` times the plan's value if there is one. */
export interface Route {
  readonly method: Method;
  readonly scheduled: number;
  readonly known: number;
  readonly plan?: Plan;
  readonly weight: number;
  readonly miss?: number;
}

export const entryOf = (spec: ModelSpec): ModelEntry => MODELS[spec.name];

export function subjectOf({ contract: { option, spread }, market, spec }: Case): Subject | undefined {
  return option && { option, market, spec, curve: spreadCurve(market.discountCurve, spread) };
}

/** A subject's rights as Monte Carlo sees them. `smooth` softens a step rule, for differences of values. */
export const claimOf = ({ option, curve, market }: Subject, smooth = false): Claim =>
  rightsClaim(option, curve, market.curve, STEP_WIDTH[smooth ? "smooth" : "sharp"]);

/** The methods that can value an option under a fitted model, the default first. */
function methodsFor({ option: { policy, rights } }: Subject, fitted: Fitted): Method[] {
  const behavioural = policy.kind === "behavioural";
  const partial = policy.kind === "partial";
  const able: Record<Method, unknown> = {
    analytic: fitted.europeans && (policy.kind === "strip" || (policy.kind === "optimal" && rights.length === 1)),
    mc: fitted.paths && !partial,
    pde: fitted.pde && !partial && !(behavioural && policy.rule.burnout),
    lattice: fitted.lattice && !behavioural,
    lp: fitted.lattice && !behavioural && policy.kind !== "strip",
  };
  return (Object.keys(able) as Method[]).filter((method) => able[method]);
}

export async function routeOf(item: Case, asked: Method | undefined): Promise<Route> {
  const { contract, market, spec, smooth } = item;
  const { flows } = contract;
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const scheduled = presentValue(flows, curve);
  const subject = subjectOf(item);
  if (!subject) {
    const horizon = lastTime(flows);
    // Swap-stock discounts on today's curve, so its paths would only repeat the closed form.
    if (asked !== "mc" || !(horizon > 0) || spec.name === "swap-stock")
      return { method: "analytic", scheduled, known: scheduled, weight: 0 };
    const { paths } = entryOf(spec).fit({ option: coterminals(horizon, curve), market, curve, spec });
    if (!paths) throw new InputError(`--model ${spec.name} cannot be simulated: use --method lattice`);
    return { method: "mc", scheduled, known: 0, plan: makePlan(flowsClaim(flows, curve), paths), weight: 1 };
  }

  const { option } = subject;
  const weight = option.position;
  const free = (asked ?? "analytic") === "analytic" ? modelFreeValue(subject) : undefined;
  if (free !== undefined) return { method: "analytic", scheduled, known: scheduled + weight * free, weight };

  const fitted = entryOf(spec).fit(subject);
  const methods = methodsFor(subject, fitted);
  const method = asked ?? methods[0];
  if (!methods.includes(method)) {
    // Only a model with a tree of its own can pose a linear program.
    const usable = methods.filter((other) => other !== "lp" || spec.lattice);
    const remedy = usable.length > 0 ? `use --method ${usable.join(" or ")}` : "use --model hull-white";
    throw new InputError(
      `${asked ? `--method ${asked}` : "no method"} ${asked ? "cannot" : "can"} value this trade under --model ${spec.name}: ${remedy}`,
    );
  }
  const route = { method, scheduled, weight, miss: fitted.miss };
  if (method === "mc") return { ...route, known: scheduled, plan: makePlan(claimOf(subject, smooth), fitted.paths!) };
  if (method === "lattice" || method === "lp") {
    const { valueOnLattice } = await import("../lattice/value.js");
    return { ...route, known: await valueOnLattice(contract, market, fitted.lattice!, method, undefined, smooth) };
  }
  const rights = method === "pde" ? fitted.pde!(smooth) : sumOf(fitted.europeans!());
  return { ...route, known: scheduled + weight * rights };
}
