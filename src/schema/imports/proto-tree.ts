// The files that imports are looked for in, whether they lie on a disk or were uploaded.
import { messageOf } from "../../base/errors.js";
import { positionAt } from "../../text/encodings.js";
import { builtinFile } from "../descriptors/builtin-files.js";
import { type Outline, outlineOfDescriptor } from "./outline.js";
import { outlineOfText } from "./outline-of-text.js";

/**
 * - `named`: asked for by itself, so it is an error if it does not load.
 * - `spare`: uploaded beside services, and has none. Like `named`, but left out if it lacks an import.
 * - `scanned`: found in a folder, and left out if it does not load.
 * - `dependency` and `builtin`: loaded only if something imports it.
 */
export type Role = "named" | "spare" | "scanned" | "dependency" | "builtin";

export interface Place {
  /** Its key in the tree, with forward slashes. */
  readonly path: string;
  /** What it is stored as: a short relative path. */
  readonly name: string;
  /** What messages call it. */
  readonly label: string;
  readonly role: Role;
  /** Which of the paths that the user gave led to it, from 0. */
  readonly order?: number;
  /** Set when a buf configuration above it has it in no module. */
  readonly isOutsideModules?: boolean;
}

/** The folder that uploaded files lie in. No path on a disk is within it. */
export const UPLOAD_ROOT = "upload:";

export function uploadPlace(name: string, role: Role): Place {
  return { path: `${UPLOAD_ROOT}/${name}`, name, label: name, role };
}

/** `problem` says why it cannot be read, and begins with its label. */
export type Content = { readonly source: string } | { readonly descriptor: Uint8Array } | { readonly problem: string };

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);
export const folderOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf("/"), 0));
export const isWithin = (path: string, folder: string): boolean => `${path}/`.startsWith(`${folder}/`);

/** The folders around a path, nearest first. */
export function foldersAround(path: string): string[] {
  const parts = path.split("/");
  return parts.slice(1).map((_, up) => parts.slice(0, -1 - up).join("/"));
}

/** Dependencies, build output and test data, where stale copies gather. */
export const SECONDARY_FOLDER =
  /(^|\/)(vendor|third[_-]?party|external|deps|site-packages|target|build|bin|obj|out|dist|tmp|test[_-]?(data|assets)|fixtures|tests?)\//i;

function parse(content: Content, label: string): { content: Content; outline: Outline } {
  if ("problem" in content) return { content, outline: { ...outlineOfText(""), isBare: false } };
  if ("source" in content) return { content, outline: outlineOfText(content.source) };
  try {
    return { content, outline: outlineOfDescriptor(content.descriptor) };
  } catch (error) {
    return parse({ problem: `${label}: This is not a compiled .proto file (${messageOf(error)}).` }, label);
  }
}

/** A file, which is read when it is first needed. */
export class TreeFile {
  private parsed: { content: Content; outline: Outline } | undefined;

  constructor(
    readonly place: Place,
    private readonly read: () => Content,
  ) {}

  get content(): Content {
    return this.load().content;
  }

  get outline(): Outline {
    return this.load().outline;
  }

  get isCompiled(): boolean {
    return "descriptor" in this.content;
  }

  get isUploaded(): boolean {
    return isWithin(this.place.path, UPLOAD_ROOT);
  }

  /** Whether the user handed it over by itself, and not as part of a folder. */
  get isGiven(): boolean {
    return this.place.role === "named" || this.place.role === "spare";
  }

  get isSecondary(): boolean {
    return this.place.isOutsideModules || SECONDARY_FOLDER.test(this.place.name);
  }

  /** What it counts as against `--max-schema-bytes`. */
  get bytes(): number {
    const { content } = this;
    return "source" in content
      ? Buffer.byteLength(content.source)
      : "descriptor" in content
        ? content.descriptor.length
        : 0;
  }

  /** Its path by the convention that folders follow the package. */
  get packagePath(): string {
    const folders = this.outline.package.replaceAll(".", "/");
    return folders ? `${folders}/${baseName(this.place.path)}` : baseName(this.place.path);
  }

  /** The folder that its package starts from, if it lies where that convention says. */
  get packageRoot(): string | undefined {
    const end = `/${this.packagePath}`;
    return this.outline.package && this.place.path.endsWith(end) ? this.place.path.slice(0, -end.length) : undefined;
  }

  /** The built-in file that this one is, or is a version of. */
  get builtinName(): string | undefined {
    if (this.place.role === "builtin") return this.place.name;
    // The files that set a language's features lie in google/protobuf, and have the package pb.
    const name = this.outline.package === "pb" ? `google/protobuf/${baseName(this.place.path)}` : this.packagePath;
    const isVersion = builtinFile(name) && (name === this.packagePath || this.place.path.endsWith(`/${name}`));
    return isVersion ? name : undefined;
  }

  /** `label:line:column`, or for a compiled file just its label. */
  labelAt(offset: number): string {
    if (!("source" in this.content)) return this.place.label;
    const { line, column } = positionAt(this.content.source, offset);
    return `${this.place.label}:${line}:${column}`;
  }

  private load(): { content: Content; outline: Outline } {
    this.parsed ??= parse(this.read(), this.place.label);
    return this.parsed;
  }
}

/** A folder that imports start from, for the files within `scope`, or for all. */
export interface Root {
  readonly folder: string;
  readonly scope?: string;
}

export class ProtoTree {
  /** Those that the user gave: `--proto` and `-I` folders, buf modules, descriptor sets, the top of an upload. */
  readonly roots: Root[] = [];
  /** The files that were named or found by a scan, in order. */
  readonly listed: TreeFile[] = [];
  private readonly byPath = new Map<string, TreeFile | undefined>();
  private readonly byBaseName = new Map<string, TreeFile[]>();
  private readonly packageRoots = new Set<string>();

  /** `probe` reads a file that was not listed, if there is one at a path. */
  constructor(private readonly probe: (path: string) => TreeFile | undefined = () => undefined) {}

  add(file: TreeFile): void {
    const { path, role } = file.place;
    this.listed.push(file);
    this.byPath.set(path, file);
    const namesakes = this.byBaseName.get(baseName(path));
    if (namesakes) namesakes.push(file);
    else this.byBaseName.set(baseName(path), [file]);
    if (role !== "dependency" && file.packageRoot !== undefined) this.packageRoots.add(file.packageRoot);
  }

  at(path: string): TreeFile | undefined {
    if (!this.byPath.has(path)) this.byPath.set(path, this.probe(path));
    return this.byPath.get(path);
  }

  /** The listed files whose last path segment is that of `name`. */
  namesakes(name: string): readonly TreeFile[] {
    return this.byBaseName.get(baseName(name)) ?? [];
  }

  /** Whether some file lies below this folder at the path of its package. */
  isPackageRoot(folder: string): boolean {
    return this.packageRoots.has(folder);
  }
}

const builtins = new Map<string, TreeFile>();

export function builtinTreeFile(name: string): TreeFile | undefined {
  const descriptor = builtinFile(name)?.bytes;
  if (descriptor && !builtins.has(name)) {
    const place: Place = { path: `builtin:/${name}`, name, label: `the built-in ${name}`, role: "builtin" };
    builtins.set(name, new TreeFile(place, () => ({ descriptor })));
  }
  return builtins.get(name);
}
