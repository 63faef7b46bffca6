/** What the valuation of a book gives. */
import type { Estimates, BackendName, Stress } from "../engine/job.js";
import type { ModelName } from "../engine/models.js";
import type { Timed } from "../engine/timing.js";
import type { PoolReport } from "../pool/pool.js";
import type { Figures, JobMeasures, TradeResult } from "./figures.js";
import type { BookFlows, FlowsWanted } from "./flows.js";
import type { Overview } from "./overview.js";
import type { ScenarioResults } from "./scenarios.js";
import type { UnusedOptions } from "./unused.js";

export interface GroupResult extends Figures {
  readonly name: string;
  readonly count: number;
  /** The notionals of its loans, bonds and deposits. */
  readonly balance?: number;
}

export interface CurrencyResult extends Pick<RevalueResult, "count" | "total" | "groups" | "irrbb" | "pool"> {
  readonly currency: string;
  /** Its price in the reporting currency. */
  readonly fx: number;
}

/**
 * What a command asks of a valuation beyond `revalue`'s own results. `stresses` go with the scenarios that they name.
 */
export interface Wanted {
  readonly flows?: FlowsWanted;
  readonly stresses?: ReadonlyMap<string, Stress>;
}

/** A result, and the sums by group of paths that it comes from. */
export interface Valuation {
  readonly result: RevalueResult;
  readonly layout: JobMeasures;
  readonly total: Estimates;
  readonly groups: ReadonlyMap<string, Estimates>;
  readonly flows?: BookFlows;
}

export interface RevalueResult extends ScenarioResults, UnusedOptions, Timed {
  readonly model: ModelName;
  readonly backend: BackendName;
  /** Today, and the currency of the totals, where they are known. */
  readonly date?: string;
  readonly currency?: string;
  /** How deltas and vegas were found. A trade that was bumped among adjoints says so itself. */
  readonly greeksBy?: "adjoint" | "bump";
  readonly paths: number;
  readonly seed: number;
  readonly count: number;
  readonly total: Figures;
  /** Under `markets`: each currency's own totals and Greeks, unconverted. */
  readonly currencies?: readonly CurrencyResult[];
  /** In the portfolio's order. Under `markets` they come currency by currency, each in its own. */
  readonly trades: readonly TradeResult[];
  /** Totals by the trades' `group`, in order of first appearance. */
  readonly groups?: readonly GroupResult[];
  readonly pool?: PoolReport;
  readonly overview?: Overview;
  readonly warnings: readonly string[];
}
