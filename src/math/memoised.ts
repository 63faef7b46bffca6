const MAX_ENTRIES = 50_000;

/** A parser that remembers its answers: a million trades share a few thousand tenors, dates and rules. */
export function memoised<T>(parse: (text: string) => T): (text: string) => T {
  const answers = new Map<string, { readonly answer: T }>();
  return (text) => {
    let known = answers.get(text);
    if (!known) {
      if (answers.size === MAX_ENTRIES) answers.clear();
      known = { answer: parse(text) };
      answers.set(text, known);
    }
    return known.answer;
  };
}
