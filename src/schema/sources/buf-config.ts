// The modules of a buf.yaml (v1beta1, v1 or v2) or a buf.work.yaml.
import { posix } from "node:path";
import { Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { isJsonObject } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { validate } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import { parseDocument } from "../../text/document.js";
import { folderOf, isWithin } from "../imports/proto-tree.js";

/** With paths in the tree. */
interface BufModule {
  readonly folder: string;
  readonly includes: readonly string[];
  readonly excludes: readonly string[];
}

export interface BufConfig {
  readonly folder: string;
  readonly modules: readonly BufModule[];
}

const Paths = Type.Optional(Type.Union([Type.Array(Type.String()), Type.Null()]));
const Module = Type.Object({ path: Type.Optional(Type.String()), includes: Paths, excludes: Paths });

/** The keys that bear on imports. The others are buf's to check. */
const BufFile = Type.Object({
  version: Type.Optional(Type.String()),
  directories: Paths,
  modules: Type.Optional(Type.Union([Type.Array(Module), Type.Null()])),
  build: Type.Optional(Type.Union([Type.Object({ roots: Paths, excludes: Paths }), Type.Null()])),
});

export async function readBufConfig(path: string, text: string, { maxDepth }: Limits): Promise<BufConfig> {
  const document = (await parseDocument({ text, format: "yaml", maxDepth })) ?? {};
  if (!isJsonObject(document)) throw invalid("This is not a buf configuration");
  const { version = "v1", directories, modules, build } = validate(BufFile, document, "invalid_schema");
  if (!/^v(1|1beta1|2)$/.test(version)) throw invalid(`The version is ${quote(version)}, and Stubwire reads v1 and v2`);
  const folder = folderOf(path);
  const inTree = (relative: string): string => posix.join(`${folder}/`, relative).replace(/\/$/, "");
  const roots = (directories ?? build?.roots ?? []).map((root) => ({ path: root }));
  const declared: (typeof Module.static)[] = modules?.length ? modules : roots.length > 0 ? roots : [{}];
  return {
    folder,
    modules: declared.map(({ path: root = ".", includes, excludes }) => ({
      folder: inTree(root),
      includes: (includes ?? []).map(inTree),
      excludes: (excludes ?? build?.excludes ?? []).map(inTree),
    })),
  };
}

function takes({ includes, excludes }: BufModule, path: string): boolean {
  const holds = (folder: string): boolean => isWithin(path, folder);
  return (includes.length === 0 || includes.some(holds)) && !excludes.some(holds);
}

/** Several modules may share a folder, each with its own part of it. */
export function isExcluded(configs: readonly BufConfig[], path: string): boolean {
  return configs.some(({ modules }) => {
    const around = modules.filter(({ folder }) => isWithin(path, folder));
    return around.length > 0 && !around.some((module) => takes(module, path));
  });
}

export function isOutsideModules(configs: readonly BufConfig[], path: string): boolean {
  const above = configs.filter(({ folder }) => isWithin(path, folder));
  return above.length > 0 && !above.some(({ modules }) => modules.some(({ folder }) => isWithin(path, folder)));
}
