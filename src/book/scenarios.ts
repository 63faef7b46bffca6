/** The scenarios that `revalue` is asked for, and what it reports of them. */
import { InputError } from "../errors.js";
import type { History } from "../market/history.js";
import type { ConventionsName, MarketShift } from "../market/types.js";
import { rounded } from "../math/rounding.js";
import { addScaled, exactly, summarise } from "../methods/montecarlo/estimate.js";
import { expectCount, expectNumber, expectOption, expectWord } from "../options/expect.js";
import type { Moves } from "../risk/moves.js";
import type { Scenario, ShockSizes } from "../risk/scenarios.js";
import { historicalScenarios, irrbbScenarios, SHOCK_SIZES, tailRisk } from "../risk/scenarios.js";
import type { MeasureLayout, Total } from "./figures.js";

export interface ScenarioOptions {
  /** Your own shifts, or Basel's six. */
  readonly scenarios?: readonly Scenario[] | "irrbb";
  /** Chooses the sizes of Basel's shocks. By default that of the conventions, or else USD. */
  readonly currency?: keyof typeof SHOCK_SIZES;
  readonly shockSizes?: ShockSizes;
  /** Asks for historical value at risk and expected shortfall. */
  readonly history?: History;
  /** 0.99 by default. */
  readonly confidence?: number;
  /** The days of the history that one move spans; 1 by default. */
  readonly horizonDays?: number;
  /** How many of the latest moves are used; 250 by default. */
  readonly window?: number;
}

interface ScenarioResult {
  readonly name: string;
  readonly value: number;
  readonly change: number;
  /** Of the change. */
  readonly standardError: number;
}

export interface ScenarioResults {
  readonly scenarios?: readonly ScenarioResult[];
  /** `worstLoss` is the largest fall in economic value over the six shocks, or 0. */
  readonly irrbb?: { readonly sizesBp: ShockSizes; readonly worstScenario: string; readonly worstLoss: number };
  /** Losses are positive. The errors are Monte Carlo's, not those of so short a history. */
  readonly historical?: {
    readonly confidence: number;
    readonly horizonDays: number;
    readonly valueAtRisk: number;
    readonly valueAtRiskError: number;
    readonly expectedShortfall: number;
    readonly expectedShortfallError: number;
    readonly moves: readonly ScenarioResult[];
  };
}

export function checkShift(name: string, shift: MarketShift | undefined): void {
  const { years = [], rates, vols = years } = shift ?? {};
  const fits = (list: unknown): boolean =>
    Array.isArray(list) && list.length === years.length && list.every(Number.isFinite);
  if (years.length > 0 && [years, rates, vols].every(fits) && years.every((t, i) => i === 0 || t > years[i - 1]))
    return;
  throw new InputError(`scenario ${name}: expected ascending years, with a rate shift for each`);
}

function sizesOf({ currency, shockSizes }: ScenarioOptions, conventions: string, warnings: string[]): ShockSizes {
  if (shockSizes) {
    for (const size of [shockSizes.parallel, shockSizes.short, shockSizes.long])
      expectNumber("shock-bp", 1e4 * size, 0, 5000);
    return shockSizes;
  }
  expectWord("currency", currency, Object.keys(SHOCK_SIZES));
  const chosen = (currency ?? conventions.slice(0, 3).toUpperCase()) as keyof typeof SHOCK_SIZES;
  if (chosen in SHOCK_SIZES) return SHOCK_SIZES[chosen];
  warnings.push("the shocks have the sizes for USD: --currency or --shock-bp gives others");
  return SHOCK_SIZES.USD;
}

/** Adds the scenarios to a job's moves. Each fits its own exercise rule. */
export function addScenarios(
  list: Moves,
  options: ScenarioOptions,
  conventions: ConventionsName = "plain",
  warnings: string[],
): { named: MeasureLayout["scenarios"]; report(total: Total): ScenarioResults } {
  const { scenarios, history, confidence = 0.99, horizonDays = 1, window = 250 } = options;
  expectOption(
    "scenarios",
    scenarios,
    scenarios === "irrbb" || Array.isArray(scenarios),
    "a list of scenarios, or irrbb",
  );
  expectNumber("confidence", confidence, 0.5, 0.9999, " (99% is 0.99)");
  expectCount("horizon-days", horizonDays, 1, 2500);
  expectCount("window", window, 2, 20_000);
  const sizes = scenarios === "irrbb" ? sizesOf(options, conventions, warnings) : undefined;
  const add = ({ name, shift }: Scenario): readonly [string, number] => {
    checkShift(name, shift);
    return [name, list.measure([list.move({ shift, from: 0 }), 1], [0, -1])];
  };
  const named = (sizes ? irrbbScenarios(sizes) : ((scenarios ?? []) as Scenario[])).map(add);
  const past = (history ? historicalScenarios(history, horizonDays, window) : []).map(add);

  function report(total: Total): ScenarioResults {
    const changeOf = (measure: number): Float64Array => total.measures[measure] ?? exactly(0);
    const resultOf = ([name, measure]: readonly [string, number]): ScenarioResult => {
      const { value: change, standardError } = summarise(changeOf(measure));
      return {
        name,
        value: summarise(addScaled(total.value.slice(), changeOf(measure), 1)).value,
        change,
        standardError,
      };
    };
    const results = named.map(resultOf);
    const moves = past.map(resultOf);
    const worst = results.toSorted((a, b) => a.change - b.change)[0];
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
    const bp = (size: number): number => rounded(1e4 * size);
    return {
      ...(scenarios && { scenarios: results }),
      ...(sizes && {
        irrbb: {
          sizesBp: { parallel: bp(sizes.parallel), short: bp(sizes.short), long: bp(sizes.long) },
          worstScenario: worst.name,
          worstLoss: Math.max(0, -worst.change),
        },
      }),
      ...(history && {
        historical: {
          confidence,
          horizonDays,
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
