// Stubwire against itself: what more mocks, more workspaces and misses cost.
import { compare } from "../measure.js";
import { stubwire } from "../peers/stubwire.js";
import { printRates, printTable, withSpread } from "../report.js";
import { encodeStruct } from "../struct.js";
import { lookups } from "../work.js";

const compareWork = async (workByName) =>
  printRates(await compare(Object.entries(workByName).map(([name, work]) => ({ name, peer: stubwire, work }))));

export const manyMocks = {
  title: "100,000 mocks on one method",
  async run() {
    await compareWork({
      "500 mocks": lookups(500),
      "by string": lookups(100_000),
      "by number": lookups(100_000, { requestFor: (id) => ({ key: id }) }),
      "by nested field": lookups(100_000, { requestFor: (id) => ({ user: { key: `user-${id}` } }) }),
    });
    console.log();
    printTable(["Mocks already there", "Adding one more, ms"], [await timeAdditions(1), await timeAdditions(99_000)]);
  },
};

async function timeAdditions(count) {
  const work = lookups(count);
  const server = await stubwire(work);
  const times = [];
  try {
    while (times.length < 200) {
      const start = performance.now();
      await server.workspace.mock({ method: work.method, match_conditions: { key: `new-${times.length}` } });
      times.push(performance.now() - start);
    }
  } finally {
    await server.stop();
  }
  return [count.toLocaleString("en-US"), withSpread(times.slice(100), 1)];
}

export const manyWorkspaces = {
  title: "1,000 busy workspaces, 10 mocks in each",
  run: () =>
    compareWork({ "one workspace": lookups(10), "1,000 workspaces": { ...lookups(10), workspaceCount: 1000 } }),
};

export const patterns = {
  title: "10,000 $regex mocks with literal prefixes",
  run() {
    const requestFor = (id) => ({ key: `user-${id}-abc` });
    const conditionsFor = (id) => ({ key: { $regex: `^user-${id}-[a-z]+$` } });
    return compareWork({
      "by equality": lookups(10_000, { requestFor }),
      "by pattern": lookups(10_000, { requestFor, conditionsFor }),
    });
  },
};

export const misses = {
  title: "Misses among 10,000 mocks",
  run() {
    const hits = lookups(10_000);
    const exchanges = hits.exchanges.map((_, index) => ({
      request: encodeStruct({ key: `nobody-${index}` }),
      replies: [],
      status: 12,
    }));
    return compareWork({ "all hits": hits, "all misses": { ...hits, exchanges } });
  },
};
