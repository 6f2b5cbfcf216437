import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder, spawnServer } from "../../test/support/process.js";
import { printTable } from "../report.js";

const SETTLE_MS = 12_000;
const IDLE_MS = 20_000;

const mockOf = (index) => JSON.stringify({ method: `/a.S/M${index}` });
const protoOf = (index) => `syntax = "proto3"; package p${index}; message M {}`;

const LAYOUTS = [
  { name: "2,000 mock files", flag: "--mocks", extension: "json", textOf: mockOf, files: 2000, otherFolders: 0 },
  { name: "2,000 .proto files", flag: "--proto", extension: "proto", textOf: protoOf, files: 2000, otherFolders: 0 },
  {
    name: "200 .proto files among 10,000 other folders",
    flag: "--proto",
    extension: "proto",
    textOf: protoOf,
    files: 200,
    otherFolders: 10_000,
  },
];

/** The kernel counts in hundredths of a second. */
function cpuMs(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

async function measure({ name, flag, extension, textOf, files, otherFolders }) {
  const { path, remove } = scratchFolder();
  function write(folder, file, text) {
    mkdirSync(join(path, folder), { recursive: true });
    writeFileSync(join(path, folder, file), text);
  }
  for (let i = 0; i < files; i++) write(`api/${i % 100}`, `f${i}.${extension}`, textOf(i));
  for (let i = 0; i < otherFolders; i++) write(`src/${i % 100}/${i}`, "main.go", "");
  const server = await spawnServer([flag, path, "--watch"]);
  try {
    await sleep(SETTLE_MS);
    const before = cpuMs(server.pid);
    await sleep(IDLE_MS);
    const percent = (100 * (cpuMs(server.pid) - before)) / IDLE_MS;
    const edited = performance.now();
    write("api/7", `f7.${extension}`, textOf(files));
    while (!server.output().includes('"reloaded"')) {
      if (performance.now() - edited > 60_000) throw new Error(`There was no reload:\n${server.output()}`);
      await sleep(10);
    }
    return [name, percent.toFixed(1), Math.round(performance.now() - edited)];
  } finally {
    await server.stop();
    remove();
  }
}

export const watch = {
  title: "Watching files",
  async run() {
    const rows = [];
    for (const layout of LAYOUTS) rows.push(await measure(layout));
    printTable(["", "Idle, % of a core", "From an edit to the end of the reload, ms"], rows);
  },
};
