/** Which of `revalue`'s options its book had a use for. */
import { hasParts, isRuled, isFloater, legKind, passesRatesOn, type Trade } from "../contracts/trade.js";
import type { Valued } from "../engine/job.js";
import { modelOf } from "../engine/models.js";
import type { RevalueOptions } from "./options.js";
import { isSlope } from "../risk/greeks.js";
import { engineUses, modelUses, type Use } from "./unused.js";

/** What kinds of trade a run has met. */
export class BookUsage {
  simulated = false;
  caps = false;
  otherOptions = false;
  bounds = false;
  lives = false;
  /** Whether any trade had an adjoint, in a job that asks for adjoints. */
  adjoints = false;
  pooled = false;

  note(trade: Trade, { method, position, gap, life, bumped }: Valued): void {
    const { type } = trade;
    const cap = isFloater(type) ? hasParts(trade) : legKind(type) === "floating" || passesRatesOn(trade);
    this.simulated ||= method === "mc";
    this.caps ||= cap || (isFloater(type) && isRuled(trade));
    this.otherOptions ||= !cap && (position !== 0 || isRuled(trade) || type === "straddle" || method === "mc");
    this.adjoints ||= !bumped;
    this.bounds ||= gap !== undefined;
    this.lives ||= type === "mortgage" && life !== undefined;
  }
}

export function usesOf(options: RevalueOptions, seen: BookUsage): Use[] {
  const { market, history, greeks, model = "hull-white" } = options;
  const { meanReverts = true } = modelOf({ name: model });
  const modelled = seen.caps || seen.otherOptions;
  const irrbb = options.scenarios === "irrbb";
  const noShocks = "--scenarios is not irrbb";
  const noHistory = "there is no --history";
  return [
    ...modelUses(options),
    ["vols", market.vols, seen.otherOptions || (seen.caps && !market.capVols)],
    ["cap-vols", market.capVols, seen.caps],
    ["model", options.model, modelled],
    ["sigma", options.sigma, modelled],
    ["mean-reversion", options.meanReversion, modelled],
    ...engineUses(options, seen.simulated),
    ["tolerance", options.toleranceBp, seen.simulated],
    ["upper-bound", options.upperBound, seen.bounds],
    ["average-life", options.averageLife, seen.lives],
    ["pool-tolerance", options.poolToleranceBp, options.pool !== "off", "--pool is off"],
    ["pool-tolerance", options.poolToleranceBp, seen.pooled],
    ["greeks credit", greeks?.includes("credit"), false, "only a CVA has a credit risk, which ratepath exposure gives"],
    ["greeks mean-reversion", greeks?.includes("mean-reversion"), meanReverts, `${model} has no mean reversion`],
    ["buckets", options.buckets?.toString(), greeks?.length],
    ["greeks-by", options.greeksBy, greeks?.some(isSlope), "--greeks has no delta or vega"],
    ["shock-bp", options.shockSizes, irrbb, noShocks],
    ["confidence", options.confidence, history, noHistory],
    ["horizon-days", options.horizonDays, history, noHistory],
    ["window", options.window, history, noHistory],
    ["cluster-wait", options.clusterWait, options.cluster, "there is no --cluster"],
  ];
}
