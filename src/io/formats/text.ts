/** Bytes into text: UTF-8, UTF-16 or a Windows code page. */
import { isAscii } from "node:buffer";
import { byteChunks, refuseFile } from "./bytes.js";
import type { ReadOptions } from "../read-options.js";

/** Call it with each chunk in turn, and then with none, to flush a character that is still open. */
type Decode = (bytes?: Buffer) => string;

/** Tells UTF-16 by its byte-order mark, or else by the zero byte that it has in each Latin letter. */
export function utf16Of(head: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const zeros = [0, 2, 4, 6].map((i) => `${+(head[i] === 0)}${+(head[i + 1] === 0)}`).join("");
  return zeros === "01010101" ? "utf-16le" : zeros === "10101010" ? "utf-16be" : undefined;
}

function unicode(encoding: string): Decode {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let ascii = encoding === "utf-8";
  return (bytes) => {
    // ASCII needs no decoder, and as one byte a character it is quicker to split.
    ascii &&= bytes !== undefined && isAscii(bytes);
    return ascii ? bytes!.toString("latin1") : decoder.decode(bytes, { stream: bytes !== undefined });
  };
}

/** Whether it is UTF-8 but for a few bytes, as after an edit in another program. */
function mostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString("utf8");
  const invalid = text.split("\ufffd").length - 1;
  return text.startsWith("\ufeff") || text.replace(/[^\u00a0-\ufffc]/g, "").length > invalid;
}

/**
 * Guesses a code page. Western text has its accented letters one or two at a time, so only a longer run of high bytes
 * is worth asking `chardet` about.
 */
async function likelyCodePage(bytes: Buffer): Promise<string> {
  const runs = bytes.toString("latin1").match(/[\x80-\xff]+(?:[ -~][\x80-\xff]+)*/g) ?? [];
  if (!runs.some((run) => /[\x80-\xff]{4}/.test(run))) return "windows-1252";
  const { detect } = await import("chardet");
  const name = detect(Buffer.from(runs.join(" "), "latin1")) ?? "";
  return /^(windows-125|shift_jis|gb|euc-|big5|koi8)/i.test(name) ? name : "windows-1252";
}

async function codePage(file: string, name: string): Promise<Decode> {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(name)) refuseFile(file, `expected an --encoding such as windows-1252, found "${name}"`);
  const decoder = iconv.getDecoder(name);
  return (bytes) => (bytes ? decoder.write(bytes) : (decoder.end() ?? ""));
}

/** Text that is valid Unicode is read as that, whatever `encoding` says: one flag serves all of a command's files. */
export async function* textChunks(
  file: string,
  { encoding, warn }: ReadOptions,
  limit?: number,
): AsyncGenerator<string> {
  let decode: Decode | undefined;
  let onlyAscii = true;
  const next = async (bytes?: Buffer): Promise<string> => {
    decode ??= unicode((bytes && utf16Of(bytes)) ?? "utf-8");
    let text: string;
    try {
      text = decode(bytes);
    } catch {
      if (!bytes) refuseFile(file, "it ends in the middle of a character: save it again as UTF-8");
      const mixed = !onlyAscii || utf16Of(bytes) || (!encoding && mostlyUtf8(bytes));
      if (mixed)
        refuseFile(
          file,
          "its text is damaged, or mixes encodings: save it again as UTF-8, or name its code page with --encoding",
        );
      const name = encoding ?? (await likelyCodePage(bytes));
      if (!encoding) warn?.(`${file}: it is not UTF-8, and was read as ${name}. If names look wrong, give --encoding`);
      decode = await codePage(file, name);
      text = decode(bytes);
    }
    onlyAscii &&= !bytes || isAscii(bytes);
    return text;
  };
  for await (const bytes of byteChunks(file, limit)) yield await next(bytes);
  yield await next();
}

/** All of a file's text. A file of more than `limit` bytes is refused. */
export async function wholeText(file: string, options: ReadOptions, limit: number): Promise<string> {
  let text = "";
  for await (const chunk of textChunks(file, options, limit)) text += chunk;
  return text;
}
