/**
 * What a Redis user must be allowed. It is tried at the start, since a script that is refused does not say what for.
 */
import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { KEYS, LIFE_MS, PREFIX } from "./protocol.js";

export type RedisRole = "run" | "worker";

/** Our own commands and those of BullMQ's scripts, each with the number of arguments that follow its key. */
const SHARED = { EXISTS: 0, HGET: 1, HMGET: 1, HMSET: 2, HSET: 2, PEXPIRE: 1, SMEMBERS: 0, SREM: 1, XADD: 3, ZADD: 2 };
const KEYED: Readonly<Record<RedisRole, Readonly<Record<string, number>>>> = {
  run: { ...SHARED, BLPOP: 1, INCR: 0, LPUSH: 1, MGET: 0 },
  worker: {
    ...SHARED,
    BZPOPMIN: 1,
    GET: 0,
    HGETALL: 0,
    HINCRBY: 2,
    LLEN: 0,
    LRANGE: 2,
    LREM: 2,
    RPOPLPUSH: 1,
    RPUSH: 1,
    SADD: 1,
    SCARD: 0,
    XTRIM: 2,
    ZCARD: 0,
    ZPOPMIN: 0,
    ZRANGE: 2,
    ZRANGEBYSCORE: 2,
  },
};

/** Rules for `ACL SETUSER` that allow both roles. */
export const SUFFICIENT_RULES = `~${PREFIX}:* +@read +@write +@scripting +@connection -@dangerous`;

/** Redis's words for a command or key that the user may not use, in a script too, or that has been renamed away. */
export const isDenied = ({ message }: Error): boolean =>
  /NOPERM|ACL failure|user executing the script|unknown (Redis )?command/i.test(message);

/**
 * Throws, naming every command that is refused. Each is tried on a key that holds text, where Redis checks the right
 * first and then finds the wrong type, so nothing is changed and nothing blocks.
 */
export async function checkRights(redis: Redis, role: RedisRole): Promise<void> {
  const key = KEYS.replies(randomUUID());
  await redis.set(key, "trial", "PX", LIFE_MS.run);
  const argument = (command: string): string | number => (command === "RPOPLPUSH" ? key : LIFE_MS.run);
  const trials = [
    ...Object.entries(KEYED[role]).map(([command, count]) => [command, key, ...Array(count).fill(argument(command))]),
    ["EVAL", "return 0", 0],
    ["EVALSHA", "0".repeat(40), 0],
    ["DEL", key],
  ] as [string, ...(string | number)[]][];
  const replies = await Promise.allSettled(trials.map(([command, ...args]) => redis.call(command, args)));
  const refused = trials.filter((_, i) => replies[i].status === "rejected" && isDenied(replies[i].reason as Error));
  if (refused.length > 0) throw new Error(`NOPERM this user may not run ${refused.map(([name]) => name).join(", ")}`);
}
