// The first process of `--workers`. It answers no call: it hands connections to the workers, and replaces those that die.
import cluster from "node:cluster";
import type { AddressInfo } from "node:net";
import { type ErrorReporter, StubwireError } from "../base/errors.js";
import { flagOf } from "../base/limits.js";
import { WORKER_OF } from "../base/memory.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import { Metrics, sumFamilies } from "../control/metrics.js";
import { NO_PEERS } from "../engine/workspaces/peers.js";
import type { LoadListener } from "../files/default-workspace.js";
import { DEFAULT_DRAIN_MS, reservePort } from "../net/listen.js";
import type { RunningServer } from "../server.js";
import { addressesOf, hasFiles, type ServerOptions } from "../server-options.js";
import { openStorage } from "../store/open-storage.js";
import { Hub, Member } from "./hub.js";
import { Link, type OfPrimary, type OfWorker } from "./link.js";
import type { KeptFiles } from "./primary-files.js";

const RETRY_MS = 1000;
/** Beyond its time to drain, a worker gets this long to write its log. */
const STOP_GRACE_MS = 10_000;

/** Each worker runs this process's command line. */
export async function launchWorkers(
  options: ServerOptions & { readonly workers: number },
  onError: ErrorReporter,
  onLoad: LoadListener,
): Promise<RunningServer> {
  const { host, workers, db, drainDelayMs = 0, drainMs = DEFAULT_DRAIN_MS } = options;
  if (db === ":memory:")
    throw new StubwireError("cannot_start", "Workers cannot share :memory:; give --db a file or a postgres:// URL");
  const hasDefault = hasFiles(options);
  const metrics = new Metrics();
  const report: ErrorReporter = (error, doing) => {
    metrics.errors++;
    onError(error, doing);
  };
  const hub = new Hub();
  const storage = await openStorage(db, report, { isOwner: true, turns: hub.turns, peers: NO_PEERS });
  const reserved: { free(): void }[] = [];
  const exits = new Set<Promise<void>>();
  let files: KeptFiles | undefined;
  let closing: Promise<void> | undefined;

  async function reserve(wanted: number, flag: string): Promise<AddressInfo> {
    const reservation = await reservePort(host, wanted, flag);
    reserved.push(reservation);
    return reservation;
  }

  async function reserveForOnc(wanted: number): Promise<number> {
    const { address, port } = await reserve(wanted, "--onc-port");
    const { bindUdp, takesUdp } = await import("../onc/wire/bind-udp.js");
    if (takesUdp(address, options.oncUdp)) (await bindUdp(address, port, "--onc-port")).close();
    return port;
  }

  function freePorts(): void {
    for (const { free } of reserved.splice(0)) free();
  }

  function linkTo(channel: ReturnType<typeof cluster.fork>, started: OfPrimary["started"]): Member {
    const link = new Link<OfWorker, OfPrimary>(
      channel,
      {
        join() {
          member.hasJoined = true;
          freePorts();
          if (closing) link.tell("stop");
        },
        started,
        askOthers: (topic, question) =>
          hub.askEach(hub.others(member), (other) => other.link.ask("peer", topic, question)),
        countOthers: () => hub.others(member).length,
        takeTurn: (key) => hub.takeTurn(member, key),
        endTurn: (key) => member.turns.get(key)?.(),
        lease: (key, limit, wanted) => hub.lease(member, key, limit, wanted),
        giveBack: (key, count) => hub.changeLease(member, key, -count),
        metrics: async () => sumFamilies([...(await hub.metrics()), ...metrics.families()]),
        givenByFiles: () => files?.given(),
      },
      report,
    );
    const member: Member = new Member(link, () => channel.process.kill("SIGKILL"));
    hub.members.add(member);
    return member;
  }

  /** Resolves once it listens. From then on, it is replaced when it ends. */
  function startWorker(): Promise<void> {
    return new Promise((resolve, reject) => {
      const worker = cluster.fork({ [WORKER_OF]: workers });
      let hasStarted = false;
      const member = linkTo(worker, (problem) => {
        hasStarted = problem === undefined;
        if (problem === undefined) resolve();
        else reject(new StubwireError("cannot_start", problem));
      });
      const exit = new Promise<string>((end) => {
        worker.on("exit", (code, signal) => end(signal ?? `exit code ${code}`));
        // A failure to send to it is followed by its exit; a failure to spawn it is not.
        worker.on("error", ({ message }) => worker.process.pid ?? end(message));
      }).then((cause) => {
        exits.delete(exit);
        hub.remove(member);
        const error = new StubwireError("cannot_start", `A worker ended (${cause})`);
        reject(error);
        if (hasStarted) replace(error, 0);
      });
      exits.add(exit);
    });
  }

  function replace(cause: unknown, delayMs: number): void {
    if (closing) return;
    report(cause, "running a worker, which is replaced");
    setTimeout(() => closing ?? startWorker().catch((error) => replace(error, RETRY_MS)), delayMs);
  }

  async function shutDown(): Promise<void> {
    freePorts();
    for (const { link } of hub.others()) link.tell("stop");
    const killAll = (): void => {
      for (const worker of Object.values(cluster.workers ?? {})) worker?.process.kill("SIGKILL");
    };
    const patience = setTimeout(killAll, Math.min(drainDelayMs + drainMs + STOP_GRACE_MS, MAX_TIMER_MS));
    await Promise.all(exits);
    clearTimeout(patience);
    await files?.close();
    await storage.close();
  }

  function close(): Promise<void> {
    closing ??= shutDown();
    return closing;
  }

  try {
    if (hasDefault)
      files = await (await import("./primary-files.js")).keepFiles(options, storage.database, report, onLoad);
    const ports = {
      grpcPort: (await reserve(options.grpcPort, "--grpc-port")).port,
      httpPort: (await reserve(options.httpPort, "--http-port")).port,
      ...(options.oncPort !== undefined && { oncPort: await reserveForOnc(options.oncPort) }),
    };
    // Left to the system, as on Windows by default, most connections would go to one worker.
    cluster.schedulingPolicy = cluster.SCHED_RR;
    cluster.setupPrimary({
      args: [...process.argv.slice(2), ...Object.entries(ports).map(([name, port]) => `${flagOf(name)}=${port}`)],
      serialization: "advanced",
      windowsHide: true,
    });
    await Promise.all(Array.from({ length: workers }, startWorker));
    return {
      ...addressesOf(host, ports),
      metrics,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
