/** From a URL to connections to Redis. No message made here holds the password, and no error keeps its cause. */
import { Redis } from "ioredis";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../errors.js";

const CONNECT_MS = 5000;
const RETRY_MS = 250;

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  readonly tls?: { readonly servername?: string };
}

export function parseAddress(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
    if (/^rediss?:$/.test(protocol) && hostname && /^(\/\d*)?$/.test(pathname + search + hash)) {
      const host = hostname.replace(/^\[|\]$/g, "");
      return {
        host,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || process.env.RATEPATH_REDIS_PASSWORD || undefined,
        // A server's name may not be an address.
        tls: protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
      };
    }
  } catch {
    // The parser's own message would quote the password.
  }
  throw new InputError(
    "--cluster: expected redis://HOST:PORT, or rediss:// for TLS, with an optional USER:PASSWORD@ and /DATABASE. " +
      "Percent-encode a password's punctuation, or put it in RATEPATH_REDIS_PASSWORD",
  );
}

export const placeOf = ({ host, port }: Address): string => `Redis at ${host}:${port}`;

/** What went wrong, and what to do about it. */
export function explain(error: unknown, { password, tls }: Address): string {
  const { message, code = "" } = error as NodeJS.ErrnoException;
  if (/NOAUTH/.test(message)) return "it needs a password: put one in the URL, or in RATEPATH_REDIS_PASSWORD";
  if (/WRONGPASS|invalid password/.test(message)) return "it refused the user name or the password";
  if (code === "ECONNREFUSED") return "nothing listens there: start redis-server, or correct --cluster";
  const reason = (password ? message.replaceAll(password, "***") : message).trim() || code;
  if (/CERT|SIGNATURE/.test(code)) {
    return `its certificate is not trusted (${reason}): NODE_EXTRA_CA_CERTS names a file of your own authority's`;
  }
  if (!/ECONNRESET|ETIMEDOUT|EPIPE|closed/.test(code + reason)) return reason;
  return `${reason} (a server ${tls ? "without TLS needs redis://" : "with TLS needs rediss://"})`;
}

/** Fails at once if Redis is not there. Once made, the connection comes back by itself, and commands wait for it. */
export async function connect(address: Address): Promise<Redis> {
  let established = false;
  let firstError = undefined as unknown;
  const redis = new Redis({
    ...address,
    lazyConnect: true,
    connectTimeout: CONNECT_MS,
    keepAlive: 10_000,
    maxRetriesPerRequest: null,
    retryStrategy: () => (established ? RETRY_MS : null),
  });
  redis.on("error", (error) => (firstError ??= error));
  try {
    const greeting = redis.connect().then(() => redis.ping());
    if (!(await within(CONNECT_MS + 500, greeting))) throw new Error("it does not answer");
    // A database that does not exist is only reported, and the connection goes on in another.
    if (firstError) throw firstError;
  } catch (error) {
    firstError ??= error;
    redis.disconnect();
  }
  if (firstError) throw new Error(`cannot use ${placeOf(address)}: ${explain(firstError, address)}`);
  established = true;
  return redis;
}

/** The work's result, or undefined if it takes longer. */
export async function within<T>(milliseconds: number, work: Promise<T>): Promise<T | undefined> {
  const timer = new AbortController();
  try {
    return await Promise.race([work, sleep(milliseconds, undefined, { signal: timer.signal })]);
  } finally {
    timer.abort();
  }
}
