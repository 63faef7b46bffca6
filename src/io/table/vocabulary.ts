import { wordsOf } from "./titles.js";

/** Each value of a column, and its other spellings separated by spaces. */
export class Vocabulary<Word extends string> {
  readonly words: readonly Word[];
  private readonly meanings = new Map<string, Word>();

  constructor(words: readonly Word[], synonyms: Partial<Record<Word, string>> = {}) {
    this.words = words;
    for (const word of words) {
      for (const spelling of [word, ...(synonyms[word]?.split(" ") ?? [])])
        this.meanings.set(Vocabulary.key(spelling), word).set(spelling, word);
    }
  }

  private static key(text: string): string {
    return wordsOf(text).replaceAll(" ", "");
  }

  meaning(text: string): Word | undefined {
    return this.meanings.get(text) ?? this.meanings.get(Vocabulary.key(text));
  }
}
