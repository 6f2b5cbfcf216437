// One of the processes of `--workers`: a whole server, whose crew it reaches through the primary.
import cluster, { type Worker } from "node:cluster";
import { type ErrorReporter, messageOf } from "../base/errors.js";
import type { Family } from "../control/metrics.js";
import type { Crew } from "../crew.js";
import type { Peers, Topic } from "../engine/workspaces/peers.js";
import { reservePort } from "../net/listen.js";
import { launchServer } from "../server.js";
import type { ServerOptions } from "../server-options.js";
import { LeasedTally } from "./leased-tally.js";
import { Link, type OfPrimary, type OfWorker } from "./link.js";

/** Serves until the primary or `signalled` says to stop. */
export async function serveAsWorker(
  options: ServerOptions,
  report: ErrorReporter,
  signalled: Promise<void>,
): Promise<void> {
  const self = cluster.worker as Worker;
  const peerHandlers = new Map<Topic, (question: never) => unknown>();
  const tallies: LeasedTally[] = [];
  let ownMetrics = (): Family[] => [];
  let stop = (): void => {};
  const stopRequested = new Promise<void>((resolve) => {
    stop = resolve;
  });
  const primary = new Link<OfPrimary, OfWorker>(
    self,
    {
      peer: (topic, question) => peerHandlers.get(topic)?.(question as never),
      recall(key) {
        for (const tally of tallies) tally.recall(key);
      },
      metrics: () => ownMetrics(),
      ping() {},
      stop,
    },
    report,
  );

  const peers: Peers = {
    ask: <Answer>(topic: Topic, question: object) => primary.ask("askOthers", topic, question) as Promise<Answer[]>,
    count: () => primary.ask("countOthers"),
    answer: (topic, handler) => peerHandlers.set(topic, handler),
    onReconnect: (listener) => joinListeners.push(listener),
  };
  const joinListeners: (() => void)[] = [];

  async function inTurn<T>(key: string, job: () => T | Promise<T>): Promise<T> {
    await primary.ask("takeTurn", key);
    try {
      return await job();
    } finally {
      primary.tell("endTurn", key);
    }
  }

  const crew: Crew = {
    siblings: { isOwner: false, peers, turns: { run: inTurn } },
    givenByFiles: () => primary.ask("givenByFiles"),
    tally(limits, name) {
      const tally = new LeasedTally(primary, `${name} `, limits[name]);
      tallies.push(tally);
      return tally;
    },
    shareMetrics(own) {
      ownMetrics = own;
      return () => primary.ask("metrics");
    },
    // The cluster shares a port among those who ask for the same number, unless one of them has failed to get it before.
    async newPort(wanted) {
      const { port, free } = await reservePort(options.host, wanted, "--workspace-ports");
      free();
      return port;
    },
    async join() {
      await primary.ask("join");
      for (const listener of joinListeners) listener();
    },
  };

  const server = await launchServer(options, report, undefined, undefined, crew).catch((error) => {
    primary.tell("started", messageOf(error));
  });
  if (server) {
    primary.tell("started", undefined);
    await Promise.race([stopRequested, signalled]);
    await server.close();
  }
  self.disconnect();
}
