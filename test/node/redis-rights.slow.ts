/** A Redis whose users may not run every command. */
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { revalue, worker } from "../../src/index.js";
import { SUFFICIENT_RULES } from "../../src/node/cluster/rights.js";
import { client, expected, halfWay, long, small, workerHere, workerProcess } from "../support/cluster.js";
import { noRedis, printed, startRedis } from "../support/redis.js";

async function redisWithUsers(...settings: string[]) {
  const { port } = await startRedis((port) => ["--port", String(port), ...settings]);
  const admin = client(port, { enableReadyCheck: false });
  /** Gives a user these rules and no others, and returns its URL. */
  async function user(name: string, rules: string) {
    await admin.call("ACL", "SETUSER", name, "reset", "on", ">s3cret", ...rules.split(" "));
    return `redis://${name}:s3cret@127.0.0.1:${port}`;
  }
  return { admin, user };
}

describe.skipIf(noRedis())("on Redis", () => {
  test.each([
    ["may run nothing dangerous, such as INFO", "~* +@all -@dangerous", []],
    ["has the rules that a refusal advises", SUFFICIENT_RULES, []],
    ["finds INFO renamed away", "~* +@all", ["--rename-command", "INFO", ""]],
  ])("a user who %s gets the values of one machine, in silence", async (_, rules, settings) => {
    const cluster = await (await redisWithUsers(...settings)).user("ann", rules);
    const { child, done } = await workerProcess(cluster);
    const warn = vi.spyOn(console, "warn");
    expect(await revalue({ ...small, cluster })).toEqual(await revalue(small));
    expect(warn).not.toHaveBeenCalled();
    child.kill("SIGTERM");
    const { status, stderr } = await done;
    expect(status).toBe(0);
    expect(stderr).toMatch(/^.*is ready.*\n.*finishing the tasks in hand.*\n$/);
  });

  test("the commands that are named at the start are all that is needed, even when a worker is killed", async () => {
    const { admin, user } = await redisWithUsers();
    const leastFor = async (name: string, start: (cluster: string) => Promise<unknown>) => {
      const refusal: any = await start(await user(name, "~ratepath:* +set")).catch((error) => error);
      const commands = /may not run ([A-Z, ]+)\./.exec(refusal.message)![1].split(", ");
      return user(name, `~ratepath:* +set +${commands.join(" +")}`);
    };
    const forWorkers = await leastFor("worker", (cluster) => worker({ cluster, threads: 1 }));
    const cluster = await leastFor("run", (cluster) => revalue({ ...small, cluster }));
    await admin.call("ACL", "LOG", "RESET");

    const doomed = await workerProcess(forWorkers);
    const { acted, onProgress } = halfWay(() => (doomed.child.kill("SIGKILL"), workerHere(forWorkers)));
    expect(await revalue({ ...long, cluster, onProgress })).toEqual(await expected());
    expect(acted).toHaveBeenCalledOnce();
    const log = (await admin.call("ACL", "LOG", 100)) as string[][];
    const refused = log.map((entry) => entry[entry.indexOf("object") + 1]);
    // A connection does without its name.
    expect(refused.filter((command) => !command.startsWith("client"))).toEqual([]);
  });

  test.each([
    ["~* +@all -@scripting", /may not run EVAL, EVALSHA\./],
    ["~* +@all -xadd", /may not run XADD\./],
    ["~* +@all -@blocking", /may not run (BLPOP|BZPOPMIN)\./],
    ["~* +@all -@write", /'set' command/],
    ["~other:* +@all", /access .*key/],
  ])("with %s, a worker and a run refuse to start, and name what is missing", async (rules, missing) => {
    const cluster = await (await redisWithUsers()).user("ann", rules);
    for (const start of [() => worker({ cluster, threads: 1 }), () => revalue({ ...small, cluster })]) {
      const { message }: any = await start().catch((error) => error);
      expect(message).toMatch(missing);
      expect(message).toContain(SUFFICIENT_RULES);
    }
  });

  test.each(["evalsha", "bzpopmin", "sadd"])("a worker that loses the right to %s stops, and says so", async (name) => {
    const { admin, user } = await redisWithUsers();
    const { done } = await workerProcess(await user("ann", "~* +@all"));
    await admin.call("ACL", "SETUSER", "ann", `-${name}`);
    const { status, stderr } = await done;
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`ratepath: the worker has stopped.*(${name}|script).*ACL SETUSER`));
  });

  test.each([
    ["ACL DELUSER ann", "refused the user name or the password"],
    ["CONFIG SET maxmemory 1", "OOM command not allowed"],
    ["CONFIG SET min-replicas-to-write 1", "NOREPLICAS"],
  ])("after %s a worker says why once, and can still be stopped", async (order, reason) => {
    const { admin, user } = await redisWithUsers();
    const { child, done } = await workerProcess(await user("ann", "~* +@all"));
    const [command, ...args] = order.split(" ");
    await Promise.all([printed(child.stderr, reason), admin.call(command, args)]);
    await sleep(2500);
    child.kill("SIGTERM");
    const { status, stderr } = await done;
    expect([status, stderr.split(reason).length - 1]).toEqual([0, 1]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test("a run that loses a right half-way ends, and says so", async () => {
    const { admin, user } = await redisWithUsers();
    await workerHere(await user("worker", "~* +@all"));
    const { onProgress } = halfWay(() => admin.call("ACL", "SETUSER", "run", "-blpop"));
    const cluster = await user("run", "~* +@all");
    await expect(revalue({ ...long, cluster, onProgress })).rejects.toThrow(/refused the work.*blpop.*ACL SETUSER/);
  });
});
