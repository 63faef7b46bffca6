import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { reactsToRates } from "../../contracts/contract.js";
import { parsePrepayment } from "../../contracts/prepayment-text.js";
import { found } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { memoised } from "../../math/memoised.js";
import { parseJson } from "../formats/json-text.js";

/** `fit.json`, or `fit.json#step` for one of its models. */
export const MODEL_REFERENCE = /^(.+\.json)(?:#(\w+))?$/i;

export const namesModelFile = memoised((text) => MODEL_REFERENCE.test(text));

const VERSION = 1;

interface ModelFile {
  readonly version?: unknown;
  readonly rule?: unknown;
  readonly mortgageSpread?: unknown;
  readonly models?: Record<string, { readonly rule?: unknown } | undefined>;
}

export interface FittedRule {
  readonly rule: string;
  /** The spread that its incentives were measured with, if the file records one and the rule reacts to rates. */
  readonly mortgageSpread?: number;
}

function namesReactingRule(rule: string): boolean {
  const prepayment = parsePrepayment(rule);
  return typeof prepayment === "object" && reactsToRates(prepayment);
}

/** Inputs that no flag names, which a report must record too. */
export const modelFilesRead = new Set<string>();

/** The rule in a file that `fit-prepayment` wrote. A relative path is sought beside the portfolio, then from here. */
export function ruleInModelFile(reference: string, portfolio: string): FittedRule | { problem: string } {
  const [, name, model] = MODEL_REFERENCE.exec(reference)!;
  const path = [resolve(dirname(portfolio), name), resolve(name)].find((candidate) => existsSync(candidate));
  if (!path) return { problem: `there is no model file ${name}, beside the portfolio or in the working folder` };
  let content: ModelFile | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= LIMITS.wholeFileBytes)
      content = parseJson(readFileSync(path, "utf8").trim()) as ModelFile;
  } catch {
    return { problem: `the model file ${name} cannot be read as JSON` };
  }
  if (typeof content?.version === "number" && content.version > VERSION) {
    return {
      problem: `the model file ${name} has version ${content.version}, and this ratepath reads up to ${VERSION}`,
    };
  }
  modelFilesRead.add(relative(".", path));
  const rule = model ? content?.models?.[model]?.rule : (content?.rule ?? content?.models?.logistic?.rule);
  if (typeof rule !== "string")
    return { problem: `${name} holds no ${model ?? "fitted"} rule: write it with fit-prepayment --out` };
  const mortgageSpread = content?.mortgageSpread;
  if (mortgageSpread === undefined || !namesReactingRule(rule)) return { rule };
  return typeof mortgageSpread === "number"
    ? { rule, mortgageSpread }
    : { problem: `the model file ${name}: expected a decimal as its mortgageSpread, ${found(mortgageSpread)}` };
}
