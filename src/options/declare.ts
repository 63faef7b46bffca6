/**
 * An option is declared once. Its key is the library's, and its flag, unit, default, check and help all follow from the
 * declaration. So does the type of a command's options.
 */
import { InputError } from "../errors.js";
import { rounded } from "../math/rounding.js";

type Presence = "optional" | "defaulted" | "needed";
export type Unit = "pct" | "bp";
type Values = Readonly<Record<string, unknown>>;

export interface Declaration<T = unknown, P extends Presence = Presence> {
  /** How the flag is written. A `switch` takes no value, and a `file` is an input that no output may overwrite. */
  readonly syntax: "switch" | "text" | "word" | "number" | "file" | "none";
  readonly help: string;
  /** The flag's name, where that is not the key in kebab case followed by the unit. */
  readonly flag?: string;
  /** The flag's unit. The library takes decimals. */
  readonly unit?: Unit;
  /** Whether the flag takes several values: with `commas` between them, or only by being `repeated`. */
  readonly list?: "commas" | "repeated";
  readonly default?: T;
  /** Whether it names a file or folder that is not an input. In a config file, it is relative to that file. */
  readonly path?: true;
  /** Set if the option is required: the advice to show when it is missing. */
  readonly needed?: string;
  /** What is wrong with a value, if anything. */
  problem(value: unknown, others: Values): string | undefined;
  /** Fills in what a value leaves to the other options, once they have all been checked. */
  complete?(value: unknown, others: Values): unknown;
  /** Never set. It only carries `P` for the type checker. */
  readonly presence?: P;
}

export type Declarations = Readonly<Record<string, Declaration>>;
type ValueOf<D> = D extends Declaration<infer T> ? T : never;
type KeysWith<D, P> = { [Key in keyof D]: D[Key] extends { readonly presence?: P } ? Key : never }[keyof D];
type Shaped<D, Present extends keyof D> = { readonly [Key in Present]: ValueOf<D[Key]> } & {
  readonly [Key in Exclude<keyof D, Present>]?: ValueOf<D[Key]>;
};

/** The options as a caller gives them. */
export type Given<D> = Shaped<D, KeysWith<D, "needed">>;
/** The options once checked, with their defaults. `given` still tells what the caller chose. */
export type Checked<D> = Shaped<D, KeysWith<D, "needed" | "defaulted">> & { readonly given: Given<D> };

interface Spec<T> {
  readonly help: string;
  readonly flag?: string;
  readonly default?: T;
  readonly needed?: string;
}
type PresenceOf<S> = S extends { readonly needed: string }
  ? "needed"
  : S extends { readonly default: unknown }
    ? "defaulted"
    : "optional";

export const PER_UNIT = { pct: 100, bp: 10_000 } as const;
export const kebabCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const flagOf = (key: string, { flag, unit }: Declaration): string =>
  flag ?? kebabCase(key) + (unit ? `-${unit}` : "");

const shown = (value: unknown): string => (typeof value === "string" ? JSON.stringify(value) : String(value));
export const expected = (what: string, value: unknown): string => `expected ${what}, found ${shown(value)}`;
const inUnit = (value: unknown, unit?: Unit): unknown =>
  typeof value === "number" && unit ? rounded(value * PER_UNIT[unit], 12) : value;
const withDefault = (help: string, value: unknown): string =>
  value === undefined ? help : `${help}; ${String(value)} by default`;

/** Refuses a given value that is not `valid`. It is for checks that involve several options. */
export function expectOption(flag: string, value: unknown, valid: boolean, what: string): void {
  if (value !== undefined && !valid) throw new InputError(`--${flag}: ${expected(what, value)}`);
}

interface Range extends Spec<number> {
  /** In the flag's unit. */
  readonly from: number;
  readonly to: number;
  readonly unit?: Unit;
  /** Text that follows the range in a refusal. */
  readonly note?: string;
}

function ranged(spec: Range, whole: boolean): Declaration<number, never> {
  const { from, to, unit, note = "" } = spec;
  return {
    ...spec,
    syntax: "number",
    help: withDefault(spec.help, inUnit(spec.default, unit)),
    problem(value) {
      const size = inUnit(value, unit);
      const valid = typeof size === "number" && size >= from && size <= to && (!whole || Number.isInteger(size));
      return valid ? undefined : expected(`a ${whole ? "whole " : ""}number from ${from} to ${to}${note}`, size);
    },
  };
}

export const number = <S extends Range>(spec: S): Declaration<number, PresenceOf<S>> => ranged(spec, false);
export const count = <S extends Range>(spec: S): Declaration<number, PresenceOf<S>> => ranged(spec, true);

/** One of a few words. The help lists them. */
export function word<Word extends string, S extends Spec<NoInfer<Word>>>(
  words: readonly Word[],
  spec: S,
): Declaration<Word, PresenceOf<S>> {
  const choices = words.map((one) => (one === spec.default ? `${one} (default)` : one)).join(", ");
  return {
    ...spec,
    syntax: "word",
    help: `${spec.help}: ${choices}`,
    problem: (value) => (words.includes(value as Word) ? undefined : expected(`one of ${words.join(", ")}`, value)),
  };
}

/** An option that takes text. Unless it has a `problem`, whatever reads the text must check it. */
export function text<S extends Spec<string> & Partial<Pick<Declaration, "problem">>>(
  spec: S,
): Declaration<string, PresenceOf<S>> {
  const problem = (value: unknown): string | undefined =>
    typeof value === "string" ? undefined : expected("text", value);
  return { problem, ...spec, syntax: "text", help: withDefault(spec.help, spec.default) };
}

/** A file or a folder to write. */
export const path = <S extends Spec<string>>(spec: S): Declaration<string, PresenceOf<S>> => ({
  ...text(spec),
  path: true,
});

export function toggle<S extends Spec<boolean>>(spec: S): Declaration<boolean, PresenceOf<S>> {
  return { ...spec, syntax: "switch", problem: () => undefined };
}

/** The flag names a file, and the library takes what a reader makes of it. */
export function file<T>(): <S extends Spec<T>>(spec: S) => Declaration<T, PresenceOf<S>> {
  return (spec) => ({ ...spec, syntax: "file", problem: () => undefined });
}

/** An option that has no flag, such as a callback. */
export function libraryOnly<T, P extends Presence = "optional">(): Declaration<T, P> {
  return { syntax: "none", help: "", problem: () => undefined };
}

interface ListSpec<T> {
  readonly default?: readonly T[];
  readonly list?: Declaration["list"];
}

export function listOf<T, S extends ListSpec<T> = object>(
  item: Declaration<T>,
  spec?: S,
): Declaration<readonly T[], PresenceOf<S>> {
  return {
    ...item,
    list: spec?.list ?? "commas",
    default: spec?.default,
    presence: undefined,
    help: withDefault(
      item.help,
      spec?.default?.map((value) => inUnit(value, item.unit)),
    ),
    problem: (values, others) =>
      Array.isArray(values)
        ? values.map((value) => item.problem(value, others)).find(Boolean)
        : expected("a list", values),
  };
}

/** One value, or a list of them. */
export function oneOrMore<T, P extends Presence>(item: Declaration<T, P>): Declaration<T | readonly T[], P> {
  return { ...item, list: "commas", problem: (value, others) => listOf(item).problem([value].flat(), others) };
}

/** Throws at the first option that is wrong. Keys that are not declared are left alone. */
export function checked<D extends Declarations>(declarations: D, given: Given<D>): Checked<D> {
  const values: Record<string, unknown> = { given };
  for (const [key, declaration] of Object.entries(declarations)) {
    const value = (given as Values)[key];
    const flag = `--${flagOf(key, declaration)}`;
    if (value === undefined && declaration.needed) throw new InputError(`${flag} is needed: ${declaration.needed}`);
    const problem = value === undefined ? undefined : declaration.problem(value, given);
    if (problem) throw new InputError(`${flag}: ${problem}`);
    values[key] = value ?? declaration.default;
  }
  for (const [key, { complete }] of Object.entries(declarations))
    if (complete && values[key] !== undefined) values[key] = complete(values[key], values);
  return values as Checked<D>;
}

/** The flags of those of `keys` that are given, and not as `false`. */
export function givenFlags<D extends Declarations>(
  declarations: D,
  given: Partial<Given<D>>,
  keys: readonly (keyof D & string)[] = Object.keys(declarations),
): string[] {
  return keys
    .filter((key) => ((given as Values)[key] ?? false) !== false)
    .map((key) => `--${flagOf(key, declarations[key])}`);
}
