/** A swap that is given by its two legs: what is paid, and what is received. */
import type { Field } from "../../contracts/checks/terms.js";
import type { SheetRow } from "../formats/sheet.js";
import { saysNoTerm } from "../table/blanks.js";
import { rawCell, requiring, type InputColumn } from "../table/columns.js";
import type { InputTable } from "../table/table.js";
import { wordsOf } from "../table/titles.js";
import { fieldStep } from "./portfolio-fields.js";
import { FIXED, FLOATING } from "./portfolio-judged.js";
import type { PortfolioKey, RowStep, StepMaker } from "./portfolio-steps.js";

interface Leg {
  readonly rate: InputColumn;
  readonly type?: InputColumn;
  readonly index?: InputColumn;
  /** The steps that read this leg's columns where it is the fixed leg, and where it is the floating one. */
  readonly fixed: readonly RowStep[];
  readonly floating: readonly RowStep[];
}

/** Whether a leg's cell holds a rate. A floating leg's may name its index instead. */
const isFigure = (row: SheetRow, column: InputColumn): boolean =>
  !saysNoTerm(rawCell(row, column)) && !/^\s*\d* ?[a-z€]/i.test(String(rawCell(row, column)).replace(/bps?$/i, ""));

function legOf(table: InputTable<PortfolioKey>, leg: "pay" | "receive"): Leg {
  const { columns } = table;
  const [rate, type, index, spread, dayCount] = (["Rate", "Type", "Index", "Spread", "DayCount"] as const).map(
    (term) => columns[`${leg}${term}`],
  );
  const reading = (field: Field, column: InputColumn | undefined): RowStep[] =>
    column ? [fieldStep({ ...table, columns: { [field]: column } }, field)!] : [];
  // A floating leg's rate holds its margin, and a fixing does not.
  const running: RowStep = (trade, row) => {
    if (trade.currentFixing !== undefined || !isFigure(row, rate!)) return;
    const fixing = table.cells.number(row, rate);
    if (fixing !== undefined) trade.currentFixing = fixing - (trade.floatSpread ?? 0);
    table.cells.note(row, rate!, "a floating leg's rate is taken as that of its running period, with its margin");
  };
  return {
    rate: rate!,
    type,
    index,
    fixed: [
      (trade, row) => {
        if (table.cells.number(row, spread))
          table.cells.complain(row, spread!, "a fixed leg has no spread: add it to its rate");
        // A frequency from a column such as "Pay Frequency" is the other leg's, where the fixed leg is received.
        if (leg === "receive" && /^pay\b/.test(wordsOf(columns.frequency?.title ?? ""))) delete trade.frequency;
      },
      ...reading("rate", requiring(rate!)),
      ...reading("dayCount", dayCount),
      ...reading("frequency", leg === "receive" ? columns.receiveFrequency : undefined),
    ],
    floating: [...reading("floatSpread", spread), running],
  };
}

export const swapLegs: StepMaker = (table) => {
  const { cells, columns } = table;
  if (!columns.payRate || !columns.receiveRate) return undefined;
  const legs = [legOf(table, "pay"), legOf(table, "receive")];
  /** By its type, or else by whether it has a rate. Undefined for a leg of which the row says nothing. */
  function isFixed({ type, index, rate }: Leg, row: SheetRow): boolean | undefined {
    const word = cells.text(row, type);
    const named = index && !saysNoTerm(rawCell(row, index)) ? cells.text(row, index) : undefined;
    if (word === undefined && named !== undefined) return FIXED.test(named);
    if (word === undefined) return saysNoTerm(rawCell(row, rate)) ? undefined : isFigure(row, rate);
    if (FIXED.test(word) || FLOATING.test(word)) return FIXED.test(word);
    return cells.complain(row, type!, `expected fixed or floating, found ${JSON.stringify(word)}`);
  }
  return (trade, row) => {
    const [pays, receives] = legs.map((leg) => isFixed(leg, row));
    if (pays === undefined && receives === undefined) return;
    if (!pays === !receives) {
      const message = `expected one fixed leg and one floating, found two ${pays ? "with a fixed rate" : "floating"}`;
      return cells.complain(row, legs[0].type ?? legs[0].rate, message);
    }
    const [fixed, floating] = pays ? legs : legs.toReversed();
    const side = pays ? "payer" : "receiver";
    if ((trade.side ?? side) !== side)
      cells.complain(row, fixed.rate, `its legs make it a ${side}, and its side does not`);
    trade.side = side;
    for (const step of [...fixed.fixed, ...floating.floating]) step(trade, row);
  };
};
