/**
 * Deltas and vegas by adjoint. A method gives a value's derivatives by what the model handed it, and a tape carries
 * them back through the calibration and the curves to each of the job's first-order measures.
 */
import { yieldToEventLoop } from "../../kernels/event-loop.js";
import { followsStep } from "../contracts/contract.js";
import { netOf, type Option } from "../contracts/linear/form.js";
import { spreadCurve } from "../contracts/strips.js";
import { tenorYears } from "../market/dates/tenor.js";
import { MarketTape, type Direction } from "../market/market-tape.js";
import { groupsOf } from "../math/groups.js";
import { NO_CHANGE, type Change } from "../math/tape.js";
import { derivativesOf, seedPlan, type Differentiated } from "../methods/montecarlo/adjoint.js";
import { BAND } from "../methods/montecarlo/coefficients.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { loanClaim } from "../methods/montecarlo/loan-claim.js";
import { GROUPS, type PathSource } from "../methods/montecarlo/path-source.js";
import { makePlan } from "../methods/montecarlo/plan.js";
import { seedProblem } from "../methods/pde/hull-white-adjoint.js";
import { HullWhiteProblem } from "../methods/pde/hull-white.js";
import { smileOf, type PricingContext } from "../models/definition.js";
import { TapedHullWhite, tapeEuropeans } from "../models/hull-white/adjoint.js";
import { impliedQuote } from "../models/hull-white/calibrate.js";
import { tapeQuotes, tapeSquares } from "../models/hull-white/calibration-adjoint.js";
import type { HullWhite } from "../models/hull-white/model.js";
import { matchingSwaptions } from "../models/swaptions.js";
import { mapMoving, tailChanges, tapeStrips, type Moving, type TapedStrips } from "../models/taped-strips.js";
import { LoanSchedule, loanSchedules } from "../prepayment/loan-dates.js";
import { certainShares } from "../prepayment/rules.js";
import { isFirstOrder, type Job, type Measure, type Task } from "./job.js";
import { claimOf, contextOf } from "./methods.js";
import type { MovedMarkets } from "./moved-markets.js";
import { movingTerms } from "./moving-terms.js";
import { isSimulated, slopePaths, type Row } from "./rows.js";
import { pricingOf } from "./simulator.js";

function directionOf({ moves }: Job, markets: MovedMarkets, [[up], [down]]: Measure): Direction {
  const { vol, shift } = moves[up];
  if (vol) return { vol: vol.size, point: { expiry: tenorYears(vol.expiry), tenor: tenorYears(vol.tenor) } };
  return { vol: shift?.vols?.[0] ?? 0, between: { up: markets.at(up).market, down: markets.at(down).market } };
}

export class Adjoints {
  /** The moves that other measures need, such as gamma's and the scenarios'. */
  readonly otherMoves: readonly number[];
  /** For each of the tape's directions, the place of its measure among the job's. */
  private readonly measures: readonly number[];
  private readonly tape: MarketTape;

  constructor(
    private readonly job: Job,
    markets: MovedMarkets,
    private readonly source: () => Promise<PathSource>,
  ) {
    this.measures = [...job.measures.keys()].filter((m) => isFirstOrder(job, job.measures[m]));
    const others = job.measures.filter((terms) => !isFirstOrder(job, terms)).flat();
    this.otherMoves = [...new Set(others.map(([move]) => move))].sort((a, b) => a - b);
    this.tape = new MarketTape(
      markets.base,
      this.measures.map((m) => directionOf(job, markets, job.measures[m])),
    );
  }

  /**
   * There is no adjoint of a lattice, an adjustable loan's PDE, a note, a plug-in or a midcurve's fit. Nor is there at
   * a volatility of 0, where a value has a kink.
   */
  covers({ request, valuation: { method, fitted } }: Row): boolean {
    const { adjustment, note, plugIn } = request.linear.contract;
    if (method === "lattice" || method === "lp" || (method === "pde" && adjustment) || note || plugIn) return false;
    return !(
      this.job.model.sigma === 0 ||
      fitted?.quotes?.some(({ deviation, swaption }) => !(deviation > 0) || swaption.spans)
    );
  }

  /** Sets the deltas and vegas of each trade that has an adjoint. `rows` holds each trade's valued, unmoved row. */
  async fill(measures: (Estimate | null)[][], rows: readonly Row[], groups: Task["groups"]): Promise<void> {
    const simulated = rows.filter((row) => isSimulated(row) && row.valuation.fitted && this.covers(row));
    const found = new Map<Row, Differentiated[]>();
    for (const [paths, alike] of groupsOf(simulated, (row) => slopePaths(row)))
      (await this.differentiate(alike, paths, groups)).forEach((parts, i) => found.set(alike[i], parts));

    for (const [i, row] of rows.entries()) {
      if (!this.covers(row)) continue;
      await yieldToEventLoop();
      const lanes = found.has(row) ? GROUPS : 1;
      this.tape.restart(lanes);
      this.record(row, found.get(row));
      const adjoints = this.tape.sweep();
      this.measures.forEach((m, direction) => {
        let touched = false;
        for (let lane = 0; lane < lanes; lane++) touched ||= adjoints[direction * lanes + lane] !== 0;
        if (!touched) return;
        measures[i][m] =
          lanes === 1 ? exactly(adjoints[direction]) : adjoints.slice(direction * lanes, (direction + 1) * lanes);
      });
    }
  }

  /**
   * Runs the adjoint kernels. An optimal right or a step rule is smoothed, as it is for bumps, so its strategy is
   * fitted again. Any other row keeps the strategy that priced it.
   */
  private async differentiate(
    rows: readonly Row[],
    paths: number,
    groups: Task["groups"],
  ): Promise<Differentiated[][]> {
    const source = await this.source();
    const pricing = { ...pricingOf(this.job.settings), paths, groups };
    const parts = rows.map((row) => {
      const { request, valuation, strategies } = row;
      const { contract, option } = request.linear;
      const policy = (option ?? contract.rights)?.policy;
      if (followsStep(contract)) {
        const claim = option
          ? claimOf(contextOf(request)!, true)
          : loanClaim(new LoanSchedule(contract), request.market, true);
        return [{ plan: makePlan(claim, valuation.fitted!.paths!), kept: undefined }];
      }
      return valuation.plans.map(({ plan }, i) => ({
        plan,
        kept: policy?.kind === "optimal" ? undefined : strategies[i],
      }));
    });
    const all = parts.flat();
    const unfitted = all.filter(({ kept }) => !kept).map(({ plan }) => plan);
    const fits = (
      await fitStrategies(
        source,
        unfitted,
        pricing,
        unfitted.map(() => BAND.smooth),
      )
    ).values();
    const strategies = all.map(({ kept }) => kept ?? fits.next().value!);
    const derivatives = await derivativesOf(
      source,
      all.map(({ plan }) => plan),
      strategies,
      pricing,
    );
    let next = 0;
    return parts.map((own) =>
      own.map(({ plan }) => ({
        plan,
        basis: pricing.basis,
        strategy: strategies[next],
        derivatives: derivatives[next++],
      })),
    );
  }

  /** Writes a row's value on the tape, and seeds it. `plans` are its derivatives, if it was simulated. */
  private record({ request, valuation }: Row, plans: readonly Differentiated[] | undefined): void {
    const { tape } = this;
    const {
      linear: { contract },
      market,
    } = request;
    const terms = movingTerms(contract, this.job, tape, plans !== undefined);
    const curve = spreadCurve(market.discountCurve, contract.spread);
    const flows = tapeStrips(
      tape,
      mapMoving(terms, (one) => [one.flows, []] as const),
      curve,
    );
    if (!contract.adjustment) for (const amount of flows.amounts) tape.seed(amount, 1);
    const context = contextOf(request);
    if (!context) return;

    const partOf = (i: number): Moving<Option> => mapMoving(terms, ({ parts }) => parts[i][0]);
    const stripsOf = (option: Moving<Option>): TapedStrips =>
      tapeStrips(
        tape,
        mapMoving(option, ({ flows, rights }) => [flows, rights] as const),
        curve,
      );
    const { position, side } = context.option;
    const { fitted, method } = valuation;
    if (!fitted) return tape.seed(this.modelFree(context, stripsOf(mapMoving(partOf(0), netOf))), position);

    const model = fitted.pde as HullWhite;
    const taped = new TapedHullWhite(tape, model, tapeSquares(tape, context, stripsOf(partOf(0)), fitted.quotes));
    const seriesOf = (i: number) => (strip: number, date: number) => plans![i].plan.series[date][strip];
    if (contract.adjustment)
      return loanSchedules(contract, true).forEach(([schedule, weight], i) =>
        seedPlan(taped, taped.observed(schedule.observed(), curve, seriesOf(i)), false, plans![i], weight),
      );
    terms.now.parts.forEach(([part, share], i) => {
      const weight = position * share;
      if (plans)
        return seedPlan(
          taped,
          taped.strips(partOf(i), curve, seriesOf(i)),
          part.policy.kind === "strip",
          plans[i],
          weight,
        );
      if (method === "pde")
        return seedProblem(taped, partOf(i), new HullWhiteProblem(model, part, curve, market.curve, true), weight);
      const deviations = part.rights.map(
        ({ time }) => [Math.sqrt(model.variance(time)), taped.deviation(time)] as const,
      );
      tape.seed(tapeEuropeans(tape, stripsOf(partOf(i)), side, model.meanReversion, deviations), weight);
    });
  }

  /** Tapes `modelFreeValue`, and returns its node. */
  private modelFree(context: PricingContext, own: TapedStrips): Change {
    const { tape } = this;
    const { option, market, spec } = context;
    const shares = certainShares(option, market.curve);
    if (shares) {
      const tails = tailChanges(tape, own.amounts);
      const total = tape.node();
      shares.forEach((share, k) => {
        const { firstFlow, endFlow } = own.strips[k];
        tape.add(total, tape.add(tape.sum(tails[firstFlow], 1, tails[endFlow], -1), own.strikes[k], -1), share);
      });
      return total;
    }
    const smile = smileOf(context);
    const quotes = matchingSwaptions(context).map((one) =>
      impliedQuote(one, smile, market.discountCurve, spec.meanReversion),
    );
    const deviations = option.rights.map((): readonly [number, Change] => [0, NO_CHANGE]);
    tapeQuotes(tape, context, own, quotes).forEach(({ deviation }, i) => {
      deviations[quotes[i].swaption.right] = [quotes[i].deviation, deviation];
    });
    return tapeEuropeans(tape, own, option.side, spec.meanReversion, deviations);
  }
}
