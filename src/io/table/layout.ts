/** The flags that describe a file's layout. One set serves all of a run's inputs, and each flag must find its own. */
import { InputError } from "../../errors.js";
import { checked } from "../../options/declare.js";
import { assignmentTexts, CONDITION, READ_OPTIONS, type ReadOptions } from "../read-options.js";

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

/** An input and the one whose kind it is. One `--set` or position may serve both without being ambiguous. */
const FAMILIES: Partial<Record<Input, Input>> = { "discount-curve": "curve", "cap-vols": "vols" };

/** One use of `--column`, `--set`, `--ignore-columns`, `--where`, `--sheet` or `--lookup`. */
export interface LayoutFlag {
  readonly flag: "column" | "set" | "ignore-columns" | "where" | "sheet" | "lookup";
  /** As it was typed, without a prefix. */
  readonly text: string;
  /** The input that its prefix names. */
  readonly input?: Input;
  /** Of several portfolios, the one that it is for. */
  readonly part?: number;
  /** For `--column` and `--set`, our column. For `--where`, the text that cells must stand in the `relation` to. */
  readonly name: string;
  readonly relation?: string;
  /** A header, a position, a value, a sheet or a file. */
  readonly value: string;
}

/** What the command line adds to a reader's options. */
export interface RunReadOptions extends ReadOptions {
  readonly input?: Input;
  readonly runLayout?: Layout;
  /** Which of several portfolios it is. */
  readonly part?: number;
  /** It reads what it can of a file that would be refused, and keeps the problems. */
  readonly tolerant?: boolean;
}

type Flagged = Pick<ReadOptions, "column" | "set" | "ignoreColumns" | "where" | "sheet" | "lookup">;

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
  if (flag === "where") {
    const [, header, relation, wanted] = CONDITION.exec(text) ?? CONDITION.exec(typed)!;
    return {
      flag,
      text,
      input,
      name: wanted,
      relation: relation.replace("==", "=").replace("<>", "!="),
      value: header,
    };
  }
  const at = flag === "column" || flag === "set" ? text.indexOf("=") : -1;
  return { flag, text, input, name: text.slice(0, Math.max(at, 0)).trim(), value: text.slice(at + 1).trim() };
}

export const flagText = (
  { flag, text, input, part }: LayoutFlag,
  prefix = part === undefined ? input : undefined,
): string => `--${flag} ${shellWord(prefix && flag !== "lookup" ? `${prefix}.${text}` : text)}`;

export const isPosition = ({ flag, value }: Pick<LayoutFlag, "flag" | "value">): boolean =>
  flag !== "set" && /^[1-9]\d{0,3}$/.test(value);

function flagsIn({ column, set, ignoreColumns = [], where = [], sheet = [], lookup = [] }: Flagged): LayoutFlag[] {
  checked(READ_OPTIONS, { column, set, ignoreColumns, where, sheet, lookup });
  const flags = [
    ...assignmentTexts(column).map((text) => layoutFlag("column", text)),
    ...assignmentTexts(set).map((text) => layoutFlag("set", text)),
    ...ignoreColumns.map((text) => layoutFlag("ignore-columns", text)),
    ...[where].flat().map((text) => layoutFlag("where", text)),
    ...[sheet].flat().map((text) => layoutFlag("sheet", text)),
    ...[lookup].flat().map((text): LayoutFlag => ({ flag: "lookup", text, input: "portfolio", name: "", value: text })),
  ];
  return [...new Map(flags.map((flag) => [flagText(flag), flag])).values()];
}

export class Layout {
  private readonly flags: readonly LayoutFlag[];
  private readonly unopened: Set<string>;
  private readonly unopenedParts: Set<number | undefined>;
  private readonly takers = new Map<LayoutFlag, Input>();
  private readonly refusals = new Map<LayoutFlag, Set<string>>();

  /**
   * `files` are all the run's inputs. A reader that the library calls is `alone`, and cannot see the others. `parts`
   * are the flags that each of its portfolios has to itself.
   */
  constructor(
    readonly options: Flagged,
    readonly files: Readonly<Partial<Record<Input, string>>>,
    readonly alone = false,
    readonly parts: readonly Flagged[] = [],
  ) {
    const own = parts.flatMap((given, part) =>
      flagsIn(given).map((flag) => ({ ...flag, input: "portfolio" as const, part })),
    );
    this.flags = [
      ...own,
      ...flagsIn(options).filter(({ flag, input }) => !((alone || flag === "lookup") && input && !files[input])),
    ];
    this.unopenedParts = new Set(parts.keys());
    this.unopened = new Set(Object.keys(files));
    const stray = this.flags.find(({ input }) => (input ? !files[input] : this.unopened.size === 0));
    if (stray)
      throw new InputError(`${flagText(stray)}: this run reads no ${stray.input ? `--${stray.input}` : "file"}`);
  }

  /** The flags that may be for an input: first those that name it. */
  flagsFor(input: Input, part?: number): LayoutFlag[] {
    const flags = this.flags.filter((flag) => (flag.part ?? part) === part);
    return [input, undefined].flatMap((prefix) => flags.filter((flag) => flag.input === prefix));
  }

  /**
   * Records that an input took a flag. A flag that names a header shows which file it is for. One that gives a value or
   * a position does not, so it is refused if two kinds of input take it.
   */
  take(flag: LayoutFlag, input: Input): void {
    const other = this.takers.get(flag) ?? input;
    const blind = flag.flag === "set" || (flag.flag === "column" && isPosition(flag));
    if (blind && (FAMILIES[other] ?? other) !== (FAMILIES[input] ?? input))
      throw new InputError(
        `${flagText(flag)} could be for --${other} or for --${input}: write ${flagText(flag, other)} or ${flagText(flag, input)}`,
      );
    this.takers.set(flag, input);
  }

  /** Keeps the reason why a flag does not suit some file, to be shown if in the end no file takes it. */
  decline(flag: LayoutFlag, reason: string): void {
    this.refusals.set(flag, (this.refusals.get(flag) ?? new Set<string>()).add(reason));
  }

  /** Records that an input has been opened, and refuses each flag that no input has taken and none is left to take. */
  opened(input: Input, { part, tolerant, warn }: RunReadOptions): void {
    this.unopenedParts.delete(part);
    if (input !== "portfolio" || this.unopenedParts.size === 0) this.unopened.delete(input);
    const isLast = (flag: LayoutFlag): boolean =>
      flag.part !== undefined
        ? flag.part === part
        : flag.input
          ? !this.unopened.has(flag.input)
          : this.unopened.size === 0;
    const idle = this.flags.filter((flag) => !this.takers.has(flag) && isLast(flag));
    const problems = idle.map((flag) => {
      const reasons = [...(this.refusals.get(flag) ?? [`no input of this run has a column ${flag.name} of ours`])];
      return { message: `${flagText(flag)}: ${reasons.join("; ")}` };
    });
    if (tolerant) problems.forEach(({ message }) => warn?.(message));
    else if (problems.length > 0) throw new InputError(problems);
  }
}
