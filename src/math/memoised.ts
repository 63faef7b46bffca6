import { TextMap } from "./text-map.js";

const MAX_ENTRIES = 50_000;
const NO_ANSWER = Symbol();

/** A parser that remembers its answers: a million trades share a few thousand tenors, dates and rules. */
export function memoised<T>(parse: (text: string) => T): (text: string) => T {
  let answers = new TextMap<T | typeof NO_ANSWER>();
  return (text) => {
    const known = answers.get(text);
    if (known !== undefined) return known === NO_ANSWER ? (undefined as T) : known;
    if (answers.size === MAX_ENTRIES) answers = new TextMap();
    const answer = parse(text);
    answers.set(text, answer === undefined ? NO_ANSWER : answer);
    return answer;
  };
}
