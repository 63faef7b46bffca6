import type { Body } from "../../present/page/blocks.js";
import { htmlTable, note } from "../../present/page/blocks.js";
import { tableOf } from "../../present/table.js";

export const body = ({ files }: { readonly files: readonly string[] }): Body => ({
  title: "Template files",
  content: [
    [
      htmlTable(tableOf(files, [["file written", (file) => file]])),
      note("Their figures are illustrative: put in your own."),
    ],
  ],
});
