import type { Args } from "../../flags/args.js";
import { bookOf, GROUP_FLAG } from "../../flags/book.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { rowTable, snakeCase, type ResultTable } from "../../io/writers/table.js";
import { NODE } from "../../node/platform.js";
import { namedGroups } from "../../present/tables.js";
import { modelAndEngine, paragraphs, phases, warn } from "../../present/terminal.js";
import { explain, type ExplainResult } from "./explain.js";
import { CLOSE_OPTIONS, CLOSE_TERMS, EXPLAIN_TERMS, POOL_OPTIONS, type Close } from "./options.js";
import { amountOf, LINES, ORDER_NOTE, partTable, splitTables } from "./tables.js";

/** The whole book's row comes first. */
function explainedTable(result: ExplainResult): ResultTable {
  const rows = [{ ...result, name: "" }, ...namedGroups(result.groups)].map((own) => [
    own.name,
    ...LINES.map((line) => amountOf(own, line)),
  ]);
  return { ...rowTable("parts", ["group", ...LINES.map(snakeCase)], rows), source: result.groups, whole: true };
}

const closeOf = async (args: Args): Promise<Close> => ({ ...args.options(CLOSE_OPTIONS), ...(await bookOf(args, [])) });

async function run({ configs }: Args): Promise<Output<ExplainResult>> {
  const [from, to] = [await closeOf(configs.from), await closeOf(configs.to)];
  const result = await explain({ from, to, onPhase: phases("reading trades", "explaining"), onNotice: warn }, NODE);
  return {
    result,
    table: () => explainedTable(result),
    text: () => paragraphs(partTable(result), ...splitTables(result), ORDER_NOTE, modelAndEngine(result)),
  };
}

export const command: Command<ExplainResult> = {
  summary: "Explain the change in a book's value between two closes",
  examples: [["--from march.json --to april.json --group-by type", "Each is a config, and other flags override both"]],
  options: {
    Closes: { ...EXPLAIN_TERMS, ...CLOSE_TERMS, ...GROUP_FLAG },
    "Large books": POOL_OPTIONS,
    ...PRICING_HEADINGS,
  },
  configs: ["from", "to"],
  run,
  report: () => import("./report.js"),
};
