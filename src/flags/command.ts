import type { Timed } from "../engine/timing.js";
import type { Text } from "../io/writers/file.js";
import type { ResultTable } from "../io/writers/table.js";
import type { Declarations } from "../options/declare.js";
import type { Body } from "../present/page/blocks.js";
import type { Args } from "./args.js";

/** What a command gives back, in every form that can be asked for. */
export interface Output<Result extends object = object> {
  /** What `--json` prints. Its `warnings` go to standard error, and gain all else that was warned of there. */
  readonly result: Result & { readonly warnings?: readonly string[]; readonly unused?: readonly string[] } & Timed;
  /** Notices that are in its log on standard error already. They join the `warnings`. */
  readonly logged?: readonly string[];
  /** For the terminal. */
  text(): string;
  /** The main table, which `--out` writes as CSV or Parquet, or as a workbook's first sheet. */
  table(): ResultTable;
  /** The main table as CSV, from a command that already has it in that form. */
  csv?(): Text;
  /** What `--out FILE.json` holds, where that is not `result`. */
  jsonFile?(warnings: readonly string[]): Text;
  /** The text of `result.trades`, without its brackets, where that list is too long to hold. */
  readonly trades?: Text;
  /** What a report shows beside `result`. */
  readonly reported?: object;
  /** The command ran, and what it checked is wrong. */
  readonly failed?: boolean;
}

/** What the command line needs of a command. `Reported` is the result that its report shows. */
export interface Command<Reported = never> {
  readonly summary: string;
  /** Each is the arguments after the command's name, and what they do. */
  readonly examples: readonly (readonly [string, string])[];
  /** By the heading that `--help` lists them under. */
  readonly options: Readonly<Record<string, Declarations>>;
  /** The flag whose value may follow the command's name alone. */
  readonly operand?: string;
  /** The flags that each name a config of their own. The other flags override those files. */
  readonly configs?: readonly string[];
  /** Shared options that change nothing here. They get a warning, so that one set of flags can serve a whole script. */
  readonly idle?: Declarations;
  /** It listens for SIGINT and SIGTERM itself, and ends in its own way. */
  readonly listens?: true;
  run(args: Args): Promise<Output>;
  readonly report: () => Promise<{ readonly body: (result: Reported) => Body }>;
}
