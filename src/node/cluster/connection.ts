/** From a URL to connections to Redis. No message made here holds the password, and no error keeps its cause. */
import { Redis } from "ioredis";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { checkRights, isDenied, SUFFICIENT_RULES, type RedisRole } from "./rights.js";

const CONNECT_MS = 5000;
const RETRY_MS = 250;
/** A server that answers nothing for so long may have been replaced. It is twice the longest blocking command. */
const SILENCE_MS = 10_000;
/** The replies of a server that has become a replica, in a script too. */
const DEMOTED = /\b(READONLY|UNBLOCKED|MASTERDOWN)\b/;
export const A_REPLICA = "is a read-only replica, as after a failover";

/** For BullMQ, which would otherwise need `INFO`: a user with `-@dangerous` may not run it. */
export const WITHOUT_INFO = { skipVersionCheck: true } as const;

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
        // TLS does not allow an IP address as the server's name.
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
export function redisFault(error: unknown, { password, tls }: Address): string {
  const { message, code = "" } = error as NodeJS.ErrnoException;
  if (/NOAUTH/.test(message)) return "it needs a password: put one in the URL, or in RATEPATH_REDIS_PASSWORD";
  if (/WRONGPASS|invalid password/.test(message)) return "it refused the user name or the password";
  if (code === "ECONNREFUSED") return "nothing listens there: start redis-server, or correct --cluster";
  const said = message.replace(/ script: [\da-f]{40}.*/, "");
  const reason = (password ? said.replaceAll(password, "***") : said).trim() || code;
  if (DEMOTED.test(message)) return `it ${A_REPLICA}: give --cluster an address that leads to the primary`;
  if (isDenied(error as Error)) {
    const refused = reason.replace(/^(NOPERM|ERR) /, "");
    return `${refused}. These rules for ACL SETUSER are enough: ${SUFFICIENT_RULES}`;
  }
  if (/CERT|SIGNATURE/.test(code)) {
    return `its certificate is not trusted (${reason}): NODE_EXTRA_CA_CERTS names a file of your own authority's`;
  }
  if (!/ECONNRESET|ETIMEDOUT|EPIPE|closed/.test(code + reason)) return reason;
  return `${reason} (a server ${tls ? "without TLS needs redis://" : "with TLS needs rediss://"})`;
}

export interface Connection {
  readonly redis: Redis;
  /** Whether its commands are waiting because the address leads to a replica. */
  readonly isReplica: () => boolean;
  /** Ends it and its duplicates, BullMQ's among them, whatever they are waiting for. */
  close(): void;
}

/** BullMQ leaves its duplicate open, and the process alive, if it is closed while Redis is refusing it. */
function closingDuplicatesOf(redis: Redis): () => void {
  const clients = [redis];
  const duplicate = redis.duplicate.bind(redis);
  redis.duplicate = ((options) => {
    // An outage is reported once, by the owner, in place of an error at each attempt to reconnect.
    const client = duplicate(options).on("error", () => {});
    clients.push(client);
    return client;
  }) as Redis["duplicate"];
  return () => clients.forEach((client) => client.disconnect());
}

/**
 * Fails at once if Redis is not there, or refuses what the role needs. Once made, the connection and its duplicates
 * come back by themselves, and commands wait for them. After a failover they look the address up again, to find the
 * primary.
 */
export async function connect(address: Address, role: RedisRole): Promise<Connection> {
  let established = false;
  let loading = false;
  let demotedAt = -Infinity;
  let firstError = undefined as unknown;
  const SEND_AGAIN = 2;
  const redis = new Redis({
    ...address,
    lazyConnect: true,
    connectTimeout: CONNECT_MS,
    socketTimeout: SILENCE_MS,
    disconnectTimeout: RETRY_MS,
    keepAlive: 10_000,
    maxRetriesPerRequest: null,
    // ioredis's ready check needs `INFO`, which a user may be denied. A server that is still loading says so to any
    // command.
    enableReadyCheck: false,
    retryStrategy: () => (established || loading ? RETRY_MS : null),
    reconnectOnError({ message }) {
      loading = message.startsWith("LOADING");
      const demoted = established && DEMOTED.test(message);
      if (demoted) demotedAt = performance.now();
      return loading || demoted ? SEND_AGAIN : false;
    },
  });
  redis.on("error", (error) => (firstError ??= error));
  const close = closingDuplicatesOf(redis);
  try {
    const greeting = redis.connect().then(() => checkRights(redis, role));
    const answered = await within(
      CONNECT_MS + 500,
      greeting.then(() => true),
    );
    if (!answered) throw new Error(loading ? "it is still loading its data" : "it does not answer");
    // A database that does not exist is only reported, and the connection goes on in another.
    if (firstError) throw firstError;
  } catch (error) {
    firstError ??= error;
    close();
  }
  if (firstError) throw new Error(`cannot use ${placeOf(address)}: ${redisFault(firstError, address)}`);
  established = true;
  return { redis, isReplica: () => performance.now() - demotedAt < 4 * RETRY_MS, close };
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
