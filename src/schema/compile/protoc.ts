import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { StubwireError } from "../../base/errors.js";
import { type Limits, overLimit } from "../../base/limits.js";
import { loadSync } from "../../base/package-files.js";
import { joinDescriptorSet, type ProtoFile, splitDescriptorSet } from "../descriptors/descriptors.js";

export interface CompileJob {
  /** `.proto` text by name. The names go on the disk, so they are never a user's. */
  readonly sources: ReadonlyMap<string, string>;
  /** protoc refuses a set in which two extensions share a number, but takes them from two sets. */
  readonly sets: readonly (readonly ProtoFile[])[];
  /** The names of both kinds. Of two files that clash, the later gets the error. */
  readonly order: readonly string[];
}

export type CompileOutcome = { readonly files: readonly ProtoFile[] } | { readonly errors: readonly string[] };

/** protoc stops at the first input that fails, but goes through all the imports of one. */
export const ENTRY_FILE = "entry";

export function tooSlow(limits: Limits): StubwireError {
  return new StubwireError("too_large", overLimit(limits, "maxCompileMs", "The schema takes too long to compile"));
}

/** Runs the real protoc in a folder that holds nothing but the job, so that no import can reach anything else. */
export async function runProtoc(job: CompileJob, limits: Limits, deadline: number): Promise<CompileOutcome> {
  const folder = await mkdtemp(join(tmpdir(), "stubwire-protoc-"));
  try {
    await writeJob(folder, job);
    const timeout = Math.ceil(deadline - performance.now());
    if (timeout <= 0) throw tooSlow(limits);
    await promisify(execFile)(protocPath(), ["@arguments"], {
      cwd: folder,
      timeout,
      killSignal: "SIGKILL",
      maxBuffer: 16 * 1024 * 1024,
    });
    return { files: splitDescriptorSet(await readFile(join(folder, "out.binpb"))) };
  } catch (error) {
    const { code, killed, stderr } = error as { code?: string | number; killed?: boolean; stderr?: string };
    if (killed && !code) throw tooSlow(limits);
    if (stderr === undefined || (typeof code === "string" && stderr === "")) throw error;
    return { errors: stderr.split(/\r?\n/).filter((line) => line !== "" && !line.includes(": warning: ")) };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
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

async function writeJob(folder: string, { sources, sets, order }: CompileJob): Promise<void> {
  for (const [name, text] of sources) await writeFile(join(folder, name), text);
  for (const [index, files] of sets.entries())
    await writeFile(join(folder, `${index}.binpb`), joinDescriptorSet(files));
  const flags = [
    "--proto_path=.",
    `--descriptor_set_in=${sets.map((_, index) => `${index}.binpb`).join(delimiter)}`,
    "--descriptor_set_out=out.binpb",
    "--include_imports",
    "--include_source_info",
    "--retain_options",
  ];
  await writeFile(join(folder, "arguments"), [...flags, ENTRY_FILE].join("\n"));
  const imports = order.map((name) => `import "${name}";\n`).join("");
  // Only a lite file may import a lite one.
  await writeFile(join(folder, ENTRY_FILE), `syntax = "proto2";\noption optimize_for = LITE_RUNTIME;\n${imports}`);
}
