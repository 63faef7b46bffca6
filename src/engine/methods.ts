/** Chooses a method for one contract, and either values it or lays it out for Monte Carlo. */
import type { Contract } from "../contracts/contract.js";
import { envelopeOf } from "../contracts/envelope.js";
import { lastTime, type LinearForm } from "../contracts/linear/form.js";
import { presentValue, spreadCurve } from "../contracts/strips.js";
import { InputError } from "../errors.js";
import type { Curve, Market } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { loanClaim } from "../methods/montecarlo/loan-claim.js";
import { flowsClaim, rightsClaim, type Claim } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { solveLoan } from "../methods/pde/adjustable.js";
import { solvePde } from "../methods/pde/solve.js";
import type { CalibratedModel, PricingContext } from "../models/definition.js";
import { withCompounding } from "../models/hull-white/caplets.js";
import type { HullWhite } from "../models/hull-white/model.js";
import type { Miss } from "../models/misses.js";
import { standInFor } from "../models/stand-in.js";
import { coterminals } from "../models/swaptions.js";
import { expectShortNotice, hasMemory, loanDates, loanSchedules } from "../prepayment/loan-dates.js";
import { gaussianReversion, type Method, type ModelSpec } from "./job.js";
import { modelFreeValue } from "./model-free.js";
import { modelOf } from "./models.js";
import { noteDates, streamsOf } from "../contracts/formula/note-dates.js";
import type { Trade } from "../contracts/trade.js";
import { NoteSchedule } from "../methods/montecarlo/note-claim.js";
import { withPayoff } from "../methods/montecarlo/plug-in-claim.js";
import { fittedToNote } from "../models/note-swaptions.js";
import { PLUG_IN_NEEDS_RIGHTS } from "../contracts/plug-in.js";

/** A contract in a market. */
export interface PricingRequest {
  readonly linear: LinearForm;
  readonly market: Market;
  readonly spec: ModelSpec;
  readonly smooth?: boolean;
}

/** The contract is worth `known`, plus each plan's value times its weight. */
export interface ContractValuation {
  readonly method: Method;
  readonly scheduled: number;
  readonly known: number;
  /** The first plan values the right as its owner sees it, before any servicing fee or payment delay. */
  readonly plans: readonly { readonly plan: Plan; readonly weight: number }[];
  /** What the right is worth to its owner, where that needs no paths. */
  readonly owned?: number;
  readonly miss?: Miss;
  /** The model of its rights, where they need one. */
  readonly fitted?: CalibratedModel;
}

/** The model for a trade. If the trade has its own mean reversion, a move's bump to that is passed as `added`. */
export const specFor = ({ meanReversion }: Trade, spec: ModelSpec, added = 0): ModelSpec =>
  meanReversion === undefined ? spec : { ...spec, meanReversion: meanReversion + added };

/**
 * What a contract's model is fitted to, or undefined if it needs none. For an adjustable loan or a note, the context's
 * option is a proxy that serves only to choose the swaptions.
 */
export function contextOf({ linear, market, spec }: PricingRequest): PricingContext | undefined {
  const { contract, matured } = linear;
  const { spread } = contract;
  const curve = spreadCurve(market.discountCurve, spread);
  if (contract.note && !matured) {
    const { option, swaptions } = fittedToNote(contract, market);
    const stops = [...new Set(noteDates(contract, market).map(({ time }) => time))];
    return {
      option,
      market,
      spec,
      spread,
      curve,
      stops,
      wings: true,
      swaptions: spec.sigma === undefined ? swaptions() : undefined,
    };
  }
  const option = contract.adjustment && !matured ? standInFor(contract, market) : linear.option;
  if (!option) return undefined;
  return { option: withCompounding(option, gaussianReversion(spec)), market, spec, spread, curve };
}

/** A context's rights as Monte Carlo sees them. `smooth` softens a step rule, for differences of values. */
export const claimOf = ({ option, curve, market }: PricingContext, smooth = false): Claim =>
  rightsClaim(option, curve, market.curve, smooth);

/** The methods that can value an option under a fitted model, the default first. */
function methodsFor({ option: { policy, rights } }: PricingContext, fitted: CalibratedModel): Method[] {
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

function refuse(methods: readonly Method[], asked: Method | undefined, spec: PricingContext["spec"]): never {
  // Only a model with a tree of its own can pose a linear program.
  const usable = methods.filter((other) => other !== "lp" || spec.lattice);
  const remedy = usable.length > 0 ? `use --method ${usable.join(" or ")}` : "use --model hull-white";
  const refusal = asked ? `--method ${asked} cannot` : "no method can";
  throw new InputError(`${refusal} value this trade under --model ${spec.name}: ${remedy}`);
}

/** The model of a contract's rights. It is refused where no method could then value them. */
export function fitFor({ note, adjustment, plugIn }: Contract, context: PricingContext): CalibratedModel {
  const { spec, option } = context;
  const definition = modelOf(spec);
  const { lattice, frozenDiscounts } = definition;
  // A rule reads bonds and rates along a path, which neither a lattice nor a model of one swap rate can supply.
  const lacksRates = (note ?? adjustment ?? plugIn) && (lattice || frozenDiscounts);
  if (lacksRates || (frozenDiscounts && option.policy.kind === "partial")) refuse([], undefined, spec);
  return definition.fit(context);
}

/** Fits the model, and takes the method that was asked for, or else the first that `methodsOf` gives for that fit. */
function fitAndChoose(
  { linear, spec }: PricingRequest,
  context: PricingContext,
  asked: Method | undefined,
  methodsOf = ({ paths }: CalibratedModel): Method[] => (paths ? ["mc"] : []),
): Pick<ContractValuation, "method" | "miss"> & { fitted: CalibratedModel } {
  const fitted = fitFor(linear.contract, context);
  const methods = methodsOf(fitted);
  const method = asked ?? methods[0];
  return methods.includes(method) ? { method, miss: fitted.miss, fitted } : refuse(methods, asked, spec);
}

/** The plans of some weighted claims, under a model that has paths. */
const plansOf = (
  claims: readonly (readonly [Claim, weight: number])[],
  { paths }: CalibratedModel,
): ContractValuation["plans"] => claims.map(([claim, weight]) => ({ plan: makePlan(claim, paths!), weight }));

const weightedSum = (parts: readonly (readonly [unknown, weight: number])[], values: readonly number[]): number =>
  sumOf(parts.map(([, weight], i) => weight * values[i]));

function loanValuation(
  request: PricingRequest,
  context: PricingContext,
  asked: Method | undefined,
): Omit<ContractValuation, "scheduled"> {
  const { linear, market, smooth } = request;
  const { contract } = linear;
  expectShortNotice(contract);
  const stops = [...new Set(loanDates(contract).map(({ time }) => time))];
  const chosen = fitAndChoose(request, { ...context, stops }, asked, ({ paths, pde }) => [
    ...(paths ? ["mc" as const] : []),
    ...(pde?.name === "hull-white" && !hasMemory(contract) ? ["pde" as const] : []),
  ]);
  const { method, fitted } = chosen;
  const parts = loanSchedules(contract, method === "mc");
  if (method === "mc") {
    const claims = parts.map(([schedule, weight]) => [loanClaim(schedule, market, smooth), weight] as const);
    return { ...chosen, known: 0, plans: plansOf(claims, fitted) };
  }
  const values = parts.map(([schedule]) => solveLoan(fitted.pde as HullWhite, schedule, market));
  return { ...chosen, known: weightedSum(parts, values), plans: [], owned: values[0] };
}

/** A contract with no rights is worth its scheduled flows, which are simulated only where that is asked for. */
function flowsValuation(
  { linear: { contract, flows }, market, spec }: PricingRequest,
  curve: Curve,
  scheduled: number,
  asked: Method | undefined,
): ContractValuation {
  const horizon = lastTime(flows);
  // Paths that discount on today's curve would only repeat the closed form.
  if (asked !== "mc" || !(horizon > 0) || modelOf(spec).frozenDiscounts)
    return { method: "analytic", scheduled, known: scheduled, plans: [] };
  const model = modelOf(spec).fit({
    option: coterminals(horizon, curve),
    market,
    curve,
    spread: contract.spread,
    spec,
  });
  if (!model.paths) throw new InputError(`--model ${spec.name} cannot be simulated: use --method lattice`);
  return { method: "mc", scheduled, known: 0, plans: plansOf([[flowsClaim(flows, curve), 1]], model) };
}

export async function prepareValuation(request: PricingRequest, asked: Method | undefined): Promise<ContractValuation> {
  const { linear, market, smooth } = request;
  const { contract, flows } = linear;
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const scheduled = presentValue(flows, curve);
  const context = contextOf(request);
  if (contract.plugIn && !linear.matured) {
    if (!context || !linear.option || linear.option.policy.kind === "partial")
      throw new InputError(PLUG_IN_NEEDS_RIGHTS);
    const chosen = fitAndChoose(request, context, asked);
    const claim = withPayoff(claimOf(context), contract.plugIn, context.option, market);
    const plans = plansOf([[claim, context.option.position]], chosen.fitted);
    return { ...chosen, scheduled, known: scheduled, plans };
  }
  if (!context) return flowsValuation(request, curve, scheduled, asked);
  if (contract.note) {
    const chosen = fitAndChoose(request, context, asked);
    const schedule = new NoteSchedule(contract, market);
    const claims = streamsOf(contract).map((stream) => [schedule.claim(stream, smooth), stream.weight] as const);
    return { ...chosen, scheduled, known: 0, plans: plansOf(claims, chosen.fitted) };
  }
  if (contract.adjustment) return { ...loanValuation(request, context, asked), scheduled };

  const { option } = context;
  const { position } = option;
  const free = (asked ?? "analytic") === "analytic" ? modelFreeValue(context) : undefined;
  if (free !== undefined) return { method: "analytic", scheduled, known: scheduled + position * free, plans: [] };

  const chosen = fitAndChoose(request, context, asked, (model) => methodsFor(context, model));
  const { method, fitted } = chosen;
  const parts = envelopeOf(option, curve, method === "mc");
  if (method === "mc") {
    const claims = parts.map(
      ([part, weight]) => [claimOf({ ...context, option: part }, smooth), position * weight] as const,
    );
    return { ...chosen, scheduled, known: scheduled, plans: plansOf(claims, fitted) };
  }
  const values: number[] = [];
  for (const [part] of parts) {
    const own = { ...context, option: part };
    if (method === "lattice" || method === "lp") {
      const { rightsOnLattice } = await import("../methods/lattice/value.js");
      values.push(await rightsOnLattice(own, fitted.lattice!, method, smooth));
    } else values.push(method === "pde" ? solvePde(fitted.pde!, own, smooth) : sumOf(fitted.europeans!(part)));
  }
  const known = scheduled + position * weightedSum(parts, values);
  return { ...chosen, scheduled, known, plans: [], owned: values[0] };
}
