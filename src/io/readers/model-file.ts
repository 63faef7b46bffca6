import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { reactsToRates } from "../../contracts/contract.js";
import { parsePrepayment } from "../../contracts/prepayment-text.js";
import type { Trade } from "../../contracts/trade.js";
import { LIMITS } from "../../limits.js";
import { memoised } from "../../math/memoised.js";
import { savedRuleIn, type SavedFit, type SavedRule } from "../../prepayment/saved-rule.js";
import { parseJson } from "../formats/json-text.js";

/** `fit.json`, `fit.json#step` for one of its models, or `fit.json#group=NAME` for a group's. */
export const MODEL_REFERENCE = /^(.+?\.json)(?:#(\w+|group=.+))?$/i;

export const namesModelFile = memoised((text) => MODEL_REFERENCE.test(text));

const VERSION = 1;

/** The terms that a model file gives a loan. */
export type FittedTerms = Pick<Trade, "prepayment" | "mortgageSpread" | "mortgageRateTenor" | "mortgageRateLagMonths">;

function dependsOnIncentive(rule: string): boolean {
  const prepayment = parsePrepayment(rule);
  return typeof prepayment === "object" && (reactsToRates(prepayment) || !!prepayment.moving?.lockin);
}

/**
 * The model files that a portfolio's cells have named. No flag names them, and a report must record them as inputs too.
 */
export const modelFilesRead = new Set<string>();

/** The rule in a file that `fit-prepayment` wrote. A relative path is sought beside the portfolio, then from here. */
export function readModelFile(reference: string, portfolio?: string): SavedRule | { problem: string } {
  const [, name, model] = MODEL_REFERENCE.exec(reference)!;
  const path = [resolve(dirname(portfolio ?? "."), name), resolve(name)].find((candidate) => existsSync(candidate));
  const places = portfolio === undefined ? "" : ", beside the portfolio or in the working folder";
  if (!path) return { problem: `there is no model file ${name}${places}` };
  let content: (SavedFit & { readonly version?: unknown }) | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= LIMITS.wholeFileBytes)
      content = parseJson(readFileSync(path, "utf8").trim()) as SavedFit;
  } catch {
    return { problem: `the model file ${name} cannot be read as JSON` };
  }
  if (typeof content?.version === "number" && content.version > VERSION) {
    return {
      problem: `the model file ${name} has version ${content.version}, and this ratepath reads up to ${VERSION}`,
    };
  }
  modelFilesRead.add(relative(".", path));
  const saved = savedRuleIn(content ?? {}, model);
  return "problem" in saved ? { problem: `the model file ${name} ${saved.problem}` } : saved;
}

/** The rule that a trade takes from such a file. One that ignores the incentive has no use for how it was measured. */
export function ruleInModelFile(reference: string, portfolio: string): FittedTerms | { problem: string } {
  const saved = readModelFile(reference, portfolio);
  if ("problem" in saved) return saved;
  const { rule, mortgageSpread, mortgageRateTenor, lagMonths } = saved;
  if (!dependsOnIncentive(rule)) return { prepayment: rule };
  return { prepayment: rule, mortgageSpread, mortgageRateTenor, mortgageRateLagMonths: lagMonths || undefined };
}

/** What a loan takes from a model file: always its rule, and each other term that the loan does not give itself. */
export function takenBy(loan: FittedTerms, fitted: FittedTerms): FittedTerms {
  const isTaken = ([term, value]: [string, unknown]): boolean =>
    term === "prepayment" || (value !== undefined && loan[term as keyof FittedTerms] === undefined);
  return Object.fromEntries(Object.entries(fitted).filter(isTaken));
}
