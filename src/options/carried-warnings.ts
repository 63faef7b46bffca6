/**
 * What a reader returns carries the reader's warnings to the result of the function that it is given to. They are in
 * a property that is not enumerable, so that the data compares, prints and is stored as if they were not there.
 */
export type WithWarnings<T> = T & { readonly warnings?: readonly string[] };

export const carrying = <T extends object>(data: T, warnings: readonly string[]): WithWarnings<T> =>
  Object.defineProperty(data, "warnings", { value: warnings, configurable: true, writable: true });

/** The warnings that some data carries. It is the live list, to which a stream's reader may still add. */
export function carriedBy(data: unknown): readonly string[] | undefined {
  const carried = typeof data === "object" && data && Object.getOwnPropertyDescriptor(data, "warnings");
  return carried && !carried.enumerable && Array.isArray(carried.value) ? carried.value : undefined;
}
