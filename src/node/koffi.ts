/** Calls into shared libraries. */
import { optional } from "./optional.js";

export interface Library {
  func(prototype: string): (...args: unknown[]) => number;
}

/** What is used of `koffi`, whose own types may not be installed. */
export interface Koffi {
  load(path: string): Library;
  address(memory: ArrayBuffer): bigint;
  view(address: bigint, bytes: number): ArrayBuffer;
}

export const loadKoffi = async (): Promise<Koffi> => (await optional<{ default: Koffi }>("koffi")).default;

export type Calls<Name extends string> = Record<Name, (...args: unknown[]) => number>;

/** Functions that each return a code, from the lists of their parameters in C. */
export const bound = <Name extends string>(library: Library, parameters: Record<Name, string>): Calls<Name> =>
  Object.fromEntries(
    Object.entries<string>(parameters).map(([name, list]) => [name, library.func(`int ${name}(${list})`)]),
  ) as Calls<Name>;

/** The number that a call writes through a pointer. */
export function written(call: (out: number[]) => unknown): number {
  const out = [0];
  call(out);
  return Number(out[0]);
}
