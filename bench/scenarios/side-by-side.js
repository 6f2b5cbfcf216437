import { resolve } from "node:path";
import { compare, compareInTurns } from "../measure.js";
import { bareGrpcJs, rawHttp2 } from "../peers/bare-servers.js";
import { gripMock, mockServer, wireMock } from "../peers/outside-peers.js";
import { stubwire } from "../peers/stubwire.js";
import { printRates } from "../report.js";
import { encodeStruct } from "../struct.js";
import { lookups, METHOD, user } from "../work.js";

/** A contender that needs a setting. Without it, the run says that it was left out. */
function optional(name, variable, contenderAt) {
  if (process.env[variable]) return [{ name, ...contenderAt(process.env[variable]) }];
  console.log(`${name} was not measured: ${variable} is not set.\n`);
  return [];
}

export const bareAndOurs = (work) => [
  { name: "bare grpc-js", peer: bareGrpcJs, work },
  { name: "Stubwire", peer: stubwire, work },
];

async function chartOf(contenders, measure = compare) {
  const results = await measure(contenders);
  printRates(results);
  return results;
}

function unary(work) {
  return chartOf([
    ...bareAndOurs(work),
    { name: "raw node:http2", peer: rawHttp2, work },
    ...optional("Stubwire on PostgreSQL", "BENCH_POSTGRES_URL", (db) => ({ peer: stubwire, work: { ...work, db } })),
  ]);
}

export const struct = { title: "Unary Struct calls, 500 mocks", run: () => unary(lookups(500)) };
export const typed = { title: "Unary typed calls, 500 mocks", run: () => unary(lookups(500, { isTyped: true })) };

export const peers = {
  title: "Other mock servers, typed calls",
  run() {
    const [many, one] = [500, 1].map((count) => lookups(count, { isTyped: true }));
    const peerAt = (peer, work) => (path) => ({ peer: peer(resolve(path)), work });
    // The two JVMs try their mocks in turn, so one mock shows them at their best.
    return chartOf(
      [
        { name: "Stubwire, 500 mocks", peer: stubwire, work: many },
        ...optional("GripMock, 500 mocks", "BENCH_GRIPMOCK", peerAt(gripMock, many)),
        ...optional("MockServer, one mock", "BENCH_MOCKSERVER_JARS", peerAt(mockServer, one)),
        ...optional("WireMock, one mock", "BENCH_WIREMOCK_JARS", peerAt(wireMock, one)),
      ],
      compareInTurns,
    );
  },
};

const MESSAGES_PER_STREAM = 100;

export const streams = {
  title: `Server streams of ${MESSAGES_PER_STREAM} messages`,
  async run() {
    const messages = Array.from({ length: MESSAGES_PER_STREAM }, (_, index) => user(index));
    const work = {
      method: METHOD,
      mocks: [{ method: METHOD, stream: messages.map((response) => ({ response })) }],
      exchanges: [{ request: encodeStruct({ key: "all" }), replies: messages.map(encodeStruct) }],
    };
    printRates(await compare(bareAndOurs(work)), { unit: "Messages a second", perCall: MESSAGES_PER_STREAM });
  },
};
