/** From a book's options to its job: the model, the settings, and the moves of its Greeks and scenarios. */
import { endOf, legOf } from "../contracts/trade.js";
import type { Estimates, Job } from "../engine/job.js";
import { modelSpecOf } from "../engine/model-spec.js";
import { isLattice } from "../engine/models.js";
import { settingsOf } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import { buildMarket } from "../market/market.js";
import { volShiftsIn } from "../market/types.js";
import type { Checked } from "../options/declare.js";
import { addGreeks } from "../risk/greeks.js";
import { Moves } from "../risk/moves.js";
import { marketFitWarnings, smoothingWarnings } from "./diagnostics.js";
import type { JobMeasures } from "./figures.js";
import type { BookFlows } from "./flows.js";
import { greeksSetting } from "./greeks-by.js";
import type { TradeStream, VALUATION_OPTIONS } from "./options.js";
import type { Wanted } from "./result.js";
import { addScenarios, type ScenarioResults } from "./scenarios.js";

export type Options = Checked<typeof VALUATION_OPTIONS>;

export interface BookJob {
  readonly job: Job;
  readonly layout: JobMeasures;
  readonly flows?: BookFlows;
  readonly warnings: readonly string[];
  scenariosOf(total: Estimates): ScenarioResults;
}

/** Only a lattice needs to know how far the book reaches. */
async function lastMaturity(options: Options, stream: TradeStream): Promise<number> {
  let last = 0;
  if (!isLattice(options.model)) return last;
  const timeline = timelineOf(options.market);
  for await (const trades of stream()) {
    for (const trade of trades) last = Math.max(last, timeline.time(endOf(trade), legOf(trade)));
  }
  return last;
}

/** A lattice given by its numbers has no volatility in basis points to move, and would show no change. */
function checkVolatilityMoves({ model: { lattice, latticeYears, sigma }, moves }: Job, { greeks }: Options): void {
  if (!lattice || sigma !== undefined || latticeYears !== undefined) return;
  if (!moves.some(({ shift }) => volShiftsIn(shift).some((size) => size !== 0))) return;
  throw new InputError(
    `${greeks?.includes("vega") ? "--greeks vega" : "a scenario's vol_shift_bp"} moves --vols or --sigma, and a lattice given by the numbers of --lattice-vol follows neither: give --vols and the form alone, such as --lattice-vol ${lattice.volatility[0].form}`,
  );
}

export async function bookJob(
  options: Options,
  stream: TradeStream,
  platform: Platform,
  wanted: Wanted,
): Promise<BookJob> {
  const { market, greeks = [], upperBound, toleranceBp, averageLife } = options;
  const warnings = [...buildMarket(market).warnings, ...smoothingWarnings(market)];
  const model = await modelSpecOf(options, await lastMaturity(options, stream));
  if (model.calibrationTenor) warnings.push(...marketFitWarnings(market, model));
  const settings = { ...settingsOf(options), ...(await greeksSetting(options, model, platform)) };
  if (model.lattice && model.lattice.volatility.length > 1 && greeks.includes("gamma"))
    warnings.push(`gamma on a ${model.name} lattice with two factors is rough: with one it is steady`);

  const list = new Moves();
  const greekMeasures = addGreeks(list, greeks, market, model, options.buckets);
  const scenarios = await addScenarios(list, options, market, warnings, wanted.stresses);
  const flows = wanted.flows && new (await import("./flows.js")).BookFlows(wanted.flows, scenarios.named);
  const job: Job = {
    market,
    model,
    settings,
    moves: list.moves,
    measures: list.measures,
    upperBound,
    tolerance: toleranceBp && toleranceBp / 1e4,
    averageLife,
    flows: flows?.request(list),
  };
  checkVolatilityMoves(job, options);
  const layout = { greeks: greekMeasures, scenarios: scenarios.named, showPaths: toleranceBp !== undefined };
  return { job, layout, flows, warnings, scenariosOf: scenarios.report };
}
