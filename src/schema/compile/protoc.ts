import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { StubwireError } from "../../engine/errors.js";
import { type Limits, overLimit } from "../../engine/limits.js";
import { SerialQueue } from "../../engine/scheduling.js";
import { shorten } from "../../engine/text.js";
import { loadSync } from "../../package-files.js";
import { joinDescriptorSet, type ProtoFile, splitDescriptorSet } from "../descriptors.js";

export interface CompileJob {
  /** `.proto` text by path. The paths must have passed `checkFileName`. */
  readonly sources: ReadonlyMap<string, string>;
  /** Compiled files that the sources may import. */
  readonly importable: readonly ProtoFile[];
  /** The paths to compile, from either of the above. */
  readonly wanted: readonly string[];
}

const MAX_PROBLEMS_SHOWN = 10;

// One compiler at a time bounds the memory and processor time that uploads can take.
const compilerTurns = new SerialQueue();

/** Runs the real protoc in a folder that holds nothing but the job, so that no import can reach anything else. */
export function runProtoc(job: CompileJob, limits: Limits): Promise<ProtoFile[]> {
  return compilerTurns.run(async () => {
    const folder = await mkdtemp(join(tmpdir(), "stubwire-protoc-"));
    try {
      await writeJob(folder, job);
      await promisify(execFile)(protocPath(), ["@arguments"], {
        cwd: folder,
        timeout: limits.maxCompileMs,
        killSignal: "SIGKILL",
        maxBuffer: 16 * 1024 * 1024,
      }).catch((failure) => Promise.reject(explain(failure, limits)));
      return splitDescriptorSet(await readFile(join(folder, "out.binpb")));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  });
}

/** The binary itself: killing the package's launcher at the time limit would leave it running. */
function protocPath(): string {
  const assetsPath = loadSync.resolve("protoc/assets.json");
  const assets: { platform: string; arch: string; executable: string }[] = loadSync(assetsPath);
  const asset = assets.find(({ platform, arch }) => platform === process.platform && arch === process.arch);
  if (!asset)
    throw new StubwireError("invalid_schema", `There is no protoc for ${process.platform} on ${process.arch}`);
  return join(dirname(assetsPath), "bin", asset.executable);
}

async function writeJob(folder: string, { sources, importable, wanted }: CompileJob): Promise<void> {
  await mkdir(join(folder, "src"));
  for (const [path, text] of sources) {
    const file = join(folder, "src", path);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text);
  }
  await writeFile(join(folder, "in.binpb"), joinDescriptorSet(importable));
  const flags = [
    "--proto_path=src",
    "--descriptor_set_in=in.binpb",
    "--descriptor_set_out=out.binpb",
    "--include_source_info",
    "--retain_options",
  ];
  // protoc tries a name on the disk first, where `src/a.proto` would mean `a.proto`.
  const inputs = wanted.map((path) => (sources.has(path) ? `src/${path}` : path));
  await writeFile(join(folder, "arguments"), [...flags, ...inputs].join("\n"));
}

function explain(failure: { code?: string | number; killed?: boolean; stderr?: string }, limits: Limits): unknown {
  if (failure.killed && !failure.code) {
    return new StubwireError("too_large", overLimit(limits, "maxCompileMs", "The schema takes too long to compile"));
  }
  if (typeof failure.code === "string" && !failure.stderr) return failure;
  const lines = (failure.stderr ?? "").split(/\r?\n/).filter((line) => line !== "" && !line.includes(": warning: "));
  const placed = lines.filter((line) => /^[^:]+:\d+:\d+: /.test(line));
  const problems = (placed.length > 0 ? placed : lines).slice(0, MAX_PROBLEMS_SHOWN);
  const message = problems.map((line) => shorten(line.replace(/^src[\\/]/, ""), 400)).join("\n");
  return new StubwireError("invalid_schema", message || "protoc could not compile the schema");
}
