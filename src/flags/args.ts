import { InputError } from "../errors.js";

export interface Flag {
  readonly describe: string;
  /** `switch` takes no value. A `file` is an input that no output may overwrite. */
  readonly kind?: "switch" | "file";
}

export type Flags = Readonly<Record<string, Flag>>;

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The flags that were given. Every value arrives as text, so that each mistake gets a message naming its flag. */
export class Args {
  constructor(readonly given: Readonly<Record<string, unknown>>) {}

  has(flag: string): boolean {
    return this.given[flag] !== undefined;
  }

  switch(flag: string): boolean | undefined {
    return this.given[flag] as boolean | undefined;
  }

  /** The library checks the word itself. */
  text<T extends string = string>(flag: string): T | undefined {
    const value = this.given[flag];
    if (Array.isArray(value)) throw new InputError(`--${flag} is given ${value.length} times: give it once`);
    if (value === "" || typeof value === "boolean") throw new InputError(`--${flag} needs a value`);
    return value as T | undefined;
  }

  /** One of the library's words, in any letter case. */
  word<T extends string>(flag: string): T | undefined {
    return this.text(flag)?.toLowerCase() as T | undefined;
  }

  required(flag: string, what: string): string {
    const value = this.text(flag);
    if (value === undefined) throw new InputError(`--${flag} is needed: ${what}`);
    return value;
  }

  /** A flag that ends in `-pct` or `-bp` comes back as a decimal. */
  number(flag: string): number | undefined {
    const text = this.text(flag);
    return text === undefined ? undefined : parseNumber(flag, text);
  }

  /** Values with commas between them, or the flag repeated. */
  list<T extends string = string>(flag: string): T[] | undefined {
    if (!this.has(flag)) return undefined;
    const items = [this.given[flag]].flat().flatMap((text) =>
      String(text)
        .split(",")
        .map((item) => item.trim()),
    );
    if (items.includes("")) throw new InputError(`--${flag} needs a value, or several with commas between them`);
    return items as T[];
  }

  numbers(flag: string): number[] | undefined {
    return this.list(flag)?.map((text) => parseNumber(flag, text));
  }
}

function parseNumber(flag: string, text: string): number {
  if (!NUMBER.test(text))
    throw new InputError(`--${flag}: expected a number, with a point for decimals, found "${text}"`);
  return Number(text) / (flag.endsWith("-pct") ? 100 : flag.endsWith("-bp") ? 1e4 : 1);
}
