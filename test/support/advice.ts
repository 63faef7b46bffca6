/** Follows a refusal's advice, as a user would. */
import { quietly } from "./in-process.js";

/** The words of a command line, less their quotes. */
export const wordsIn = (line: string) => line.match(/'[^']*'|\S+/g)!.map((word) => word.replace(/^'(.*)'$/, "$1"));

/** Each flag that a message shows with its value, in order. */
export const flagsIn = (message: string): string[][] =>
  [...message.matchAll(/--(?:column|set|where|ignore-columns|layout) (?:'[^']*'|[^\s,]*[^\s,.:])/g)].map(([flag]) =>
    wordsIn(flag),
  );

export async function refusalOf(...argv: string[]): Promise<string> {
  const error = await quietly(...argv).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (!error?.problems) throw error ?? new Error(`${argv.join(" ")} was not refused`);
  return error.message;
}

/** The result under the flags that the refusal shows: all of them, or those at `places`. */
export async function advised(argv: string[], ...places: number[]) {
  const flags = flagsIn(await refusalOf(...argv));
  return quietly(...argv, ...(places.length > 0 ? places.map((place) => flags[place]) : flags).flat());
}
