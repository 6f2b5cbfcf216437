import { StubwireError } from "../../base/errors.js";
import { protoFileOf } from "../descriptors/descriptors.js";
import {
  isDescriptorName,
  isSourceName,
  isTextFileName,
  unusableName,
  withForwardSlashes,
} from "../imports/file-names.js";

/** A file under the name that it will be stored by: `.proto` text, or compiled. */
export type UploadedFile =
  | { readonly name: string; readonly source: string }
  | { readonly name: string; readonly source: null; readonly descriptor: Uint8Array };

/** protoc ends a comment only at LF. */
export const withPlainLines = (text: string): string => text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");

export const HOLDS_NUL = "This is not .proto text: it holds a NUL character";

export function sourceFile(given: string, text: string): UploadedFile {
  const name = withForwardSlashes(given);
  if (!isSourceName(name) && !isTextFileName(name)) throw unusableName(given);
  if (text.includes("\0")) throw new StubwireError("invalid_schema", `${name}: ${HOLDS_NUL}`);
  return { name, source: withPlainLines(text) };
}

export function compiledFile(name: string, descriptor: Uint8Array): UploadedFile {
  let inside: string;
  try {
    inside = protoFileOf(descriptor).name;
  } catch {
    throw new StubwireError("invalid_schema", `The descriptor of ${name} is not a FileDescriptorProto`);
  }
  if (!isDescriptorName(inside)) throw unusableName(inside);
  if (inside !== name && withForwardSlashes(inside) !== name)
    throw new StubwireError("invalid_schema", `The descriptor of ${name} has another name inside`);
  return { name, source: null, descriptor };
}
