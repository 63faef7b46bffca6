import { InputError } from "../errors.js";
import { flagOf, PER_UNIT, type Declaration, type Declarations, type Given } from "../options/declare.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** `what` names the switch in a refusal. */
export function switchValue(what: string, text: string): boolean {
  if (/^(true|yes|y|on|1)$/i.test(text)) return true;
  if (/^(false|no|n|off|0)$/i.test(text)) return false;
  throw new InputError(`${what}: expected true or false, yes or no, on or off, or 1 or 0, found "${text}"`);
}

/** The declarations that have a flag, by that flag. */
export function byFlag(...groups: readonly Declarations[]): Declarations {
  const all = groups.flatMap((group) => Object.entries(group)).filter(([, { syntax }]) => syntax !== "none");
  return Object.fromEntries(all.map(([key, declaration]) => [flagOf(key, declaration), declaration]));
}

function valueOf(flag: string, declaration: Declaration, text: string): unknown {
  const { syntax, unit } = declaration;
  if (syntax === "word") {
    // A word may come in any letter case.
    return (
      [text.toLowerCase(), text.toUpperCase()].find(
        (one) => !declaration.problem(declaration.list ? [one] : one, {}),
      ) ?? text.toLowerCase()
    );
  }
  if (syntax !== "number") return text;
  if (!NUMBER.test(text))
    throw new InputError(`--${flag}: expected a number, with a point for decimals, found "${text}"`);
  return Number(text) / (unit ? PER_UNIT[unit] : 1);
}

/** The flags that were given. Every value arrives as text, so that each mistake gets a message naming its flag. */
export class Args {
  /** `configs` are the flags of each config that a command compares, by the flag that names it. */
  constructor(
    readonly given: Readonly<Record<string, unknown>>,
    readonly configs: Readonly<Record<string, Args>> = {},
  ) {}

  has(flag: string): boolean {
    return this.given[flag] !== undefined;
  }

  switch(flag: string): boolean | undefined {
    return this.given[flag] as boolean | undefined;
  }

  text(flag: string): string | undefined {
    const value = this.given[flag];
    if (Array.isArray(value)) throw new InputError(`--${flag} is given ${value.length} times: give it once`);
    if (value === "" || typeof value === "boolean") throw new InputError(`--${flag} needs a value`);
    return value as string | undefined;
  }

  /** Of a flag that may be repeated. */
  texts(flag: string): string[] {
    return this.has(flag) ? this.items(flag, "repeated") : [];
  }

  required(flag: string, what: string): string {
    const value = this.text(flag);
    if (value === undefined) throw new InputError(`--${flag} is needed: ${what}`);
    return value;
  }

  /** The library's options, in its units. The library checks them, and the caller adds what the files hold. */
  options<D extends Declarations>(declarations: D): Given<D> {
    const options: Record<string, unknown> = {};
    for (const [key, declaration] of Object.entries(declarations)) {
      const flag = flagOf(key, declaration);
      const { syntax, list } = declaration;
      if (syntax === "none" || syntax === "file" || !this.has(flag)) continue;
      if (syntax === "switch") options[key] = this.switch(flag);
      else if (list) options[key] = this.items(flag, list).map((text) => valueOf(flag, declaration, text));
      else options[key] = valueOf(flag, declaration, this.text(flag)!);
    }
    return options as Given<D>;
  }

  private items(flag: string, list: Declaration["list"]): string[] {
    const texts = [this.given[flag]].flat().map(String);
    const items = list === "commas" ? texts.flatMap((text) => text.split(",").map((item) => item.trim())) : texts;
    if (items.includes("")) throw new InputError(`--${flag} needs a value, or several with commas between them`);
    return items;
  }
}
