import { createHash } from "node:crypto";

export const DIGEST_LENGTH = 32;

/** The first 128 bits of SHA-256, in hexadecimal. */
export const digest = (text: string | Uint8Array): string =>
  createHash("sha256").update(text).digest("hex").slice(0, DIGEST_LENGTH);
