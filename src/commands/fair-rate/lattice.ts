import { lastTime, type Flows, type LinearForm, type Option } from "../../contracts/linear/form.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import { prepaymentOf, type Trade } from "../../contracts/trade.js";
import { InputError } from "../../errors.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { Curve, Market, MarketData } from "../../market/types.js";
import { adjustableValue } from "../../methods/lattice/adjustable.js";
import { bandwidthValue } from "../../methods/lattice/bandwidth.js";
import { prepaymentBoundary, type BoundaryPoint } from "../../methods/lattice/boundary.js";
import type { RateOutcome } from "../../methods/lattice/distribution.js";
import { exercises } from "../../methods/lattice/exercise.js";
import type { Lattice } from "../../methods/lattice/lattice.js";
import { loadSolver, solveProgram } from "../../methods/lattice/linear-program.js";
import { buildLattice, latticeFor, type LatticeModel } from "../../methods/lattice/model.js";
import { FIRST_GUESS, parRate } from "../../methods/lattice/par-rate.js";
import { boundaryHeuristicValue, type PartialGrid } from "../../methods/lattice/partial-amortising.js";
import { fairRateDeviation } from "../../methods/lattice/rate-volatility.js";
import { resetRates } from "../../methods/lattice/reset-rates.js";
import { defaultGrid, refuseBehavioural, rightsValues } from "../../methods/lattice/value.js";
import { hasVariableRate, loanOf } from "./lattice-loan.js";
import { fixedRateContract, paymentsInFixedPeriod, variableLoan, type LatticeLoan } from "./lattice-terms.js";
import type { LatticeLoanOptions } from "./options.js";

interface LatticeFairRateRequest extends LatticeLoanOptions {
  /** A checked new mortgage. */
  readonly trade: Omit<Trade, "rate">;
  readonly data: MarketData;
  readonly market: Market;
  /** A function where the model is calibrated to the loan at each rate that is tried. */
  readonly model: LatticeModel | ((contract: LinearForm) => LatticeModel);
  readonly method?: "lattice" | "lp";
  /** The share of the principal that the lender receives at the start. */
  readonly commission?: number;
}

export interface LatticeFairRate {
  readonly fairRate: number;
  readonly nonCallableRate: number;
  readonly prepaymentSpreadBp: number;
  /** From the primal program, or else the boundary heuristic. */
  readonly lowerBound?: number;
  /** From the dual program, or else the fully callable loan. */
  readonly upperBound?: number;
  /** The same loan without amortisation, which bounds the fair rate from above on a rising curve. */
  readonly interestOnlyRate?: number;
  readonly rateVolatility?: number;
  readonly boundary?: readonly BoundaryPoint[];
  /** The rates that the next fixed period may have, ascending, if it cannot be prepaid. */
  readonly resetRates?: readonly RateOutcome[];
}

type Rates = Omit<LatticeFairRate, "prepaymentSpreadBp">;
type Callable = { readonly flows: Flows; readonly spread: number; readonly option: Option };
type RightsValue = (lattice: Lattice, contract: Callable) => number;

/** What the pricing of one loan's variants shares. */
class Pricer {
  readonly timeline: Timeline;
  readonly market: Market;
  readonly curve: Curve;
  readonly price: number;
  private readonly lattices = new Map<LatticeLoan, Lattice>();

  constructor(readonly request: LatticeFairRateRequest) {
    this.timeline = timelineOf(request.data);
    this.market = request.market;
    this.curve = request.market.discountCurve;
    this.price = 1 - (request.commission ?? 0);
  }

  /** The model for a loan at a rate. One that is calibrated takes the swaptions of the fully callable loan. */
  model(loan: LatticeLoan, rate: number): LatticeModel {
    const { model } = this.request;
    if (typeof model !== "function") return model;
    const contract = fixedRateContract(loan, rate, this);
    return model(contract.option ? contract : fixedRateContract({ ...loan, prepayment: "optimal" }, rate, this));
  }

  lattice(loan: LatticeLoan, { option }: Callable): Lattice {
    const known = typeof this.request.model === "function" ? undefined : this.lattices.get(loan);
    const nodes = this.request.method === "lp" ? "tree" : undefined;
    const lattice = known ?? latticeFor(this.model(loan, option.rate), this.curve, [option], nodes);
    this.lattices.set(loan, lattice);
    return lattice;
  }

  grid(lattice: Lattice): PartialGrid {
    const { parts, intervals } = defaultGrid(lattice);
    return { parts: this.request.allowanceParts ?? parts, intervals: this.request.balanceIntervals ?? intervals };
  }

  /** The fair rate of a fixed-rate loan, whose rights are valued by backward induction unless `rights` does it. */
  fairRate(loan: LatticeLoan, guess: number, rights?: RightsValue): number {
    const value = (rate: number): number => {
      const { flows, spread, option } = fixedRateContract(loan, rate, this);
      const scheduled = presentValue(flows, spreadCurve(this.curve, spread));
      if (!option) return scheduled;
      const lattice = this.lattice(loan, { flows, spread, option });
      const inducted = (): number => rightsValues(lattice, option, spread, this.grid(lattice))[0];
      return scheduled - (rights ? rights(lattice, { flows, spread, option }) : inducted());
    };
    return parRate(value, this.price, guess);
  }
}

async function programRates(pricer: Pricer, loan: LatticeLoan, guess: number): Promise<Omit<Rates, "nonCallableRate">> {
  const highs = await loadSolver();
  const by = (form: "primal" | "dual"): RightsValue => {
    return (lattice, { option, spread }) =>
      solveProgram(highs, lattice, exercises(lattice, option, spread), option.policy, form);
  };
  const primal = pricer.fairRate(loan, guess, by("primal"));
  const dual = pricer.fairRate(loan, primal, by("dual"));
  return { fairRate: primal, lowerBound: primal, upperBound: Math.max(primal, dual) };
}

function partialBounds(pricer: Pricer, loan: LatticeLoan, fairRate: number): Partial<Rates> {
  const heuristic: RightsValue = (lattice, { option, spread }) =>
    option.policy.kind === "partial"
      ? boundaryHeuristicValue(
          lattice,
          exercises(lattice, option, spread),
          option.policy,
          pricer.grid(lattice).intervals,
        )
      : 0;
  return {
    // Where the heuristic is optimal, the two differ by rounding and interpolation.
    lowerBound: Math.min(fairRate, pricer.fairRate(loan, fairRate, heuristic)),
    upperBound: Math.max(fairRate, pricer.fairRate({ ...loan, prepayment: "optimal" }, fairRate)),
    interestOnlyRate: pricer.fairRate({ ...loan, amortisation: "bullet" }, fairRate),
  };
}

function rateVolatility(pricer: Pricer, loan: LatticeLoan, fairRate: number): number {
  const { timeline, curve, price } = pricer;
  const contractAt = (rate: number): LinearForm => fixedRateContract(loan, rate, pricer);
  const { flows, option } = contractAt(fairRate);
  if (flows.times.length < 2) throw new InputError("--rate-volatility needs two payments or more in the fixed period");
  const decisions = [flows.times[0], ...(option?.rights ?? []).map(({ time }) => time)];
  const lattice = buildLattice(pricer.model(loan, fairRate), curve, decisions, lastTime(flows));
  const schedule = variableLoan(loan, timeline, false);
  const balanceAt = (rate: number): number => schedule.instalment(0, rate).left;
  return fairRateDeviation(lattice, { contractAt, balanceAt, price }, fairRate, pricer.grid(lattice));
}

function boundary(pricer: Pricer, loan: LatticeLoan, fairRate: number): BoundaryPoint[] {
  const model = pricer.model(loan, fairRate);
  if (model.name !== "hull-white" && model.volatility.length > 1) {
    throw new InputError("--boundary needs one factor: with two, the short rate alone does not decide a prepayment");
  }
  const { flows, spread, option } = fixedRateContract(loan, fairRate, pricer);
  return option ? prepaymentBoundary(pricer.lattice(loan, { flows, spread, option }), option, spread) : [];
}

function paymentsBetweenResets(loan: LatticeLoan, timeline: Timeline): number {
  const every = paymentsInFixedPeriod(loan, timeline);
  if (every !== undefined) return every;
  throw new InputError(`--fixed-period: expected a whole number of payments, found ${loan.fixedPeriod}`);
}

function nextRates(pricer: Pricer, loan: LatticeLoan, guess: number): RateOutcome[] {
  const { timeline, curve } = pricer;
  const every = paymentsBetweenResets(loan, timeline);
  const terms = variableLoan(loan, timeline, false, 2 * every);
  const { times } = terms;
  if (times.length <= every + 1) throw new InputError("--reset-rates needs a --fixed-period shorter than the --term");
  const model = pricer.model({ ...loan, fixedPeriod: undefined, prepayment: "none" }, guess);
  return resetRates(buildLattice(model, curve, times, times.at(-1)!), terms, every, guess);
}

async function fixedRates(pricer: Pricer, loan: LatticeLoan): Promise<Rates> {
  const { request } = pricer;
  const nonCallableRate = pricer.fairRate({ ...loan, prepayment: "none" }, FIRST_GUESS);
  const solved =
    request.method === "lp"
      ? await programRates(pricer, loan, nonCallableRate)
      : { fairRate: pricer.fairRate(loan, nonCallableRate) };
  const { fairRate } = solved;
  return {
    nonCallableRate,
    ...solved,
    ...(request.bounds && partialBounds(pricer, loan, fairRate)),
    ...(request.rateVolatility && { rateVolatility: rateVolatility(pricer, loan, fairRate) }),
    ...(request.boundary && { boundary: boundary(pricer, loan, fairRate) }),
    ...(request.resetRates && { resetRates: nextRates(pricer, loan, nonCallableRate) }),
  };
}

function variableRates(pricer: Pricer, loan: LatticeLoan): Rates {
  const { timeline, curve, price, request } = pricer;
  const { bandwidth, bandwidthSides, resetCap = Infinity, resetFloor = Infinity } = request;
  const every = paymentsBetweenResets(loan, timeline);
  const payments = bandwidth === undefined ? Infinity : every;
  const span = bandwidth === undefined ? { ...loan, fixedPeriod: undefined } : loan;
  const guess = pricer.fairRate({ ...span, prepayment: "none" }, FIRST_GUESS);
  const { times } = variableLoan(loan, timeline, false, payments);
  const lattice = buildLattice(pricer.model({ ...span, prepayment: "none" }, guess), curve, times, times.at(-1)!);

  const fairRate = (callable: boolean): number => {
    const terms = variableLoan(loan, timeline, callable, payments);
    if (bandwidth === undefined) {
      const resets = { every, cap: resetCap, floor: resetFloor };
      return parRate((rate) => adjustableValue(lattice, terms, resets, rate), price, guess);
    }
    const value = bandwidthValue(lattice, terms, { rise: bandwidth, fall: bandwidthSides === 1 ? 0 : bandwidth });
    if (price < 1 && value(parRate(value, 1, guess) - bandwidth) > price) {
      throw new InputError(
        "--commission-pct: no first rate within the bandwidth earns back this commission, as the rate is free to move after one payment",
      );
    }
    return parRate(value, price, guess);
  };
  const nonCallableRate = fairRate(false);
  const callable = prepaymentOf({ ...loan, rate: 0 }).kind === "optimal";
  return { nonCallableRate, fairRate: callable ? fairRate(true) : nonCallableRate };
}

/** The contract rate that prices a loan at par, less any commission, on a lattice or by the linear program. */
export async function latticeFairRate(request: LatticeFairRateRequest): Promise<LatticeFairRate> {
  const loan = loanOf(request.trade, request, request.method ?? "lattice");
  const pricer = new Pricer(request);
  const { option } = fixedRateContract({ ...loan, fixedPeriod: undefined }, FIRST_GUESS, pricer);
  if (option) refuseBehavioural(option);
  const { fairRate, nonCallableRate, ...rest } = hasVariableRate(request)
    ? variableRates(pricer, loan)
    : await fixedRates(pricer, loan);
  return { fairRate, nonCallableRate, prepaymentSpreadBp: 1e4 * (fairRate - nonCallableRate), ...rest };
}
