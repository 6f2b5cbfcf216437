import { resolve } from "node:path";
import { compare } from "../measure.js";
import { bareGrpcJs } from "../peers/bare-grpc-js.js";
import { gripMock, wireMock } from "../peers/outside-peers.js";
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

async function unary(isTyped) {
  const work = lookups(500, { isTyped });
  const results = await compare([
    ...bareAndOurs(work),
    ...optional("Stubwire on PostgreSQL", "BENCH_POSTGRES_URL", (db) => ({ peer: stubwire, work: { ...work, db } })),
    ...(isTyped ? optional("GripMock", "BENCH_GRIPMOCK", (binary) => ({ peer: gripMock(resolve(binary)), work })) : []),
    ...optional("WireMock", "BENCH_WIREMOCK_JARS", (jars) => ({ peer: wireMock(resolve(jars)), work })),
    // WireMock tries its stubs in turn, so this shows it at its best.
    ...(isTyped
      ? optional("WireMock, one mock", "BENCH_WIREMOCK_JARS", (jars) => ({
          peer: wireMock(resolve(jars)),
          work: lookups(1, { isTyped }),
        }))
      : []),
  ]);
  printRates(results);
  return results;
}

export const struct = { title: "Unary Struct calls, 500 mocks", run: () => unary(false) };
export const typed = { title: "Unary typed calls, 500 mocks", run: () => unary(true) };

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
