// The schema files that `--proto` and `-I` lead to.
import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { StubwireError } from "../../base/errors.js";
import { cannotRead, type FoundFile, listFiles } from "../../text/list-files.js";
import {
  BUF_FILES,
  isPlainPath,
  PROTO_FILES,
  SCANNED_FILES,
  SCHEMA_FILES,
  TEXT_FILES,
  unusableName,
} from "../imports/file-names.js";
import { baseName, isWithin, type Place, SECONDARY_FOLDER, TreeFile } from "../imports/proto-tree.js";
import { FIRST_BYTE_OF_A_SET } from "./descriptor-set.js";
import { readSource, type TreeBuilder } from "./tree-builder.js";

export interface SchemaPaths {
  /** `.proto` files, descriptor sets, buf configurations, and folders of them. */
  readonly proto?: readonly string[];
  /** Folders that are searched for imports only. */
  readonly protoPath?: readonly string[];
}

const MAX_SCANNED_SET_BYTES = 256 * 1024 * 1024;
const GENERATED_CODE = /(_pb2(_grpc)?\.pyi?|\.pb\.(go|cc|h|dart|swift)|_pb\.(js|ts|rb)|Grpc\.(java|cs|kt))$/;

const treePath = (path: string): string => resolve(path).replaceAll(sep, "/").replace(/\/$/, "");

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export class DiskFiles {
  /** The files that imports led to, and the places under `-I` where one would be taken if it came. */
  readonly lookedAt = new Set<string>();
  private readonly proto: readonly string[];
  private readonly importRoots: readonly string[];

  constructor({ proto = [], protoPath = [] }: SchemaPaths) {
    this.proto = proto;
    // protoc's habits: `-I=a`, and `-I a:b`.
    const folders = protoPath.flatMap((path) => (existsSync(path) ? path : path.replace(/^=/, "").split(delimiter)));
    const notFolder = folders.find((path) => !statOf(path)?.isDirectory());
    if (notFolder !== undefined)
      throw new StubwireError("invalid_file", `${notFolder}: there is no such folder for -I`);
    this.importRoots = folders.map(treePath);
  }

  /** The file at a path that an import leads to, if there is one. */
  probe(path: string): TreeFile | undefined {
    if (this.proto.length + this.importRoots.length === 0) return undefined;
    if (!isAbsolute(path) || !PROTO_FILES.test(path) || /\/\.{0,2}\//.test(path.slice(1))) return undefined;
    const root = this.importRoots.find((folder) => isWithin(path, folder));
    const exists = statOf(path)?.isFile();
    if (exists || root !== undefined) this.lookedAt.add(path);
    if (!exists) return undefined;
    const label = this.proto.every((given) => isAbsolute(given)) ? path : relative(".", path);
    const name = root === undefined ? baseName(path) : path.slice(root.length + 1);
    return new TreeFile({ path, name, label, role: "dependency" }, () => readSource(label, () => readFileSync(path)));
  }

  async addTo(builder: TreeBuilder): Promise<void> {
    const { tree } = builder;
    for (const folder of this.importRoots) tree.roots.push({ folder });
    const named = new Set(this.proto.map(treePath));
    const places = new Map<string, Place>();
    for (const [order, given] of this.proto.entries()) {
      const found = await this.list(given, builder);
      if (!found.some(({ path }) => SCHEMA_FILES.test(path) || path === given)) await warnOfEmpty(given, builder);
      for (const { path: label, relative: name = basename(label) } of found) {
        const path = treePath(label);
        const role = named.has(path) ? "named" : this.isOnlyForImports(path, label) ? "dependency" : "scanned";
        if (!places.has(path)) places.set(path, { path, name, label, role, order });
      }
    }
    for (const place of places.values())
      if (BUF_FILES.test(place.path)) await builder.addBufConfig(place, () => readFileSync(place.label));
    for (const place of places.values()) {
      const { label } = place;
      if (PROTO_FILES.test(label)) builder.addFile(place, () => readSource(label, () => readFileSync(label)));
      else if (TEXT_FILES.test(label)) addTextFile(builder, place);
      else if (!BUF_FILES.test(label)) builder.addDescriptorSet(place, readIfDescriptorSet(place));
    }
  }

  private async list(given: string, builder: TreeBuilder): Promise<FoundFile[]> {
    const scan = (path: string): Promise<FoundFile[]> =>
      listFiles([path], SCANNED_FILES, (error) => builder.warnings.push({ message: `${error.message}. Skipped.` }));
    if (statOf(given)?.isDirectory()) builder.tree.roots.push({ folder: treePath(given) });
    const found = await scan(given);
    if (!BUF_FILES.test(given)) return found;
    const place: Place = { path: treePath(given), name: basename(given), label: given, role: "named" };
    const { modules = [] } = (await builder.addBufConfig(place, () => readFileSync(given))) ?? {};
    const inModules: FoundFile[] = [];
    for (const { folder } of modules) {
      const files = await scan(join(dirname(given), relative(dirname(given), folder)));
      inModules.push(...files.filter(({ path }) => treePath(path) !== place.path));
    }
    this.lookedAt.add(place.path);
    return inModules;
  }

  /** An `-I` folder inside a scanned one holds dependencies, unless it is the root of the user's own services. */
  private isOnlyForImports(path: string, label: string): boolean {
    const root = this.importRoots.find((folder) => isWithin(path, folder));
    const scanned = root === undefined ? [] : this.proto.map(treePath).filter((given) => isWithin(path, given));
    if (root === undefined || scanned.some((given) => isWithin(given, root))) return false;
    if (SECONDARY_FOLDER.test(`${root.slice(scanned[0]?.length)}/`)) return true;
    const content = readSource(label, () => readFileSync(label));
    return !("source" in content && /\bservice\s+\w+\s*\{/.test(content.source));
  }
}

function addTextFile(builder: TreeBuilder, place: Place): void {
  const { label, name, role } = place;
  if (!isPlainPath(name)) {
    if (role === "named") throw unusableName(name);
    return builder.warn(label, `Skipped: ${unusableName(name).message}.`);
  }
  const rival = builder.textFiles.get(name);
  // Two folders may each have a file of this name.
  const unique = rival ? `${builder.textFiles.size}/${name}` : name;
  builder.addTextFile(
    { ...place, name: unique },
    readSource(label, () => readFileSync(label)),
    label,
  );
}

/** A `.pb` file may be a model of gigabytes, so one that was only found is judged by its first bytes. */
function readIfDescriptorSet({ label, role }: Place): Uint8Array {
  try {
    if (role === "named") return readFileSync(label);
    const head = Buffer.alloc(1);
    const file = openSync(label, "r");
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
    const mayBeSet = head[0] === FIRST_BYTE_OF_A_SET && statSync(label).size < MAX_SCANNED_SET_BYTES;
    return mayBeSet ? readFileSync(label) : head;
  } catch (error) {
    if (role === "named") throw cannotRead(label, error);
    return new Uint8Array();
  }
}

async function warnOfEmpty(given: string, builder: TreeBuilder): Promise<void> {
  const [generated] = await listFiles([given], GENERATED_CODE, () => {});
  const advice = generated?.relative
    ? `Generated code such as ${generated.relative} cannot be read: write its descriptors to a descriptor set, or copy the schema from a running server (docs/guides/protos.md).`
    : "Give the folder that holds them; hidden folders and node_modules are not searched.";
  builder.warn(given, `There is no .proto file or descriptor set here, so --proto loads nothing from it. ${advice}`);
}
