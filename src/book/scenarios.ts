/** The scenarios that `revalue` is asked for, and what it reports of them. */
import { CURRENCY_OPTIONS } from "./currency-options.js";
import { tenorYears } from "../market/dates/tenor.js";
import { tenorProblem } from "../market/options.js";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { historyUpTo, oddSpacing, type History } from "../market/history.js";
import type { CubeShift, MarketData, MarketShift } from "../market/types.js";
import { rounded } from "../math/rounding.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { Checked, Declaration } from "../options/declare.js";
import { count, expected, file, listOf, number } from "../options/declare.js";
import type { Stoppable } from "../options/signal.js";
import type { Moves } from "../risk/moves.js";
import type { Scenario, ShockSizes } from "../risk/scenarios.js";
import { historicalScenarios, irrbbScenarios, SHOCK_NAMES, SHOCK_SIZES, tailRisk } from "../risk/scenarios.js";
import type { JobMeasures } from "./figures.js";
import type { Estimates, Stress } from "../engine/job.js";
import { addScaled } from "../math/sums.js";

const SHOCK = number({
  help: "Your own sizes for irrbb: PARALLEL,SHORT,LONG",
  flag: "shock-bp",
  unit: "bp",
  from: 0,
  to: 5000,
});

export const SHOCK_OPTIONS = {
  ...CURRENCY_OPTIONS,
  shockSizes: {
    ...listOf(SHOCK),
    problem: (sizes: ShockSizes) => listOf(SHOCK).problem([sizes?.parallel, sizes?.short, sizes?.long], {}),
  } as unknown as Declaration<ShockSizes, "optional">,
};

export const SCENARIO_OPTIONS = {
  scenarios: {
    ...file<readonly Scenario[] | "irrbb">()({
      help: "A file (scenario, tenor, shift_bp, vol_shift_bp, expiry, offset_bp), or irrbb",
    }),
    problem: (value: unknown) =>
      value === "irrbb" || Array.isArray(value) ? undefined : expected("a list of scenarios, or irrbb", value),
  },
  ...SHOCK_OPTIONS,
  history: file<History>()({ help: "Daily par rates, for historical value at risk and expected shortfall" }),
  confidence: number({ help: "For --history", from: 0.5, to: 0.9999, note: " (99% is 0.99)", default: 0.99 }),
  horizonDays: count({ help: "The days that one historical move spans", from: 1, to: 2500, default: 1 }),
  window: count({ help: "How many of the latest moves to use", from: 2, to: 20_000, default: 250 }),
};

type ScenarioOptions = Omit<Checked<typeof SCENARIO_OPTIONS>, "given">;

export interface ScenarioResult {
  readonly name: string;
  readonly value: number;
  readonly change: number;
  /** Of the change. */
  readonly standardError: number;
}

export interface ScenarioResults {
  readonly scenarios?: readonly ScenarioResult[];
  /** `worstLoss` is the largest fall in economic value over the six shocks, or 0. */
  readonly irrbb?: {
    readonly sizesBp: ShockSizes;
    readonly note: string;
    readonly worstScenario: string;
    readonly worstLoss: number;
  };
  /** Losses are positive. The errors are Monte Carlo's, not those of so short a history. */
  readonly historical?: {
    readonly confidence: number;
    readonly horizonDays: number;
    /** What a move really spans, where the history's rows are not daily. */
    readonly calendarDays?: number;
    readonly valueAtRisk: number;
    readonly valueAtRiskError: number;
    readonly expectedShortfall: number;
    readonly expectedShortfallError: number;
    readonly moves: readonly ScenarioResult[];
  };
}

export function scenarioResult(name: string, today: Estimate, change: Estimate): ScenarioResult {
  const { value, standardError } = summarise(change);
  return { name, value: summarise(addScaled(today.slice(), change, 1)).value, change: value, standardError };
}

export const worstOf = (scenarios: readonly ScenarioResult[]): ScenarioResult =>
  scenarios.reduce((worst, one) => (one.change < worst.change ? one : worst));

export function worstLossOf(scenarios: readonly ScenarioResult[]): { worstScenario: string; worstLoss: number } {
  const { name, change } = worstOf(scenarios);
  return { worstScenario: name, worstLoss: Math.max(0, -change) };
}

const PLAIN_SHOCKS =
  "These shocks have no floor, no multiplier on prepayments and no rise in volatility: ratepath irrbb applies those.";

function checkedMultipliers(
  name: string,
  { refinancing, turnover, defaults }: NonNullable<Scenario["multipliers"]>,
): Stress {
  for (const factor of [refinancing, turnover, defaults])
    if (factor !== undefined && !(typeof factor === "number" && factor >= 0 && factor <= LIMITS.multiplier))
      throw new InputError(
        `the scenario ${JSON.stringify(name)}: ${expected(`a multiplier from 0 to ${LIMITS.multiplier}`, factor)}`,
      );
  return { refinancing, turnover, defaults };
}

function isSeries(years: readonly number[], ...columns: unknown[]): boolean {
  const fits = (list: unknown): boolean =>
    Array.isArray(list) && list.length === years.length && list.every(Number.isFinite);
  return years?.length > 0 && [years, ...columns].every(fits) && years.every((t, i) => i === 0 || t > years[i - 1]);
}

export function checkShift(name: string, shift: MarketShift | undefined): void {
  const { years = [], rates, vols = years, cube = [], phase } = shift ?? {};
  if (!isSeries(years, rates, vols))
    throw new InputError(`scenario ${name}: expected ascending years, with a rate shift for each`);
  const isPoint = (point: CubeShift): boolean =>
    Number.isFinite(point?.vol) && [point.expiry, point.tenor, point.offset].every((axis = 0) => Number.isFinite(axis));
  if (!Array.isArray(cube) || !cube.every(isPoint))
    throw new InputError(
      `scenario ${name}: expected a cube of shifts, each with a vol and any of expiry, tenor and offset`,
    );
  if (phase !== undefined && !(isSeries(phase?.years, phase?.shares) && phase.years.at(-1)! <= LIMITS.termYears))
    throw new InputError(`scenario ${name}: expected a phase of ascending years, with a share for each`);
}

function shiftOf({ name, shift, ramp }: Scenario): MarketShift {
  checkShift(name, shift);
  if (ramp === undefined) return shift;
  const problem = tenorProblem(ramp);
  if (problem) throw new InputError(`the ramp of scenario ${name}: ${problem}`);
  return { ...shift, phase: { years: [0, tenorYears(ramp)], shares: [0, 1] } };
}

/** The sizes of the irrbb shocks: those given, or else the `table`'s for the run's currency. */
export function shockSizesFor(
  { currency, shockSizes }: Pick<ScenarioOptions, "currency" | "shockSizes">,
  { conventions = "plain" }: MarketData,
  warnings: string[],
  table: Readonly<Record<string, ShockSizes>> = SHOCK_SIZES,
): ShockSizes {
  if (shockSizes) return shockSizes;
  const chosen = table[currency ?? conventions.slice(0, 3).toUpperCase()];
  if (!chosen && currency)
    throw new InputError(
      `--currency: the shocks' sizes are known for ${Object.keys(table).join(", ")}: give those of ${currency} with --shock-bp`,
    );
  if (!chosen) warnings.push("the shocks have the sizes for USD: --currency or --shock-bp gives others");
  return chosen ?? table.USD;
}

export const sizesInBp = ({ parallel, short, long }: ShockSizes): ShockSizes => ({
  parallel: rounded(1e4 * parallel),
  short: rounded(1e4 * short),
  long: rounded(1e4 * long),
});

/** Shifts are flat outside their rows, so one that names a single expiry moves every expiry. */
function loneAxisWarning({ name, shift }: Scenario): string[] {
  const axes = (["expiry", "tenor", "offset"] as const).filter(
    (axis) => new Set(shift?.cube?.flatMap((point) => point[axis] ?? [])).size === 1,
  );
  if (axes.length === 0) return [];
  return [
    `the scenario ${name} names one ${axes.join(" and one ")}, so it moves the volatilities of all the others alike. Add rows with a shift of 0 to confine it`,
  ];
}

/** Adds the scenarios to a job's moves. Each fits its own exercise rule. */
export async function addScenarios(
  list: Moves,
  options: ScenarioOptions & Stoppable,
  market: MarketData,
  warnings: string[],
  stresses?: ReadonlyMap<string, Stress>,
): Promise<{ named: JobMeasures["scenarios"]; report(total: Estimates): ScenarioResults }> {
  const { scenarios, confidence, horizonDays, window } = options;
  const history = options.history && historyUpTo(options.history, market.date, warnings);
  const sizes = scenarios === "irrbb" ? shockSizesFor(options, market, warnings) : undefined;
  const add = (scenario: Scenario): readonly [string, number] => {
    const { name, multipliers } = scenario;
    const shift = shiftOf(scenario);
    const stress = multipliers ? checkedMultipliers(name, multipliers) : stresses?.get(name);
    return [name, list.measure([list.move({ shift, from: 0, ...(stress && { stress }) }), 1], [0, -1])];
  };
  const named = (sizes ? irrbbScenarios(sizes) : ((scenarios ?? []) as Scenario[])).map(add);
  if (Array.isArray(scenarios)) warnings.push(...scenarios.flatMap(loneAxisWarning));
  const past = (history ? await historicalScenarios(history, horizonDays, window, options.signal) : []).map(add);
  const spacing = history && oddSpacing(history, past.length + horizonDays);
  if (spacing) warnings.push(spacing.warning);

  function report(total: Estimates): ScenarioResults {
    const changeOf = (measure: number): Float64Array => total.measures[measure] ?? exactly(0);
    const resultOf = ([name, measure]: readonly [string, number]): ScenarioResult =>
      scenarioResult(name, total.value, changeOf(measure));
    const results = named.map(resultOf);
    const moves = past.map(resultOf);
    const errorOf = (figure: keyof ReturnType<typeof tailRisk>): number =>
      summarise(
        exactly(0).map(
          (_, group) =>
            tailRisk(
              past.map(([, m]) => changeOf(m)[group]),
              confidence,
            )[figure],
        ),
      ).standardError;
    return {
      ...(scenarios && { scenarios: results }),
      ...(sizes && {
        irrbb: {
          sizesBp: sizesInBp(sizes),
          note: PLAIN_SHOCKS,
          ...worstLossOf(results),
        },
      }),
      ...(history && {
        historical: {
          confidence,
          horizonDays,
          ...(spacing?.days && { calendarDays: spacing.days * horizonDays }),
          ...tailRisk(
            moves.map(({ change }) => change),
            confidence,
          ),
          valueAtRiskError: errorOf("valueAtRisk"),
          expectedShortfallError: errorOf("expectedShortfall"),
          moves,
        },
      }),
    };
  }
  return { named, report };
}

/** The names of the scenarios that an option asks for. */
export const scenarioNames = (scenarios: ScenarioOptions["scenarios"] = []): readonly string[] =>
  scenarios === "irrbb" ? SHOCK_NAMES : scenarios.map(({ name }) => name);
