// The files of an upload, together with those that the workspace has.

import { StubwireError } from "../../base/errors.js";
import { quote } from "../../base/wording.js";
import type { SchemaFile } from "../../engine/protocol/schema.js";
import { protoFileOf } from "../descriptors/descriptors.js";
import {
  BUF_FILES,
  DESCRIPTOR_SET_FILES,
  isSourceName,
  isTextFileName,
  PROTO_FILES,
  unusableName,
  withForwardSlashes,
} from "../imports/file-names.js";
import { outlineOfText } from "../imports/outline-of-text.js";
import { type Content, type Place, type Role, UPLOAD_ROOT, uploadPlace } from "../imports/proto-tree.js";
import { filesOfDescriptorSet, isDescriptorSet } from "./descriptor-set.js";
import { readSource, type TreeBuilder } from "./tree-builder.js";
import type { UploadedFile } from "./uploaded-file.js";

/** A file as it was sent, of whatever kind. */
export interface Part {
  readonly name: string;
  readonly data: string | Uint8Array;
}

export interface Upload {
  /** The workspace's files. The upload adds to them, and replaces those of the same name. */
  readonly kept?: readonly SchemaFile[];
  /** `label` is what messages call a file, if not its name. */
  readonly files?: readonly (UploadedFile & { readonly label?: string })[];
  readonly parts?: readonly Part[];
  /** Treat the parts as a scanned folder, which gives what it can. */
  readonly isPartial?: boolean;
  /** Files that are there for imports only. */
  readonly importable?: readonly UploadedFile[];
}

type Named = { readonly name: string; readonly label?: string; readonly content: Content };

function named(file: UploadedFile | SchemaFile): Named {
  return { name: file.name, content: file.source === null ? { descriptor: file.descriptor } : { source: file.source } };
}

const textIn = ({ content }: Named): string => ("source" in content ? content.source : "");

export async function addUpload(builder: TreeBuilder, upload: Upload): Promise<void> {
  const { parts = [], isPartial } = upload;
  const role: Role = isPartial ? "scanned" : "named";
  const isText = ({ name, source }: UploadedFile | SchemaFile): boolean => source !== null && isTextFileName(name);
  for (const file of [...(upload.kept ?? []), ...(upload.files ?? [])].filter(isText))
    builder.addTextFile(uploadPlace(file.name, "named"), named(file).content);
  const kept = upload.kept?.filter((file) => !isText(file)) ?? [];
  const files = upload.files?.filter((file) => !isText(file)) ?? [];
  const importable = upload.importable?.filter((file) => !isText(file)) ?? [];
  const given = files.map((file): Named => ({ ...named(file), label: file.label }));
  const sets: { place: Place; bytes: Uint8Array }[] = [];
  builder.tree.roots.push({ folder: UPLOAD_ROOT });
  for (const { name: sent, data } of parts) {
    const name = withForwardSlashes(sent);
    const bytes = typeof data === "string" ? new Uint8Array() : data;
    const isSet = !PROTO_FILES.test(name) && isDescriptorSet(bytes);
    if (BUF_FILES.test(name)) await builder.addBufConfig(uploadPlace(name, role), () => data);
    else if (isTextFileName(name)) {
      // Leaving out a replacement would lose the file that it replaces.
      builder.addTextFile(
        uploadPlace(name, builder.textFiles.has(name) ? "named" : role),
        readSource(name, () => data),
      );
    } else if (isSet || DESCRIPTOR_SET_FILES.test(name)) {
      const place = uploadPlace(name, isSet || parts.length === 1 ? role : "scanned");
      // Sets need no names of their own, and curl gives two of them the same one.
      sets.push({ place: { ...place, path: `${place.path}#${sets.length}` }, bytes });
    } else if (isSourceName(name)) given.push({ name, content: readSource(name, () => data) });
    else if (isPartial) builder.warn(quote(sent), `Skipped: ${unusableName(sent).message}.`);
    else throw unusableName(sent);
  }

  const added = withoutTwins(given);
  const inSets = sets.flatMap(({ bytes }) => filesOfDescriptorSet(bytes) ?? []);
  const replaced = replacedBy(new Set([...added, ...inSets].map(({ name }) => name)), kept);
  const replacing = new Set(replaced.values());
  const declaresService = (file: Named): boolean => /\bservice\s+\w+\s*\{/.test(textIn(file));
  const hasServices = parts.length > 0 && added.some(declaresService);
  for (const file of kept)
    if (!replaced.has(file)) builder.addFile(uploadPlace(file.name, "named"), () => named(file).content);
  for (const file of importable) builder.addFile(uploadPlace(file.name, "dependency"), () => named(file).content);
  for (const file of added) {
    const isSpare = role === "named" && hasServices && !declaresService(file);
    // Leaving out a replacement would lose the file that it replaces.
    const place = uploadPlace(file.name, replacing.has(file.name) ? "named" : isSpare ? "spare" : role);
    builder.addFile({ ...place, label: file.label ?? file.name, order: 1 }, () => file.content);
  }
  for (const { place, bytes } of sets) builder.addDescriptorSet({ ...place, order: 1 }, bytes);
}

/** Each kept file that an added name replaces, by its name as it was uploaded or else as imports know it. */
function replacedBy(added: ReadonlySet<string>, kept: readonly SchemaFile[]): Map<SchemaFile, string> {
  const storedNames = new Set(kept.map(({ name }) => name));
  const replaced = new Map<SchemaFile, string>();
  for (const file of kept) {
    const imported = protoFileOf(file.descriptor).name;
    if (added.has(file.name)) replaced.set(file, file.name);
    else if (added.has(imported) && !storedNames.has(imported)) replaced.set(file, imported);
  }
  return replaced;
}

/** `curl -F` drops folders, so files of one name are told apart by their packages. */
function withoutTwins(files: readonly Named[]): Named[] {
  const distinct = (list: readonly Named[]): Map<string, Named[]> => {
    const byName = new Map<string, Named[]>();
    for (const file of list) {
      const twins = byName.get(file.name) ?? [];
      // Exports that each include their imports repeat compiled files.
      const isRepeat = twins.some((twin) =>
        "descriptor" in file.content
          ? "descriptor" in twin.content
          : textIn(file) !== "" && textIn(file) === textIn(twin),
      );
      if (!isRepeat) byName.set(file.name, [...twins, file]);
    }
    return byName;
  };
  const underPackage = (file: Named): Named => {
    const name = `${outlineOfText(textIn(file)).package.replaceAll(".", "/")}/${file.name}`;
    return isSourceName(name) ? { ...file, name } : file;
  };
  const renamed = [...distinct(files).values()].flatMap((twins) =>
    twins.length > 1 ? twins.map(underPackage) : twins,
  );
  return Array.from(distinct(renamed), ([name, [file, twin]]) => {
    if (!twin) return file as Named;
    throw new StubwireError(
      "invalid_schema",
      `The upload has two files named ${quote(name)}; give each its path: curl -F 'file=@shop/api.proto;filename=shop/api.proto'`,
    );
  });
}
