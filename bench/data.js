// Times emulated Get, List and Create with 100 records and with 100,000, one call at a time.
// Usage: node bench/data.js [DATABASE], which is a file or a postgres:// URL. The default is in memory. Needs a build.
import { cpus } from "node:os";
import { bodyOf } from "../test/support/api.js";
import { emulating, LIBRARY, LIBRARY_FILES } from "../test/support/emulation.js";
import { spawnServer } from "../test/support/process.js";

const SIZES = [100, 100_000];
const ROUNDS = 20;
const CALLS_PER_ROUND = 50;
const PAGE_SIZE = 20;
const RECORDS_PER_IMPORT = 10_000;
const parent = "shelves/s";
const nameOf = (number) => `${parent}/books/b${String(number).padStart(6, "0")}`;

async function libraryOf(server, size) {
  const workspace = await emulating(server, LIBRARY_FILES, LIBRARY);
  for (let start = 0; start < size; start += RECORDS_PER_IMPORT) {
    const names = Array.from({ length: Math.min(size, RECORDS_PER_IMPORT) }, (_, index) => nameOf(start + index));
    const books = Object.fromEntries(names.map((name) => [name, { name, title: "A title", tags: ["a", "b"] }]));
    bodyOf(await workspace.post("/import", { data: { books } }));
  }
  const { nextPageToken } = await workspace.rpc("ListBooks", { parent, page_size: 1, skip: Math.min(size / 2, 5000) });
  let turn = 0;
  const page = async (page_token) =>
    (await workspace.rpc("ListBooks", { parent, page_size: PAGE_SIZE, page_token })).totalSize === size;
  return {
    Get: async () => (await workspace.rpc("GetBook", { name: nameOf((++turn * 7919) % size) })).title !== undefined,
    "List, first page": () => page(undefined),
    "List, later page": () => page(nextPageToken),
    Create: async () =>
      (await workspace.rpc("CreateBook", { parent: "shelves/t", book: { title: "T" } })).title === "T",
  };
}

const server = await spawnServer(process.argv[2] ? ["--db", process.argv[2]] : []);
const times = {};
try {
  const libraries = [];
  for (const size of SIZES) libraries.push([size, await libraryOf(server, size)]);
  for (const name of Object.keys(libraries[0][1])) {
    times[name] = Object.fromEntries(SIZES.map((size) => [size, []]));
    // The sizes take turns, so that a drift in the machine's speed falls on both.
    for (let round = 0; round < ROUNDS; round++) {
      for (const [size, calls] of libraries) {
        for (let call = 0; call < CALLS_PER_ROUND; call++) {
          const start = performance.now();
          if (!(await calls[name]())) throw new Error(`${name} gave a wrong answer with ${size} records`);
          times[name][size].push(performance.now() - start);
        }
      }
    }
  }
} finally {
  await server.stop();
}

const median = (values) => Number(values.toSorted((a, b) => a - b)[values.length >> 1].toFixed(2));
console.log(`Node ${process.version} on ${cpus()[0].model}. The median call, in milliseconds:`);
console.table(
  Object.fromEntries(
    Object.entries(times).map(([name, bySize]) => [
      name,
      Object.fromEntries(SIZES.map((size) => [`${size} records`, median(bySize[size])])),
    ]),
  ),
);
