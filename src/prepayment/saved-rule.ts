/** A rule in the result of an earlier fit, which may have come from a file and so is checked. */
import { found } from "../errors.js";
import { LIMITS } from "../limits.js";
import { tenorProblem } from "../market/options.js";

/** The market rate that a fit's incentives were measured against, where it was given a history. */
export interface MarketRateTerms {
  /** The mortgage spread that was added to the history's rate. */
  readonly mortgageSpread?: number;
  /** The tenor of the history's rate, such as `10Y`. */
  readonly mortgageRateTenor?: string;
  /** How long before a record that rate was taken. */
  readonly lagMonths?: number;
}

/** As much of a fit's result as names its rules. */
export interface SavedFit extends MarketRateTerms {
  readonly rule?: string;
  readonly models?: Readonly<Partial<Record<string, { readonly rule: string }>>>;
  readonly full?: { readonly rule: string };
  readonly groups?: readonly { readonly name: string; readonly rule?: string }[];
}

export interface SavedRule extends MarketRateTerms {
  readonly rule: string;
  /** The groups that have rules of their own. It is given only where `rule` is the one for all the loans. */
  readonly groups?: readonly { readonly name: string; readonly rule: string }[];
}

function termsProblem({ mortgageSpread, mortgageRateTenor, lagMonths = 0 }: MarketRateTerms): string | undefined {
  if (mortgageSpread !== undefined && typeof mortgageSpread !== "number")
    return `expected a decimal as its mortgageSpread, ${found(mortgageSpread)}`;
  if (mortgageRateTenor !== undefined && (typeof mortgageRateTenor !== "string" || tenorProblem(mortgageRateTenor)))
    return `expected a tenor such as 10Y as its mortgageRateTenor, ${found(mortgageRateTenor)}`;
  if (!(Number.isInteger(lagMonths) && lagMonths >= 0 && lagMonths <= LIMITS.lagMonths))
    return `expected a whole number from 0 to ${LIMITS.lagMonths} as its lagMonths, ${found(lagMonths)}`;
  return undefined;
}

/**
 * `model` is a key of `models`, `full` or `group=NAME`. A problem's text follows the name of whatever holds the fit.
 */
export function savedRuleIn(fit: SavedFit, model?: string): SavedRule | { problem: string } {
  const listed: NonNullable<SavedFit["groups"]> = Array.isArray(fit.groups) ? fit.groups : [];
  const groups = listed.flatMap((one) => (typeof one?.rule === "string" ? { name: one.name, rule: one.rule } : []));
  const name = /^group=(.+)/i.exec(model ?? "")?.[1].trim();
  const rule = name
    ? groups.find((group) => group.name === name)?.rule
    : model
      ? (model === "full" ? fit.full : fit.models?.[model])?.rule
      : (fit.rule ?? fit.models?.logistic?.rule);
  if (typeof rule !== "string") {
    if (!name) return { problem: `holds no ${model ?? "fitted"} rule: write it with fit-prepayment --out` };
    const advice =
      groups.length > 0 ? `it has ${groups.map((group) => group.name).join(", ")}` : "fit it with --group-by";
    return { problem: `holds no rule for the group ${JSON.stringify(name)}: ${advice}` };
  }
  const problem = termsProblem(fit);
  if (problem) return { problem: `cannot be used: ${problem}` };
  const { mortgageSpread, mortgageRateTenor, lagMonths } = fit;
  return { rule, mortgageSpread, mortgageRateTenor, lagMonths, ...((model ?? "full") === "full" && { groups }) };
}
