/** What files write in a cell that holds nothing. Which spellings count depends on what the cell is for. */
import type { Cell } from "../formats/sheet.js";

/** In any column that is not free text: no value is given. */
export const NO_VALUE = /^(-|–|—|n\/?a|null)$/i;

/** How publishers and spreadsheets mark a day without a quote. */
export const NO_QUOTE = /^\s*(\.|nd|nan|#n\/a( n\/a)?)\s*$/i;

const NO_TERM = /^(|[-–—]|n\/?a|null|nan|none|no?|false|0+([.,]0*)? ?(%|bps?)?)$/i;

/** Whether a cell says that its trade has no such term. An export may write "none", "no" or 0 for that. */
export const saysNoTerm = (cell: Cell): boolean => NO_TERM.test(String(cell).trim());
