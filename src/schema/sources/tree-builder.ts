// Fills a tree, by the same rules for files on a disk and in an upload.

import { messageOf, StubwireError } from "../../base/errors.js";
import type { Limits } from "../../base/limits.js";
import type { SchemaWarning, TextFile } from "../../engine/protocol/schema.js";
import { decodeText, TextError } from "../../text/encodings.js";
import { type Content, folderOf, type Place, type ProtoTree, TreeFile, UPLOAD_ROOT } from "../imports/proto-tree.js";
import { type BufConfig, isExcluded, isOutsideModules, readBufConfig } from "./buf-config.js";
import { filesOfDescriptorSet, isDescriptorSet } from "./descriptor-set.js";
import { HOLDS_NUL, withPlainLines } from "./uploaded-file.js";

const HOW_TO_MAKE_A_SET = "make one with protoc --include_imports -o, or with buf build -o";

function describeFailure(label: string, error: unknown): string {
  if (error instanceof TextError) return `${label}:${error.line}:${error.column}: ${error.problem}.`;
  return `${label}: ${messageOf(error)}.`;
}

const textOf = (data: string | Uint8Array): string => (typeof data === "string" ? data : decodeText(data));

/** `.proto` text, or why it cannot be had. */
export function readSource(label: string, read: () => string | Uint8Array): Content {
  try {
    const text = textOf(read());
    return text.includes("\0") ? { problem: `${label}: ${HOLDS_NUL}.` } : { source: withPlainLines(text) };
  } catch (error) {
    return { problem: describeFailure(label, error) };
  }
}

export class TreeBuilder {
  readonly warnings: SchemaWarning[] = [];
  /** By name. A later one replaces an earlier. */
  readonly textFiles = new Map<string, TextFile>();
  private readonly configs: BufConfig[] = [];

  constructor(
    readonly tree: ProtoTree,
    private readonly limits: Limits,
  ) {}

  warn(label: string, message: string): void {
    this.warnings.push({ message: `${label}: ${message}`, file: label });
  }

  /** Add these first: they decide the roles of the files below them. */
  async addBufConfig(place: Place, read: () => string | Uint8Array): Promise<BufConfig | undefined> {
    try {
      const config = await readBufConfig(place.path, textOf(read()), this.limits);
      this.configs.push(config);
      for (const { folder } of config.modules) this.tree.roots.push({ folder, scope: folderOf(place.path) });
      return config;
    } catch (error) {
      const problem = describeFailure(place.label, error);
      if (place.role === "named") throw new StubwireError("invalid_schema", problem);
      this.warnings.push({ message: `${problem} Its modules and excludes are not used.`, file: place.label });
      return undefined;
    }
  }

  addFile(place: Place, read: () => Content): void {
    this.tree.add(new TreeFile(this.underBufRules(place), read));
  }

  /** One that was only found, and is no text, is passed over. */
  addTextFile({ name, label, role }: Place, content: Content, diskPath?: string): void {
    const isScanned = role !== "named";
    if ("source" in content) this.textFiles.set(name, { name, label, source: content.source, isScanned, diskPath });
    else if (!isScanned && "problem" in content) throw new StubwireError("invalid_schema", content.problem);
  }

  /** The files of a set import each other first, so the set is a root of its own. */
  addDescriptorSet(given: Place, bytes: Uint8Array): void {
    const place = this.underBufRules(given);
    const files = filesOfDescriptorSet(bytes);
    // Any message whose first field holds a text passes for a set, so one that was only found must show more.
    if (files && (place.role === "named" || files.some(({ name }) => /\.proto/i.test(name)))) {
      this.tree.roots.push({ folder: place.path });
      for (const { name, bytes: descriptor } of files) {
        const inSet = { ...place, path: `${place.path}/${name}`, name, label: `${place.label}: ${name}` };
        this.tree.add(new TreeFile(inSet, () => ({ descriptor })));
      }
    } else if (place.role === "named" || (!files && isDescriptorSet(bytes))) {
      const problem = `${place.label}: This is not a descriptor set, or it is damaged; ${HOW_TO_MAKE_A_SET}.`;
      this.tree.add(new TreeFile(place, () => ({ problem })));
    } else if (place.role !== "dependency") {
      this.warn(place.label, "Skipped: it is not a descriptor set.");
    }
  }

  private underBufRules(place: Place): Place {
    if (this.configs.length === 0 || (place.role === "named" && !place.path.startsWith(UPLOAD_ROOT))) return place;
    if (isExcluded(this.configs, place.path)) return { ...place, role: "dependency" };
    return { ...place, isOutsideModules: isOutsideModules(this.configs, place.path) };
  }
}
