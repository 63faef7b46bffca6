/** Which of a machine's cards `--gpus` names. */
import { InputError } from "../errors.js";
import { expected, type Declaration } from "../options/declare.js";
import type { Drivers, ListedCard } from "./drivers.js";
import type { GpuBackend } from "./job.js";

/** `"all"`, or cards by their numbers. */
export type Gpus = string | number | readonly (string | number)[];

export const GPUS: Declaration<Gpus, "optional"> = {
  syntax: "text",
  list: "commas",
  help: "The cards that share the run, such as 0,2, or all. ratepath devices lists them",
  problem(value) {
    const numbers = String(value).split(",");
    const valid = /^(all|\d+(,\d+)*)$/.test(String(value)) && new Set(numbers.map(Number)).size === numbers.length;
    return valid ? undefined : expected("all, or different cards' numbers, such as 0,2", String(value));
  },
};

const copies = new WeakMap<Drivers, Map<number, Drivers>>();

/** @internal The same drivers for one card. Each is made once, since a device is kept with its drivers. */
export function onCard(drivers: Drivers, card: number | undefined): Drivers {
  if (card === undefined) return drivers;
  const made = copies.get(drivers) ?? copies.set(drivers, new Map()).get(drivers)!;
  if (!made.has(card)) made.set(card, { ...drivers, card });
  return made.get(card)!;
}

export interface ChosenCards {
  /** Without `--gpus` it is one `undefined`, which leaves the choice to the back end. */
  readonly cards: readonly (number | undefined)[];
  readonly warnings: readonly string[];
}

/** Dawn, Node's WebGPU, picks an adapter by name, and so reaches only the first of several with one name. */
const isReachable = (backend: GpuBackend, all: readonly ListedCard[], card: number): boolean =>
  backend === "cuda" || all.findIndex(({ name }) => name.includes(all[card].name)) === card;

/** @internal */
export async function cardsFor(backend: GpuBackend, gpus: Gpus | undefined, drivers: Drivers): Promise<ChosenCards> {
  if (gpus === undefined) return { cards: [undefined], warnings: [] };
  if (!drivers.cards) throw new InputError("--gpus: a browser chooses its own adapter");
  const all = await drivers.cards(backend);
  const real = [...all.keys()].filter((card) => !all[card].software);
  const isAll = String(gpus) === "all";
  const asked = isAll ? (real.length > 0 ? real : [...all.keys()]) : String(gpus).split(",").map(Number);
  const absent = asked.find((card) => card >= all.length);
  if (absent !== undefined) {
    const listed = all.map(({ name }, card) => `${card} (${name})`).join(", ");
    throw new InputError(`--gpus: ${backend} has no card ${absent}: expected some of ${listed}`);
  }

  const cards = asked.filter((card) => isReachable(backend, all, card));
  const twins = `webgpu reaches only the first of several cards that have one name: --backend cuda reaches each`;
  if (cards.length < asked.length && !isAll) throw new InputError(`--gpus: ${twins}`);
  const names = [...new Set(cards.map((card) => all[card].name))];
  const unlike = `the cards differ (${names.join(", ")}), so the last digits depend on which card took which trades`;
  return { cards, warnings: [...(cards.length < asked.length ? [twins] : []), ...(names.length > 1 ? [unlike] : [])] };
}
