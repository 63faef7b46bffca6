import { fixed } from "../../math/figure-text.js";
import { tableOf, type Column, type Table } from "../../present/table.js";
import { smilesOf } from "../../present/tables.js";
import type { BreakevenVol } from "./breakeven.js";

type Smile = [name: string, vols: BreakevenVol[]];

/** Normal volatilities in bp, by the strike less the forward. */
export function surfaceTable(vols: readonly BreakevenVol[]): Table {
  const at = ([, smile]: Smile, offset: number): BreakevenVol | undefined =>
    smile.find(({ offsetBp }) => offsetBp === offset);
  const strikes = [...new Set(vols.map(({ offsetBp }) => offsetBp))].map((offset): Column<Smile> => [
    offset === 0 ? "ATM" : `${offset > 0 ? "+" : ""}${offset}`,
    (smile) => fixed(at(smile, offset)?.normalVolBp, 1),
  ]);
  return tableOf(smilesOf(vols), [
    ["swaption", ([name]) => name],
    ...strikes,
    ["ATM spread", (smile) => fixed(at(smile, 0)?.spreadBp, 1)],
    ["ATM latest", (smile) => fixed(at(smile, 0)?.latestBp, 1)],
    ["independent windows", (smile) => fixed(at(smile, 0)?.independentWindows, 0)],
  ]);
}
