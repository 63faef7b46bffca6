import { fixed } from "../../math/figure-text.js";
import { barChart, type Bar } from "../../present/charts/bar-chart.js";
import {
  capitalised,
  grid,
  headlines,
  htmlTable,
  note,
  section,
  withError,
  type Body,
} from "../../present/page/blocks.js";
import { titleOf } from "../../present/tables.js";
import type { ExplainResult } from "./explain.js";
import { PARTS } from "./parts.js";
import { ORDER_NOTE, partTable, splitTables } from "./tables.js";

/** Each part starts where the last one ended. The opening value would dwarf them, so the axis counts from it. */
function waterfall({ parts, start, end }: ExplainResult): Bar[] {
  let reached = 0;
  const bars = PARTS.map((name): Bar => {
    const from = reached;
    reached += parts[name];
    return { name: capitalised(titleOf(name)), from, value: parts[name], text: fixed(parts[name], 0) };
  });
  return [...bars, { name: "Whole change", value: end - start, text: fixed(end - start, 0) }];
}

export function body(result: ExplainResult): Body {
  const { start, end, since, date, currency = "currency" } = result;
  const splits = splitTables(result).filter(({ rowCount }) => rowCount > 0);
  return {
    title: "Change in value",
    content: [
      headlines(
        ["Start", fixed(start, 0), since],
        ["End", fixed(end, 0), date],
        ["Change", fixed(end - start, 0), withError(result.standardErrors.change, 0)],
      ),
      section(
        "What changed it",
        grid(
          barChart({
            title: "From start to end",
            size: "wide",
            label: `Change from the start (${currency})`,
            bars: waterfall(result),
          }),
        ),
        htmlTable(partTable(result)),
        note(ORDER_NOTE),
      ),
      splits.length > 0 && section("By part of the book", splits.map(htmlTable)),
    ],
  };
}
