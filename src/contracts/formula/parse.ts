/**
 * From the text of a coupon formula to a tree. The text is only ever parsed, and its numbers are kept apart from its
 * shape.
 */
import { parseTenor, yearsOf } from "../../market/dates/tenor.js";
import { memoised } from "../../math/memoised.js";

export type Operator = "add" | "sub" | "mul" | "div" | "min" | "max";

/** A `place` is an index into the formula's `numbers`, `observed` or `ranges`. */
export type Expression =
  | { readonly kind: "number" | "observed" | "range"; readonly place: number }
  | { readonly kind: "previous" }
  | { readonly kind: "negated"; readonly of: Expression }
  | { readonly kind: Operator; readonly left: Expression; readonly right: Expression };

/** A market rate: the period's floating rate, or the par rate of a swap of so many years. */
export type Observed = "rate" | number;

export interface Formula {
  readonly root: Expression;
  readonly numbers: readonly number[];
  readonly observed: readonly Observed[];
  readonly ranges: readonly (readonly [x: Expression, low: Expression, high: Expression])[];
  readonly usesPrevious: boolean;
  /** The formula's structure, without its numbers and tenors. Formulas of one shape share their kernels. */
  readonly shape: string;
}

export const FORMULA_LIMITS = { characters: 1000, depth: 20, rates: 6, ranges: 4, number: 1e6, tenorYears: 50 };

const TOKEN = /\s*(?:((?:\d+(?:\.\d+)?[ymwd])+\b)|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?(?:\s*(%|bps?\b))?|([a-z_]\w*)|(\S))/iy;
const SCALES: Readonly<Record<string, number>> = { "%": -2, bp: -4, bps: -4 };
const AN_OPERAND = "a number, rate, cms(TENOR), previous, min, max, in_range or a bracket";

interface Token {
  readonly kind: "tenor" | "number" | "word" | "sign" | "end";
  readonly text: string;
  readonly at: number;
  readonly value: number;
}

class Mistake extends Error {
  constructor(
    message: string,
    readonly at: number,
  ) {
    super(message);
  }
}

/**
 * Accepts a spreadsheet's spelling: a leading =, typographic signs, and decimal commas where semicolons part the
 * arguments. Every character keeps its position, which messages cite.
 */
function plainText(text: string): string {
  const signs = text
    .replace(/[−–]/g, "-")
    .replace(/×/g, "*")
    .replace(/^(\s*)=/, "$1 ");
  return signs.includes(";") ? signs.replaceAll(",", ".").replaceAll(";", ",") : signs;
}

function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [whole, tenor, digits, exponent = "e0", unit = "", word] = match;
    const own = whole.trimStart();
    const power = Number(exponent.slice(1)) + (SCALES[unit.toLowerCase()] ?? 0);
    tokens.push({
      kind: tenor ? "tenor" : digits ? "number" : word ? "word" : "sign",
      text: own.toLowerCase(),
      at: match.index + whole.length - own.length,
      value: Number(`${digits}e${power}`),
    });
  }
  return [...tokens, { kind: "end", text: "", at: text.trimEnd().length, value: NaN }];
}

class Parser {
  private readonly numbers: number[] = [];
  private readonly observed: Observed[] = [];
  private readonly ranges: Formula["ranges"][number][] = [];
  private usesPrevious = false;
  private next = 0;
  private depth = 0;
  private inRange = false;

  constructor(private readonly tokens: readonly Token[]) {}

  formula(): Formula {
    const root = this.sum();
    if (this.token.kind !== "end") this.refuse("+, -, *, / or the end");
    const { numbers, observed, ranges, usesPrevious } = this;
    return { root, numbers, observed, ranges, usesPrevious, shape: [root, ...ranges.flat()].map(shapeOf).join(" ") };
  }

  private get token(): Token {
    return this.tokens[this.next];
  }

  private refuse(expected: string): never {
    const { kind, text, at } = this.token;
    throw new Mistake(
      `expected ${expected}, found ${kind === "end" ? "the end" : JSON.stringify(text.slice(0, 20))}`,
      at,
    );
  }

  private takes(sign: string): boolean {
    if (this.token.text !== sign) return false;
    this.next++;
    return true;
  }

  private expect(sign: string, what = JSON.stringify(sign)): void {
    if (!this.takes(sign)) this.refuse(what);
  }

  private sum(): Expression {
    let left = this.product();
    for (;;) {
      const kind = this.takes("+") ? "add" : this.takes("-") ? "sub" : undefined;
      if (!kind) return left;
      left = { kind, left, right: this.product() };
    }
  }

  private product(): Expression {
    let left = this.signed();
    for (;;) {
      const kind = this.takes("*") ? "mul" : this.takes("/") ? "div" : undefined;
      if (!kind) return left;
      if (kind === "div" && this.token.value === 0) this.refuse("a divisor other than 0");
      left = { kind, left, right: this.signed() };
    }
  }

  private signed(): Expression {
    if (++this.depth > FORMULA_LIMITS.depth)
      throw new Mistake(`it is nested more than ${FORMULA_LIMITS.depth} deep`, this.token.at);
    let found: Expression;
    if (this.takes("-")) found = { kind: "negated", of: this.signed() };
    else found = this.takes("+") ? this.signed() : this.operand();
    this.depth--;
    return found;
  }

  private operand(): Expression {
    const { kind, value, at } = this.token;
    if (kind === "number") {
      if (!(value <= FORMULA_LIMITS.number)) this.refuse("a number of at most a million");
      this.next++;
      return { kind: "number", place: this.numbers.push(value) - 1 };
    }
    if (this.takes("(")) {
      const inner = this.sum();
      this.expect(")");
      return inner;
    }
    if (this.takes("rate")) return this.observe("rate", at);
    if (this.takes("cms")) return this.observe(this.tenor(), at);
    if (this.takes("in_range")) return this.range(at);
    if (this.takes("min")) return this.extreme("min");
    if (this.takes("max")) return this.extreme("max");
    this.expect("previous", AN_OPERAND);
    this.usesPrevious = true;
    return { kind: "previous" };
  }

  private tenor(): number {
    this.expect("(");
    const tenor = this.token.kind === "tenor" ? parseTenor(this.token.text.toUpperCase()) : undefined;
    const years = tenor ? yearsOf(tenor) : NaN;
    if (!(years >= 1 / 12 && years <= FORMULA_LIMITS.tenorYears))
      this.refuse(`a tenor from 1M to ${FORMULA_LIMITS.tenorYears}Y, such as 10Y`);
    this.next++;
    this.expect(")");
    return years;
  }

  private observe(rate: Observed, at: number): Expression {
    if (!this.observed.includes(rate) && this.observed.push(rate) > FORMULA_LIMITS.rates)
      throw new Mistake(`it names more than ${FORMULA_LIMITS.rates} different rates`, at);
    return { kind: "observed", place: this.observed.indexOf(rate) };
  }

  private extreme(kind: "min" | "max"): Expression {
    this.expect("(");
    let left = this.sum();
    this.expect(",", `a comma, since ${kind} takes two terms or more`);
    do left = { kind, left, right: this.sum() };
    while (this.takes(","));
    this.expect(")", 'a comma or ")"');
    return left;
  }

  private range(at: number): Expression {
    if (this.inRange) throw new Mistake("an in_range cannot stand inside another", at);
    if (this.ranges.length === FORMULA_LIMITS.ranges)
      throw new Mistake(`it has more than ${FORMULA_LIMITS.ranges} in_range`, at);
    this.inRange = true;
    const [x, low, high] = ["(", ",", ","].map((sign) => {
      this.expect(sign, `"${sign}", as in in_range(x, low, high)`);
      return this.sum();
    });
    this.expect(")");
    this.inRange = false;
    return { kind: "range", place: this.ranges.push([x, low, high]) - 1 };
  }
}

function shapeOf(node: Expression): string {
  if ("place" in node) return `${node.kind}${node.place}`;
  if ("of" in node) return `-(${shapeOf(node.of)})`;
  return "left" in node ? `${node.kind}(${shapeOf(node.left)},${shapeOf(node.right)})` : node.kind;
}

/** So many characters are shown on each side of a mistake. */
const SHOWN = 30;

function marked(text: string, at: number): string {
  const [before, after] = [text.slice(Math.max(0, at - SHOWN), at), text.slice(at, at + SHOWN)];
  return JSON.stringify(`${at > SHOWN ? "…" : ""}${before}▸${after}${at + SHOWN < text.length ? "…" : ""}`);
}

/** The formula, or what is wrong with its text, and where. */
export const parseFormula = memoised((text: string): Formula | string => {
  if (text.length > FORMULA_LIMITS.characters)
    return `expected a formula of at most ${FORMULA_LIMITS.characters} characters, found ${text.length}`;
  try {
    return new Parser(tokensOf(plainText(text))).formula();
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    return `at character ${error.at + 1}, ${error.message}: ${marked(text, error.at)}`;
  }
});
