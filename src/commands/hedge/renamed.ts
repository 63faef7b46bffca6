import type { Trade } from "../../contracts/trade.js";

/** Gives each instrument an id that neither the book nor another instrument has. */
export function renamed(instruments: readonly Trade[], isInBook: (id: string) => boolean): Trade[] {
  const taken = new Set<string>();
  return instruments.map((trade) => {
    let { id } = trade;
    for (let copy = 2; taken.has(id) || isInBook(id); copy++) id = `${trade.id} ${copy}`;
    taken.add(id);
    return { ...trade, id };
  });
}
