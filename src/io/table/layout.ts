/** The flags that describe a file's layout. One set serves all of a run's inputs, and each flag must find its own. */
import { InputError } from "../../errors.js";
import { checked } from "../../options/declare.js";
import { assignmentTexts, READ_OPTIONS, type ReadOptions } from "../read-options.js";

/** The flags that name a table. Each is also a prefix. */
export const INPUTS = [
  "portfolio",
  "curve",
  "discount-curve",
  "fixings",
  "vols",
  "cap-vols",
  "scenarios",
  "history",
  "bins",
  "loans",
  "netting-sets",
] as const;
export type Input = (typeof INPUTS)[number];

/** Inputs that take one flag together without any doubt. */
const FAMILIES: Partial<Record<Input, Input>> = { "discount-curve": "curve", "cap-vols": "vols" };

/** One use of `--column`, `--set`, `--ignore-columns` or `--sheet`. */
export interface LayoutFlag {
  readonly flag: "column" | "set" | "ignore-columns" | "sheet";
  /** As it was typed, without a prefix. */
  readonly text: string;
  /** The input that its prefix names. */
  readonly input?: Input;
  /** Our column, for the first two. */
  readonly name: string;
  /** A header, a position, a value or a sheet. */
  readonly value: string;
}

/** What the command line adds to a reader's options. */
export interface RunReadOptions extends ReadOptions {
  readonly input?: Input;
  readonly layout?: Layout;
}

/** As a POSIX shell would need it. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export function splitPrefix(typed: string): { input?: Input; text: string } {
  const prefix = /^\s*([a-z_-]+)\./i.exec(typed);
  const input = INPUTS.find((name) => name === prefix?.[1].toLowerCase().replaceAll("_", "-"));
  return { input, text: (input ? typed.slice(prefix![0].length) : typed).trim() };
}

function layoutFlag(flag: LayoutFlag["flag"], typed: string): LayoutFlag {
  const { input, text } = splitPrefix(typed);
  const at = flag === "column" || flag === "set" ? text.indexOf("=") : -1;
  return { flag, text, input, name: text.slice(0, Math.max(at, 0)).trim(), value: text.slice(at + 1).trim() };
}

export const flagText = ({ flag, text, input }: LayoutFlag, prefix = input): string =>
  `--${flag} ${shellWord(prefix ? `${prefix}.${text}` : text)}`;

export const isPosition = ({ flag, value }: LayoutFlag): boolean => flag !== "set" && /^[1-9]\d{0,3}$/.test(value);

export class Layout {
  private readonly flags: readonly LayoutFlag[];
  private readonly unopened: Set<string>;
  private readonly takers = new Map<LayoutFlag, Input>();
  private readonly refusals = new Map<LayoutFlag, Set<string>>();

  /** `files` are all the run's inputs. A reader that the library calls is `alone`, and cannot see the others. */
  constructor(
    options: ReadOptions,
    readonly files: Readonly<Partial<Record<Input, string>>>,
    readonly alone = false,
  ) {
    const { column, set, ignoreColumns = [], sheet = [] } = options;
    checked(READ_OPTIONS, { column, set, ignoreColumns, sheet });
    const flags = [
      ...assignmentTexts(column).map((text) => layoutFlag("column", text)),
      ...assignmentTexts(set).map((text) => layoutFlag("set", text)),
      ...ignoreColumns.map((text) => layoutFlag("ignore-columns", text)),
      ...[sheet].flat().map((text) => layoutFlag("sheet", text)),
    ];
    const distinct = [...new Map(flags.map((flag) => [flagText(flag), flag])).values()];
    this.flags = distinct.filter(({ input }) => !(alone && input && !files[input]));
    this.unopened = new Set(Object.keys(files));
    const stray = this.flags.find(({ input }) => (input ? !files[input] : this.unopened.size === 0));
    if (stray)
      throw new InputError(`${flagText(stray)}: this run reads no ${stray.input ? `--${stray.input}` : "file"}`);
  }

  /** The flags that may be for an input: first those that name it. */
  flagsFor(input: Input): LayoutFlag[] {
    return [input, undefined].flatMap((prefix) => this.flags.filter((flag) => flag.input === prefix));
  }

  /** A header tells which file is meant. A value or a position does not, so only one kind of input may take it. */
  take(flag: LayoutFlag, input: Input): void {
    const other = this.takers.get(flag) ?? input;
    const blind = flag.flag === "set" || (flag.flag === "column" && isPosition(flag));
    if (blind && (FAMILIES[other] ?? other) !== (FAMILIES[input] ?? input))
      throw new InputError(
        `${flagText(flag)} could be for --${other} or for --${input}: write ${flagText(flag, other)} or ${flagText(flag, input)}`,
      );
    this.takers.set(flag, input);
  }

  /** Why a flag is not for some file, in case that it is for none. */
  decline(flag: LayoutFlag, reason: string): void {
    this.refusals.set(flag, (this.refusals.get(flag) ?? new Set<string>()).add(reason));
  }

  /** Refuses the flags that no input is left to take. */
  opened(input: Input): void {
    this.unopened.delete(input);
    const idle = this.flags.filter(
      (flag) => !this.takers.has(flag) && (flag.input ? flag.input === input : this.unopened.size === 0),
    );
    const problems = idle.map((flag) => {
      const reasons = [...(this.refusals.get(flag) ?? [`no input of this run has a column ${flag.name} of ours`])];
      return { message: `${flagText(flag)}: ${reasons.join("; ")}` };
    });
    if (problems.length > 0) throw new InputError(problems);
  }
}
