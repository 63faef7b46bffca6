/**
 * The contract rate at which a loan is worth par, less any commission (Jabłecki, section 2.2). The prepayment option's
 * strike is the rate itself, so the rate is a fixed point. Every trial walks the same paths.
 */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { Misses, missOn } from "../../book/diagnostics.js";
import { checkedFromFlags } from "../../book/flag-trade.js";
import { engineUses, modelUses, unusedAmong, type UnusedOptions } from "../../book/unused.js";
import { warnOfTerms } from "../../contracts/checks/warnings.js";
import { periodList, type LinearForm } from "../../contracts/linear/form.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import { isAdjustable, prepaymentOf, resolveTrade, type Trade } from "../../contracts/trade.js";
import type { BackendName, Job, Method } from "../../engine/job.js";
import { contextOf } from "../../engine/methods.js";
import { modelFreeValue } from "../../engine/model-free.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import { modelOf, type ModelName } from "../../engine/models.js";
import { settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { valueAll } from "../../engine/run-tasks.js";
import { openRunner, withRunner, type PlacedRunner } from "../../engine/runners.js";
import { solveAll } from "../../engine/solve-all.js";
import { Workload } from "../../engine/tasks.js";
import type { Timed } from "../../engine/timing.js";
import { mayDefault, needsRule } from "../../contracts/resolve/borrowers.js";
import { InputError } from "../../errors.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { buildMarket } from "../../market/market.js";
import type { Market, MarketData } from "../../market/types.js";
import { rounded, toDecimals } from "../../math/rounding.js";
import { sumOf } from "../../math/sums.js";
import { FIRST_GUESS, parRate } from "../../methods/lattice/par-rate.js";
import { checked, expectOption, givenFlags, type Checked } from "../../options/declare.js";
import type { LatticeFairRate } from "./lattice.js";
import { FAIR_RATE_OPTIONS, LATTICE_LOAN_OPTIONS, TERM_KEYS, type FairRateOptions } from "./options.js";

type Options = Checked<typeof FAIR_RATE_OPTIONS>;

export interface FairRateCell extends LatticeFairRate {
  readonly term: string;
  readonly spreadBp: number;
  readonly standardErrorBp: number;
  /** The rate with no spread, commission or prepayment. */
  readonly swapRate: number;
  /** `nonCallableRate` less `swapRate`, so net of any commission. */
  readonly creditSpreadBp: number;
  /** The observed rate less the fair one. */
  readonly marginBp?: number;
}

/** The first cell's figures also stand at the top. */
export interface FairRateResult extends FairRateCell, UnusedOptions, Timed {
  readonly model: ModelName;
  readonly method: Method;
  readonly backend: BackendName;
  readonly paths: number;
  readonly seed: number;
  /** By term, then by spread. */
  readonly sheet: readonly FairRateCell[];
  readonly warnings: readonly string[];
}

const RUNAWAY =
  "with --spread-in strike the borrower refinances at the swap rate, and so prepays early: the rate must earn the whole term's credit spread before then";

const SEE_FIT =
  "ratepath calibrate shows the fit, given the loan's --maturity, --rate-pct, --frequency and --amortisation";

/** A message about a trade's columns, in terms of the flags that stand for them. */
const inFlags = (message: string): string =>
  message.replace(/\b(\w+_\w+|(?<=set )prepayment)\b/g, (column) => `--${column.replaceAll("_", "-")}`);

/** Parses steps such as `3Y:5|6Y:6`, in percent. A missing number stays undefined, for the trade's check to refuse. */
function stepsIn<Key extends string>(
  given: string | readonly TimedStep<Key>[] | undefined,
  key: Key,
): readonly TimedStep<Key>[] | undefined {
  if (typeof given !== "string") return given;
  return given.split("|").map((step) => {
    const [time, percent, more] = step.split(":").map((part) => part.trim());
    return { time, [key]: percent && more === undefined ? Number(percent) / 100 : undefined } as TimedStep<Key>;
  });
}
type TimedStep<Key extends string> = { readonly time: string } & Readonly<Record<Key, number>>;

/** The loan's terms among the options. */
function termsIn(options: Options): Partial<Trade> {
  const { fixedPeriod, amortisation, prepayment, frequency, firstCall, penalty, mortgageSpread } = options;

  return {
    fixedPeriod,
    amortisation,
    prepayment,
    frequency,
    firstCall,
    penalty,
    mortgageSpread,
    ...Object.fromEntries(TERM_KEYS.map((key) => [key, options[key]])),
    rateSchedule: stepsIn(options.rateSchedule, "rate"),
    penaltySchedule: stepsIn(options.penaltySchedule, "penalty"),
  };
}

/** One loan of the sheet, at any rate. */
class SheetLoan {
  constructor(
    readonly trade: Trade,
    /** A spread that the rate must earn on the scheduled balances. */
    private readonly earned: number,
    private readonly commission: number,
    private readonly data: MarketData,
    private readonly market: Market,
  ) {}

  /** Today's value of one unit of rate on the scheduled balances. */
  annuity(rate: number): number {
    const { periods, spread } = this.linearAt(rate).contract;
    const curve = spreadCurve(this.market.discountCurve, spread);
    return sumOf(periodList(periods).map(({ end, accrual, balance }) => balance * accrual * curve.discount(end)));
  }

  /** What the loan must be worth. */
  target(rate: number): number {
    return 1 - this.commission + (this.earned === 0 ? 0 : this.earned * this.annuity(rate));
  }

  /**
   * The fair rate without prepayment. For an adjustable loan it is only a first guess, taken along today's forward
   * rates.
   */
  nonCallableRate(): number {
    const excess = (rate: number): number => {
      const { flows, contract } = this.withoutPrepayment().linearAt(rate);
      return presentValue(flows, spreadCurve(this.market.discountCurve, contract.spread)) - this.target(rate);
    };
    return parRate((rate) => 1 + excess(rate), 1, FIRST_GUESS);
  }

  /** The fair rate of the fixed period with no spread, commission, defaults or prepayment. */
  swapRate(): number {
    const fixed = isAdjustable(this.trade) ? { fixedPeriod: this.trade.fixedPeriod, floatSpread: undefined } : {};
    const plain = {
      ...this.trade,
      ...fixed,
      spread: 0,
      rateSchedule: undefined,
      redemption: undefined,
      default: undefined,
    };
    return new SheetLoan(plain, 0, 0, this.data, this.market).nonCallableRate();
  }

  withoutPrepayment(): SheetLoan {
    return new SheetLoan({ ...this.trade, prepayment: "none" }, this.earned, this.commission, this.data, this.market);
  }

  linearAt(rate: number): LinearForm {
    return resolveTrade({ ...this.trade, rate }, this.data, this.market);
  }
}

type Solved = LatticeFairRate & { standardErrorBp: number };

interface Solution {
  readonly method: Method;
  readonly cells: Solved[];
  /** Where the paths went, if there were any. */
  readonly placed?: PlacedRunner;
}

/** How many valuations a search for a rate usually takes, for the estimate of the run's size. */
const USUAL_TRIALS = 4;

async function solveByIteration(asked: SheetLoan[], job: Job, options: Options, platform: Platform): Promise<Solution> {
  // The caps on a floating rate need a model, even without prepayment.
  const loans = isAdjustable(asked[0].trade) ? [...asked, ...asked.map((loan) => loan.withoutPrepayment())] : asked;
  const starts = loans.map((loan) => loan.nonCallableRate());
  const workload = new Workload(job, USUAL_TRIALS);
  for (const { trade } of loans) workload.add(trade);
  const placed = await openRunner(options, workload, platform);
  let method: Method = "analytic";
  const roots = await withRunner(placed, (runner) => {
    const equations = loans.map((loan, i) => ({
      start: starts[i],
      slope: loan.annuity(starts[i]),
      lowest: -0.5,
      highest: 1,
    }));
    return solveAll(equations, async (trials) => {
      const valued = await valueAll(
        runner,
        job,
        trials.map(({ index, x }) => ({ ...loans[index].trade, rate: x })),
      );
      if (trials[0].index < asked.length) method = valued[0].method;
      return trials.map(({ index, x }, i) => {
        const target = loans[index].target(x);
        return valued[i].value.map((value) => value - target);
      });
    });
  });
  const unsolved = loans.find((_, i) => !roots[i]);
  if (unsolved) throw new InputError(`no contract rate up to 100% prices the ${unsolved.trade.maturity} loan at par`);
  const cells = asked.map((_, i) => {
    const root = roots[i]!;
    const [fairRate, nonCallableRate] = [root.value, roots[asked.length + i]?.value ?? starts[i]];
    return {
      fairRate,
      nonCallableRate,
      prepaymentSpreadBp: 1e4 * (fairRate - nonCallableRate),
      standardErrorBp: 1e4 * root.standardError,
    };
  });
  return { method, cells, placed };
}

async function solveOnLattice(loans: SheetLoan[], job: Job, options: Options, market: Market): Promise<Solution> {
  const {
    model: spec,
    settings: { method = "lattice" },
  } = job;
  const isPartial = prepaymentOf(loans[0].trade).kind === "partial";
  const only =
    givenFlags(LATTICE_LOAN_OPTIONS, options)[0] ??
    (spec.lattice ? `--model ${spec.name}` : isPartial ? "partial prepayment" : `--method ${method}`);
  if (method !== "lattice" && method !== "lp") throw new InputError(`${only} needs --method lattice or lp`);
  if (!spec.lattice && spec.name !== "hull-white")
    throw new InputError(`a lattice needs --model hull-white, bdt or ho-lee, not ${spec.name}`);
  expectOption("spread-in", options.spreadIn, options.spreadIn === "discounting", "discounting on a lattice");
  if (isAdjustable(loans[0].trade))
    throw new InputError(`--float-spread-bp does not go with ${only} on a lattice: use --method mc`);
  const { trade: first } = loans[0];
  if (needsRule(first, prepaymentOf(first)))
    throw new InputError(
      `${only} needs a lattice, which values defaults, lock-in and make-whole only beside partial prepayment`,
    );
  if (mayDefault(first) && options.tax) throw new InputError("--tax-pct does not go with --default");
  const { latticeFairRate } = await import("./lattice.js");
  const model =
    spec.lattice ?? ((linear: LinearForm) => modelOf(spec).fit(contextOf({ linear, market, spec })!).lattice!);
  const cells: Solved[] = [];
  for (const { trade } of loans) {
    await yieldToEventLoop(options.signal);
    cells.push({
      ...(await latticeFairRate({ ...options, trade, data: job.market, market, model, method })),
      standardErrorBp: 0,
    });
  }
  return { method, cells };
}

export async function fairRate(given: FairRateOptions, platform: Platform): Promise<FairRateResult> {
  const options = checked(FAIR_RATE_OPTIONS, given);
  const { market: data, spreadIn, commission, observedRate, fixedPeriod } = options;
  const market = buildMarket(data);
  const terms = [options.term].flat();
  const spreads = [options.spread ?? 0].flat();
  if (terms.length === 0 || spreads.length === 0)
    throw new InputError("a rate sheet needs a --term and a --spread-bp at least");
  const years = terms.map(tenorYears);
  const grid = terms.flatMap((term) => spreads.map((spread) => ({ term, spread })));
  const loans = grid.map(({ term, spread }) => {
    const asked = {
      id: `the ${term} loan`,
      type: "mortgage",
      notional: 1,
      rate: FIRST_GUESS,
      maturity: term,
      ...termsIn(options),
      spread,
    } as const;
    const trade = checkedFromFlags(asked, data, { maturity: "term" });
    if (isAdjustable(trade) && fixedPeriod === undefined)
      throw new InputError("--float-spread-bp needs --fixed-period: the fair rate is that of the fixed period");
    const inStrike = spreadIn === "strike";
    return new SheetLoan(inStrike ? { ...trade, spread: 0 } : trade, inStrike ? spread : 0, commission, data, market);
  });

  const settings = settingsOf(options);
  const model = await modelSpecOf(options, fixedPeriod === undefined ? Math.max(...years) : tenorYears(fixedPeriod));
  const job: Job = { market: data, model, settings, moves: [{}], measures: [] };
  const onLattice =
    model.lattice !== undefined ||
    settings.method === "lattice" ||
    settings.method === "lp" ||
    prepaymentOf(loans[0].trade).kind === "partial" ||
    givenFlags(LATTICE_LOAN_OPTIONS, options).length > 0;
  const { method, cells, placed } = await (onLattice
    ? solveOnLattice(loans, job, options, market)
    : solveByIteration(loans, job, options, platform));

  const sheet = cells.map((cell, i): FairRateCell => {
    const swapRate = loans[i].swapRate();
    return {
      term: grid[i].term,
      spreadBp: rounded(1e4 * grid[i].spread),
      ...cell,
      swapRate,
      creditSpreadBp: toDecimals(1e4 * (cell.nonCallableRate - swapRate), 5),
      ...(observedRate !== undefined && { marginBp: 1e4 * (observedRate - cell.fairRate) }),
    };
  });
  const { paths, seed } = settings;
  const { backend } = placed ?? settings;
  const runaway =
    spreadIn === "strike" && sheet.some((cell) => cell.spreadBp > 0 && cell.prepaymentSpreadBp > 5 * cell.spreadBp);
  const misses = new Misses();
  const termWarnings = new Set<string>();
  loans.forEach(({ trade }, i) => {
    warnOfTerms(trade, timelineOf(data), {}, (message) => termWarnings.add(inFlags(message)));
    const context = contextOf({ linear: loans[i].linearAt(sheet[i].fairRate), market, spec: model });
    const miss =
      context && (isAdjustable(trade) || modelFreeValue(context) === undefined)
        ? modelOf(model).fit(context).miss
        : undefined;
    misses.note({ ...trade, ...missOn(1, miss) });
  });
  const { unused, warnings: inVain } = unusedAmong([...modelUses(given), ...engineUses(given, method === "mc")]);
  const warnings = [
    ...market.warnings,
    ...(placed?.warnings ?? []),
    ...inVain,
    ...termWarnings,
    ...misses.warnings(SEE_FIT),
    ...(runaway ? [RUNAWAY] : []),
  ];
  return { ...sheet[0], model: model.name, method, backend, paths, seed, sheet, ...(unused && { unused }), warnings };
}
