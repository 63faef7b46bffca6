/** What a run must say of a valid trade: a default that may surprise, or a term that has no effect on it. */
import { passThroughOf } from "../resolve/deposits.js";
import { LONG_NOTICE } from "../contract.js";
import { isInPercent, lacksPercent } from "../formula/doubts.js";
import { formulaOf, isNote } from "../resolve/notes.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { sumOf } from "../../math/sums.js";
import type { Prepayment } from "../prepayment-text.js";
import { makesWhole, mayDefault, seesRates } from "../resolve/borrowers.js";
import { renewalMarginOf } from "../resolve/dated-terms.js";
import { listedSteps } from "../resolve/exercise-dates.js";
import { originalShare, periodFrom } from "../resolve/periods.js";
import { runningPeriod } from "../resolve/terms.js";
import { DEPOSIT_CATEGORIES } from "../trade-terms.js";
import {
  contractsOf,
  datedTerms,
  endOf,
  hasPrincipal,
  hasDefaulted,
  isAdjustable,
  isDebt,
  isFloater,
  legKind,
  legOf,
  paysFloating,
  prepaymentOf,
  type Trade,
  TRADE_TYPES,
  type TradeType,
} from "../trade.js";
import { FIELDS } from "./fields.js";
import type { Field } from "./terms.js";
import { hasInstalments } from "../amortisation.js";

/** The facts about a run that its trades' warnings depend on. */
export interface RunFacts {
  /** Whether its models are fitted to quoted volatilities. */
  readonly calibrated?: boolean;
  readonly twoFactors?: boolean;
  readonly meanReverts?: boolean;
  /** The years over which the run projects net interest income, if it does. */
  readonly incomeHorizon?: number;
  /** Whether that projection lets the book run off, with no renewal of what is repaid. */
  readonly runOff?: boolean;
  readonly repricingGap?: boolean;
  readonly earningsAtRisk?: boolean;
}

const NO_PAYOUT = "it starts later, and its payout is left out: its value and flows are those of its repayments alone";

interface TradeWarning {
  /** The warning is tested only on trades that have this `field`. Without one, it is tested on the given `types`. */
  readonly field?: Field;
  types?(type: TradeType): boolean;
  applies(trade: Trade, prepayment: Prepayment, timeline: Timeline, run: RunFacts): unknown;
  readonly message: string;
}

const isPlain = (timeline: Timeline): boolean => timeline.spotNotice === undefined;
const hasPassed = (trade: Trade, timeline: Timeline, time: string): boolean => timeline.time(time, legOf(trade)) < 0;

const pastSchedule = (field: "callSchedule" | "putSchedule"): TradeWarning => ({
  field,
  applies: (trade, { kind }, timeline) =>
    trade[field] &&
    kind === "optimal" &&
    (trade.callStyle ?? "dates") === "dates" &&
    hasPassed(trade, timeline, trade[field].at(-1)!.time),
  message: `every date of the ${FIELDS[field].column} has passed, so no right is left: if its last price still holds, set call_style to coupons or american`,
});

/** The most that is prepaid in a year, as a share. */
function topSpeed(prepayment: Prepayment): number {
  if (prepayment.kind === "partial") return prepayment.share;
  if (prepayment.kind !== "behavioural") return 0;
  const { rule } = prepayment;
  return rule.kind === "constant" ? rule.cpr : rule.kind === "step" ? rule.max : rule.base + Math.max(rule.range, 0);
}

/** From the Basel Committee's standardised framework, BCBS d368, table 2. */
const DEPOSIT_CAPS = [
  { category: "retail-transactional", core: 0.9, years: 5 },
  { category: "retail-savings", core: 0.7, years: 4.5 },
  { category: "wholesale", core: 0.5, years: 4 },
] as const;

/** The mean time at which a sight deposit's core leaves. */
function coreLife(trade: Trade, timeline: Timeline): number {
  const { balances, bounds } = contractsOf(trade, timeline)[0].periods;
  return sumOf(bounds.slice(1).map((end, i) => balances[i] * (end - bounds[i])));
}

/** Whether some of a debt may be repaid, or reset, before a time. */
function runsOffBefore(horizon: number, trade: Trade, { kind }: Prepayment, timeline: Timeline): boolean {
  const isBefore = (time = "0D"): boolean => timeline.time(time, legOf(trade)) < horizon - SAME_TIME;
  return (
    isBefore(trade.fixedPeriod ?? trade.maturity) ||
    hasInstalments(trade.amortisation) ||
    trade.notionalSchedule?.some(({ time }) => isBefore(time)) ||
    (kind !== "none" && isBefore(trade.firstCall ?? listedSteps(trade)[0]?.time))
  );
}

const startsLater = (trade: Trade, timeline: Timeline): boolean =>
  trade.start !== undefined && timeline.time(trade.start, legOf(trade)) > SAME_TIME;

const SURPRISES: readonly TradeWarning[] = [
  {
    field: "defaulted",
    applies: (trade) => trade.defaulted && !hasDefaulted(trade),
    message: "it has defaulted, but is valued as if it paid, since its recovery is not known: set severity_pct",
  },
  {
    field: "prepayment",
    applies: (_, { moving }, { hasDate }) => moving?.season && !hasDate,
    message: "without --date no month is known, so each takes the mean of the season's factors",
  },
  {
    field: "prepayment",
    applies: (_, { kind, moving }) => kind === "partial" && moving?.lockin,
    message:
      "under a yearly allowance, lock-in follows today's forward rates and not each path's, so its convexity is left out",
  },
  {
    field: "floatSpread",
    applies: (trade) =>
      legKind(trade.type) === "loan" && trade.floatSpread === 0 && trade.fixedPeriod && !isAdjustable(trade),
    message:
      "a float_spread_bp of 0 alone does not make a loan float, so it is taken at par at its reset: to have it float, set reset_frequency",
  },
  {
    field: "couponCap",
    applies: ({ couponCap, firstCap, rate, fixedPeriod }) => fixedPeriod && couponCap! < rate + (firstCap ?? 0) - 1e-9,
    message:
      "cap_pct is the highest rate itself, and lies below what the first reset could reach: for a lifetime cap as in 2/2/5, add the first rate to it",
  },
  {
    field: "periodicCap",
    applies: (trade, _, timeline) =>
      trade.periodicCap !== undefined &&
      trade.firstCap === undefined &&
      trade.fixedPeriod &&
      !hasPassed(trade, timeline, trade.fixedPeriod),
    message: "periodic_cap_pct limits only the resets after the first: to limit that one too, set first_cap_pct",
  },
  {
    field: "rateSchedule",
    applies(trade, _, timeline) {
      const step = trade.rateSchedule?.findLast(({ time }) => hasPassed(trade, timeline, time));
      return step && step.rate !== trade.rate;
    },
    message: "a step of its rate_schedule has passed, and that step's rate holds in place of rate_pct",
  },
  {
    field: "exDividendDays",
    applies: (trade, _, timeline) => trade.exDividendDays && contractsOf(trade, timeline)[0].exDividend,
    message:
      "it is ex-dividend, so its next coupon is left out, and its accrued interest is negative: whoever held it before still gets that coupon",
  },
  {
    types: hasPrincipal,
    applies: (trade, _, timeline) =>
      (trade.pullThrough ?? trade.couponFormula) === undefined && startsLater(trade, timeline),
    message: `${NO_PAYOUT}. To count the payout, set pull_through_pct`,
  },
  {
    field: "couponFormula",
    applies: (trade, _, timeline) => trade.couponFormula && hasPrincipal(trade.type) && startsLater(trade, timeline),
    message: NO_PAYOUT,
  },
  {
    types: (type) => type.endsWith("bond"),
    applies: (trade, { kind }, { bondCouponsPerYear }) =>
      bondCouponsPerYear === 2 && !trade.frequency && (trade.rate !== 0 || kind !== "none"),
    message: "a bond with no frequency pays once a year, but most in this market pay twice: set frequency",
  },
  {
    applies: ({ mortgageSpread }, prepayment) => seesRates(prepayment) && mortgageSpread === undefined,
    message:
      "with no mortgage_spread_bp, borrowers are taken to refinance at the swap rate itself, so they prepay too fast: set it to the market's mortgage rate less the swap rate",
  },
  {
    types: (type) => isDebt(type) && type !== "sight-deposit",
    applies: (trade, prepayment, timeline, { incomeHorizon, runOff }) =>
      incomeHorizon &&
      !runOff &&
      renewalMarginOf(trade) === undefined &&
      runsOffBefore(incomeHorizon, trade, prepayment, timeline),
    message:
      "what runs off is renewed at the market's rate with a margin of 0: set renewal_margin_bp to what such business earns or pays above that rate today",
  },
  {
    field: "notice",
    applies: ({ notice }, _, timeline, { calibrated }) =>
      calibrated && notice !== undefined && -timeline.before(0, notice, {}) > LONG_NOTICE,
    message:
      "so long a notice makes a midcurve option: the two swaptions that span it are taken to move together, which gives it its least value",
  },
  {
    field: "couponFormula",
    applies: (trade, _, __, { twoFactors }) =>
      trade.couponFormula && formulaOf(trade)!.observed.length > 1 && !twoFactors,
    message:
      "its coupon depends on two rates, which one factor moves together, so the spread between them hardly varies: use --model g2++",
  },
  {
    field: "couponFormula",
    applies: (trade) => trade.couponFormula && lacksPercent(formulaOf(trade)!),
    message:
      "its coupon_formula adds a number above 1 to a rate, or bounds one by it: 8 means 800%, and 8% is written 8% or 0.08",
  },
  {
    field: "couponFormula",
    applies: (trade) => trade.couponFormula && isInPercent(formulaOf(trade)!),
    message:
      "its coupon_formula multiplies a rate by 100, which pays 400% where the rate is 4%: a formula needs no conversion to percent",
  },
  {
    field: "couponFormula",
    applies: (trade, _, __, { repricingGap }) => repricingGap && isNote(trade),
    message: "in a repricing gap, a coupon_formula counts as a fixed rate",
  },
  {
    applies: (_, prepayment) => topSpeed(prepayment) > 0 && topSpeed(prepayment) < 0.01,
    message:
      "less than 1% a year is prepaid, which may be a hundred times too small: speeds are in percent, so 6% a year is cpr:6, and 150% of the PSA ramp is psa:150",
  },
  pastSchedule("callSchedule"),
  pastSchedule("putSchedule"),
  {
    types: (type) => type === "pass-through",
    applies: ({ amortisation, notionalSchedule }) => !amortisation && !notionalSchedule,
    message:
      "a pass-through with no amortisation is valued as a bullet: set amortisation, which is annuity for most pools",
  },
  {
    types: isFloater,
    applies: ({ frequency }) => !frequency,
    message: "a floating loan or note with no frequency resets once a year: set frequency, which is mostly quarterly",
  },
  {
    types: isFloater,
    applies: (trade, _, timeline) =>
      trade.rate !== 0 &&
      trade.amortisation !== "annuity" &&
      (trade.currentFixing !== undefined || !runningPeriod(datedTerms(trade, timeline))),
    message:
      "rate_pct is not used, since a floater pays it only in a period that began before today and has no current_fixing_pct: give its start",
  },
  {
    types: (type) => type.endsWith("deposit"),
    applies: ({ notional }) => notional > 0,
    message:
      "a deposit with a positive notional is valued as money that the bank has placed: a customer's deposit has a negative one",
  },
  ...DEPOSIT_CAPS.map(({ category, core, years }): TradeWarning => ({
    types: (type) => type === "sight-deposit",
    applies: (trade, _, timeline) =>
      (trade.depositCategory ?? DEPOSIT_CATEGORIES[0]) === category &&
      (trade.coreShare! > core + 1e-9 || coreLife(trade, timeline) > years + 0.01),
    message: `the core is beyond the supervisor's caps for ${category} deposits, which are ${100 * core}% of the balance and a mean maturity of ${years} years: it is valued as given`,
  })),
  {
    types: (type) => legKind(type) === "floating" && !isFloater(type),
    applies: ({ frequency }) => !frequency,
    message:
      "a cap or floor with no frequency is valued with annual periods: set frequency, which is mostly quarterly or semiannual",
  },
  {
    field: "dayCount",
    applies: ({ type, dayCount }, _, timeline) =>
      dayCount === "act/act" && legKind(type) === "bond" && !isPlain(timeline),
    message:
      "act/act is the ISDA rule, but in a bond's terms it mostly means ICMA: for that, set day_count to act/act-icma",
  },
  {
    applies: (trade, { kind }, timeline) =>
      kind === "partial" &&
      trade.originalNotional === undefined &&
      originalShare(datedTerms(trade, timeline)) > 1 + 1e-9,
    message:
      "the allowance is a share of the first principal, which is taken from the schedule as if nothing had been prepaid: set original_notional",
  },
  {
    types: (type) => type === "callable-bond",
    applies: (_, { kind }) => kind !== "optimal",
    message: "the prepayment rule takes the place of the issuer's optimal call: for the call, leave prepayment empty",
  },
  {
    types: (type) => legKind(type) === "loan" || isFloater(type),
    applies: (
      { type, firstCall, lastExercise, exerciseDates, callStyle, penalty, penaltySchedule, notice },
      { kind },
    ) =>
      kind === "none" &&
      (firstCall ||
        penalty ||
        penaltySchedule ||
        lastExercise ||
        exerciseDates ||
        (notice && !isFloater(type)) ||
        (callStyle && callStyle !== "dates")),
    message:
      "with no prepayment the loan runs to its end, so any first_call, penalty_pct, penalty_schedule, notice, call_style, exercise_dates or last_exercise is not used: set prepayment, such as optimal",
  },
];

/** Warns of a field that is set to something other than 0 where it is not `needed`. */
const unused = (field: Field, reason: string, needed: TradeWarning["applies"]): TradeWarning => ({
  field,
  applies: (trade, prepayment, timeline, run) =>
    trade[field] !== undefined && trade[field] !== 0 && !needed(trade, prepayment, timeline, run),
  message: `${FIELDS[field].column} is not used, since ${reason}`,
});

const dateRule = (field: Field, ...plain: unknown[]): TradeWarning =>
  unused(
    field,
    "the plain conventions have no real dates: give --conventions and --date",
    (trade, _, timeline) => !isPlain(timeline) || plain.includes(trade[field]),
  );

const NO_INCENTIVE = "only a prepayment rule that reacts to rates has an incentive";

const UNUSED: readonly TradeWarning[] = [
  {
    field: "couponFormula",
    applies: (trade, _, timeline) =>
      trade.couponFormula && trade.rate && !(isNote(trade) && hasPassed(trade, timeline, trade.start ?? "0D")),
    message:
      "rate_pct is not used, since the coupon_formula gives every coupon: it is for the running one of a note that has begun",
  },
  unused("target", "only a coupon_formula has a target", ({ couponFormula }) => couponFormula),
  unused("paid", "only a target counts what was paid", (trade) => trade.couponFormula && trade.target),
  unused("meanReversion", "the model has none", (_, __, ___, { meanReverts = true }) => meanReverts),
  {
    field: "meanReversion",
    applies: (_, __, ___, { earningsAtRisk }) => earningsAtRisk,
    message:
      "the paths of earnings at risk serve the whole book, so they follow --mean-reversion and not mean_reversion",
  },
  unused("rateSchedule", "a floater has no fixed rate", ({ type }) => !isFloater(type)),
  {
    field: "rateSchedule",
    applies: (trade, _, timeline) =>
      trade.rateSchedule &&
      legKind(trade.type) === "loan" &&
      isAdjustable(trade) &&
      timeline.time(trade.rateSchedule.at(-1)!.time, legOf(trade)) >
        timeline.time(trade.fixedPeriod ?? "0D", legOf(trade)) - SAME_TIME,
    message: "the last step of the rate_schedule is not used, since the rate floats by then",
  },
  unused("rateCompounding", "only a fixed rate compounds", ({ type }) => legKind(type) !== "floating"),
  unused(
    "interestOnly",
    "no instalments are due in any case: set amortisation",
    (trade) => hasInstalments(trade.amortisation) || trade.type === "sight-deposit",
  ),
  unused(
    "amortisationEnd",
    "it has passed",
    (trade, _, timeline) => !hasPassed(trade, timeline, trade.amortisationEnd!),
  ),
  unused(
    "redemption",
    "the trade repays no principal at its maturity, or is taken at par at its reset",
    (trade) => trade.redemption === 1 || (hasPrincipal(trade.type) && endOf(trade) === trade.maturity),
  ),
  unused(
    "exDividendDays",
    "only fixed-rate debt goes ex-dividend",
    (trade) => isDebt(trade.type) && !isAdjustable(trade),
  ),
  unused(
    "side",
    "a cap or floor is bought, or with a negative notional sold",
    ({ type }) => legKind(type) !== "floating" || isFloater(type),
  ),
  unused(
    "mortgageSpread",
    NO_INCENTIVE,
    (trade, prepayment, _, { incomeHorizon }) =>
      seesRates(prepayment) ||
      makesWhole(trade, prepayment) ||
      (incomeHorizon && hasPrincipal(trade.type) && renewalMarginOf(trade) === trade.mortgageSpread),
  ),
  unused(
    "renewalMargin",
    "a derivative is not renewed, and a sight-deposit is renewed at its own rate plus the market's move",
    ({ type }) => hasPrincipal(type) && type !== "sight-deposit",
  ),
  {
    types: (type) => type === "sight-deposit",
    applies: (trade, _, __, { incomeHorizon }) =>
      trade.couponFloor !== undefined && !incomeHorizon && !passThroughOf(trade),
    message:
      "floor_pct is not used, since a sight-deposit's floor bears only on an income, unless it has a pass_through_pct",
  },
  unused(
    "passThroughLag",
    "no sight-deposit's rate follows the market: set pass_through_pct",
    (trade) => trade.type === "sight-deposit" && passThroughOf(trade),
  ),
  ...(["passThrough", "passThroughDown"] as const).map((field) =>
    unused(field, "only a sight-deposit's rate follows the market in part", ({ type }) => type === "sight-deposit"),
  ),
  unused("withdrawal", "only a term-deposit is withdrawn early", ({ type }) => type === "term-deposit"),
  unused("originalNotional", "only partial:N depends on it", (_, { kind }) => kind === "partial"),
  unused(
    "age",
    "neither a rule's seasoning nor an allowance depends on it here",
    (trade, prepayment, { hasDate }) =>
      /^\s*sda/i.test(trade.default ?? "") ||
      (prepayment.kind === "behavioural"
        ? prepayment.rule.seasoningYears
        : prepayment.kind === "partial" &&
          (!hasDate || (trade.originalNotional === undefined && hasInstalments(trade.amortisation)))),
  ),
  ...(["mortgageRateTenor", "mortgageRateLagMonths"] as const).map((field) =>
    unused(field, NO_INCENTIVE, (_, prepayment) => seesRates(prepayment)),
  ),
  unused(
    "severity",
    "the trade has no defaults, or its holder is guaranteed",
    (trade) => trade.type !== "pass-through" && (mayDefault(trade) || trade.defaulted),
  ),
  unused("recoveryLagMonths", "the trade has no defaults", (trade) => mayDefault(trade) || trade.defaulted),
  unused("pullThrough", "the loan has started", (trade, _, timeline) => startsLater(trade, timeline)),
  unused(
    "penaltyRule",
    "nothing is prepaid at a penalty: an allowance is free, and nothing is prepaid beyond it",
    (trade, prepayment) => trade.penaltyRule === "fixed" || makesWhole(trade, prepayment),
  ),
  unused(
    "currentFixing",
    "no floating period of the trade has begun",
    (trade, _, timeline) => paysFloating(trade.type) && runningPeriod(datedTerms(trade, timeline)),
  ),
  unused(
    "notice",
    "the trade has no right that must be announced",
    ({ type }, { kind }) =>
      type !== "swap" &&
      type !== "bond" &&
      !type.endsWith("deposit") &&
      (legKind(type) !== "floating" || (isFloater(type) && kind !== "none")),
  ),
  unused(
    "callStyle",
    "there is no schedule to list the dates",
    (trade, { kind }) =>
      trade.callStyle !== "dates" || !hasPrincipal(trade.type) || kind === "none" || listedSteps(trade).length > 0,
  ),
  {
    field: "notionalSchedule",
    applies(trade, _, timeline) {
      const schedule = trade.notionalSchedule && timeline.schedule(legOf(trade));
      const last = trade.notionalSchedule?.at(-1);
      return (
        schedule &&
        last!.notional !== 0 &&
        periodFrom(datedTerms(trade, timeline), schedule, last!.time) === schedule.accruals.length
      );
    },
    message: "the last step of the notional_schedule is not used, since no period starts at or after it",
  },
  dateRule("dayCount", "act/360", "30/360", "30e/360"),
  dateRule("calendar"),
  dateRule("businessDay", "unadjusted"),
  dateRule("endOfMonth"),
  dateRule("paymentLag"),
];

const WARNINGS = [...SURPRISES, ...UNUSED];

/** The warnings are indexed by type and by field, so that each trade of a large book is tested against only a few. */
const BY_TYPE = new Map(
  TRADE_TYPES.map((type) => [type, WARNINGS.filter(({ field, types }) => !field && (types?.(type) ?? true))]),
);
const BY_FIELD = new Map<string | undefined, TradeWarning[]>(
  WARNINGS.map(({ field }) => [field, WARNINGS.filter((other) => other.field === field)]),
);

/**
 * Calls `say` with each warning that applies. No message names the trade, so a book's warnings can be counted by text.
 */
export function warnOfTerms(trade: Trade, timeline: Timeline, run: RunFacts, say: (message: string) => void): void {
  const prepayment = prepaymentOf(trade);
  const due: TradeWarning[] = [];
  function tryEach(warnings: readonly TradeWarning[] | undefined): void {
    if (!warnings) return;
    for (const warning of warnings) if (warning.applies(trade, prepayment, timeline, run)) due.push(warning);
  }
  tryEach(BY_TYPE.get(trade.type));
  for (const key in trade) tryEach(BY_FIELD.get(key));
  if (due.length > 1) due.sort((a, b) => WARNINGS.indexOf(a) - WARNINGS.indexOf(b));
  for (const { message } of due) say(message);
}
