import { messageOf, StubwireError } from "../../engine/errors.js";
import { decodeText, TextError } from "../../files/text.js";
import { joinDescriptorSet, type ProtoFile, splitDescriptorSet } from "../descriptors.js";
import { checkFileName } from "./file-names.js";

/** A file as it arrives: `.proto` text, or compiled. */
export type UploadedFile =
  | { readonly name: string; readonly source: string }
  | { readonly name: string; readonly source: null; readonly descriptor: Uint8Array };

export function sourceFile(name: string, text: string): UploadedFile {
  if (text.includes("\0"))
    throw new StubwireError("invalid_schema", `${name} is not .proto text: it holds a NUL character`);
  // protoc ends a comment only at LF.
  return { name: checkFileName(name), source: text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") };
}

export function compiledFile(name: string, descriptor: Uint8Array): UploadedFile {
  const [file] = filesOfDescriptorSet(joinDescriptorSet([{ name, bytes: descriptor, imports: [] }]));
  if (file?.name !== name)
    throw new StubwireError("invalid_schema", `The descriptor of ${name} has another name inside`);
  return file;
}

export function filesOfDescriptorSet(bytes: Uint8Array): UploadedFile[] {
  let files: ProtoFile[];
  try {
    files = splitDescriptorSet(bytes);
    if (files.length === 0) throw new Error("it has no files");
  } catch (error) {
    throw new StubwireError(
      "invalid_schema",
      `This is not a descriptor set (${messageOf(error)}). Make one with protoc --include_imports -o, and send it with curl --data-binary`,
    );
  }
  return files.map(({ name, bytes: descriptor }) => ({ name: checkFileName(name), source: null, descriptor }));
}

/** A set opens with its first file's tag and length, and then that file's name, which ends in `.proto`. */
export function looksLikeDescriptorSet(bytes: Uint8Array): boolean {
  return /^\n[\x80-\xff]{0,4}[^\x80-\xff]\n[\x80-\xff]?[^\x80-\xff][^\n"]*\.proto/i.test(
    Buffer.from(bytes.subarray(0, 300)).toString("latin1"),
  );
}

/** What a named file holds: `.proto` text, or else a descriptor set. */
export function fileOfBytes(name: string, bytes: Uint8Array): UploadedFile[] {
  if (!/\.proto$/i.test(name) && looksLikeDescriptorSet(bytes)) return filesOfDescriptorSet(bytes);
  checkFileName(name);
  let text: string;
  try {
    text = decodeText(bytes);
  } catch (error) {
    const place =
      error instanceof TextError ? `:${error.line}:${error.column}: ${error.problem}` : `: ${messageOf(error)}`;
    throw new StubwireError("invalid_schema", name + place);
  }
  return [sourceFile(name, text)];
}
