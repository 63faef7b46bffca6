/** The texts of the `prepayment` and `default` columns. */
import { memoised } from "../math/memoised.js";
import type { Rule } from "./contract.js";

export type Prepayment = (
  | { readonly kind: "none" }
  | { readonly kind: "optimal" }
  /** `share` is of the original principal, each year. */
  | { readonly kind: "partial"; readonly share: number }
  | { readonly kind: "behavioural"; readonly rule: Rule }
) & { readonly moving?: MovingHouse };

/** A yearly share turnover · season · exp(−lockin · max(−ε, 0)) moves house, with the incentive ε in percent. */
export interface MovingHouse {
  readonly turnover: number;
  readonly lockin: number;
  /** A factor on the turnover for each calendar month, from January. */
  readonly season?: readonly number[];
}

const FORMS = "none, optimal, partial:20, cpr:6, psa:150, step:MAX, step:MAX:THRESHOLD or logistic:A1:A2:A3:A4";
/** 100% PSA rises to a CPR of 6% over 30 months. */
const PSA = { cpr: 0.06, seasoningYears: 30 / 12 };

const isShare = (percent: number): boolean => percent >= 0 && percent <= 100;

/** A rule from its numbers, which are in percent, or what was expected of them. */
const RULES: Record<string, (numbers: number[]) => Rule | string> = {
  cpr: ([cpr, ...rest]) =>
    isShare(cpr) && rest.length === 0 ? { kind: "constant", cpr: cpr / 100 } : "cpr:RATE, from 0 to 100",
  psa: ([speed, ...rest]) =>
    isShare(PSA.cpr * speed) && rest.length === 0
      ? { kind: "constant", cpr: (PSA.cpr * speed) / 100, seasoningYears: PSA.seasoningYears }
      : "psa:SPEED, from 0 to 1666",
  step: ([max, threshold = 0, ...rest]) =>
    isShare(max) && rest.length === 0
      ? { kind: "step", max: max / 100, threshold: threshold / 100 }
      : "step:MAX or step:MAX:THRESHOLD, with MAX from 0 to 100",
  logistic: ([base, range, slope, shift, ...rest]) =>
    isShare(base) && isShare(base + range) && shift !== undefined && rest.length === 0
      ? { kind: "logistic", base: base / 100, range: range / 100, slope: 100 * slope, shift }
      : "logistic:A1:A2:A3:A4, with A1 and A1 + A2 from 0 to 100",
};

interface Part {
  readonly name: string;
  readonly numbers: number[];
}

function parsePart(part: string): Part {
  const [name, ...texts] = part.split(":");
  const numbers = texts.map((text) => (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d\d?)?%?$/.test(text) ? parseFloat(text) : NaN));
  return { name: numbers.some(Number.isNaN) ? "" : name, numbers };
}

function refinancingOf({ name, numbers }: Part, options: readonly Part[]): Prepayment | string {
  const isPlain = name === "none" || name === "optimal" || name === "partial";
  if (isPlain && options.length > 0) return `+turnover:RATE, +lockin:X or +season: after ${name}`;
  if (name === "partial")
    return numbers.length === 1 && isShare(numbers[0])
      ? { kind: name, share: numbers[0] / 100 }
      : "partial:PERCENT, from 0 to 100";
  if ((name === "none" || name === "optimal") && numbers.length === 0) return { kind: name };
  let rule = Object.hasOwn(RULES, name) ? RULES[name](numbers) : FORMS;
  if (typeof rule === "string") return rule;
  for (const option of options) {
    const size = option.numbers.length === 1 ? option.numbers[0] : NaN;
    if (option.name === "seasoning" && size >= 0) rule = { ...rule, seasoningYears: size / 12 || undefined };
    else if (option.name === "burnout" && size >= 0) rule = { ...rule, burnout: size };
    else
      return "+seasoning:MONTHS or +burnout:X after the rule, each 0 or more, or +turnover:RATE, +lockin:X or +season:";
  }
  return { kind: "behavioural", rule };
}

export const MOST_LOCKIN = 5;
const MOVING = ["turnover", "lockin", "season"];

function movingOf(parts: readonly Part[]): MovingHouse | string {
  const [turnover = [], lockin = [0], season] = MOVING.map(
    (name) => parts.findLast((part) => part.name === name)?.numbers,
  );
  if (turnover.length !== 1 || !isShare(turnover[0]))
    return "+turnover:RATE, from 0 to 100, which +lockin and +season need too";
  if (lockin.length !== 1 || !(lockin[0] >= 0 && lockin[0] <= MOST_LOCKIN))
    return `+lockin:X, from 0 to ${MOST_LOCKIN}: 0.18 slows moving by about 18% for each point of rate`;
  if (
    season &&
    !(season.length === 12 && season.every((factor) => factor >= 0 && factor <= 12 && isShare(factor * turnover[0])))
  )
    return "+season: and twelve factors such as 0.66, with : between them, none of which takes the turnover above 100";
  return { turnover: turnover[0] / 100, lockin: lockin[0], ...(season && { season }) };
}

/**
 * What the text means, or else what was expected. A behavioural rule may be followed by `+seasoning:MONTHS` and
 * `+burnout:X`, and any by the terms of moving house. `;` and `|` serve as well as `+`.
 */
export const parsePrepayment = memoised((text): Prepayment | string => {
  const parts = text
    .toLowerCase()
    .replace(/\s/g, "")
    .split(/[+;|](?=[a-z])/)
    .map(parsePart);
  const ofMoving = parts.filter(({ name }) => MOVING.includes(name));
  const [first = parsePart("none"), ...options] = parts.filter((part) => !ofMoving.includes(part));
  const refinancing = refinancingOf(first, options);
  if (typeof refinancing === "string" || ofMoving.length === 0) return refinancing;
  const moving = movingOf(ofMoving);
  if (typeof moving === "string") return moving;
  return moving.turnover > 0 ? { ...refinancing, moving } : refinancing;
});

/** A yearly rate of default: the same at every age, or a multiple of the Standard Default Assumption. */
export type DefaultRule = { readonly kind: "cdr" | "sda"; readonly size: number };

/** The SDA's yearly rate at its peak. */
export const SDA_PEAK = 0.006;

/** Reads `none`, `cdr:RATE` or `sda:SPEED`. Undefined for any other text. */
export const parseDefault = memoised((text): DefaultRule | undefined => {
  const { name, numbers } = parsePart(text.toLowerCase().replace(/\s/g, ""));
  if (name === "none" && numbers.length === 0) return { kind: "cdr", size: 0 };
  const isValid = numbers.length === 1 && isShare(name === "sda" ? SDA_PEAK * numbers[0] : numbers[0]);
  return isValid && (name === "cdr" || name === "sda") ? { kind: name, size: numbers[0] / 100 } : undefined;
});
