import type { Int } from "../values.js";

const ROTATIONS = [
  [10, 26],
  [11, 21],
  [13, 27],
  [23, 5],
  [6, 20],
  [17, 11],
  [25, 10],
  [18, 20],
];
const PARITY = 0x1bd11bda;

/**
 * Threefry4x32 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3", 2011): four random words
 * from four words of counter and four of key. The authors found 12 rounds to pass BigCrush; 13 is the fewest for which
 * they publish known answers, and the tests hold it to those.
 */
export function threefry(counter: readonly Int[], key: readonly Int[], rounds = 13): Int[] {
  const schedule = [...key, key.reduce((parity, word) => parity.xor(word)).xor(PARITY)];
  const x = counter.map((word, i) => word.add(key[i]));
  const mix = (a: number, b: number, bits: number): void => {
    x[a] = x[a].add(x[b]);
    x[b] = x[b]
      .shl(bits)
      .or(x[b].shr(32 - bits))
      .xor(x[a]);
  };
  for (let round = 0; round < rounds; round++) {
    const [first, second] = ROTATIONS[round % 8];
    mix(0, round % 2 === 0 ? 1 : 3, first);
    mix(2, round % 2 === 0 ? 3 : 1, second);
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      for (let i = 0; i < 4; i++) {
        const word = schedule[(injection + i) % 5];
        x[i] = x[i].add(i === 3 ? word.add(injection) : word);
      }
    }
  }
  return x;
}
