import { htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import { tableOf } from "../../present/table.js";
import type { InspectResult } from "./inspect.node.js";
import { columnTable, ledgerNote, ledgerTable } from "./tables.js";

const listSection = (title: string, heading: string, texts: readonly string[]): Body["content"][number] =>
  texts.length > 0 && section(title, htmlTable(tableOf(texts, [[heading, (text) => text]])));

export const body = (result: InspectResult): Body => ({
  title: `How ${result.file} is read`,
  content: [
    section("To tie to the ledger", htmlTable(ledgerTable(result)), note(ledgerNote(result))),
    listSection("What would stop a run", "problem", result.problems),
    section("Columns", htmlTable(columnTable(result))),
    listSection("Rows left out", "rows", result.leftOut),
  ],
});
