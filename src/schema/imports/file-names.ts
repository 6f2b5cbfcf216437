import { StubwireError } from "../../base/errors.js";
import { quote } from "../../base/wording.js";

export const PROTO_FILES = /\.proto$/i;
export const DESCRIPTOR_SET_FILES = /\.(binpb|pb|protoset|desc|dsc)$/i;
/** Other protocols' schemas. They are gathered along with protobuf's, and handed on as text. */
export const TEXT_FILES = /\.x$/;
export const SCHEMA_FILES = new RegExp(
  `${PROTO_FILES.source}|${DESCRIPTOR_SET_FILES.source}|${TEXT_FILES.source}`,
  "i",
);
export const BUF_FILES = /(^|[\\/])buf\.(work\.)?yaml$/;
export const SCANNED_FILES = new RegExp(`${SCHEMA_FILES.source}|${BUF_FILES.source}`, "i");

const MAX_NAME_LENGTH = 240;
const NAME_PART = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ .+@()-]*$/u;

export const withForwardSlashes = (name: string): string => name.replaceAll("\\", "/").replace(/^(\.\/)+/, "");

/** Whether `.proto` text can be stored and exported under this name: a plain relative path. */
export function isSourceName(name: string): boolean {
  const folders = name.split("/").slice(0, -1);
  return isPlainPath(name) && PROTO_FILES.test(name) && !folders.some((part) => PROTO_FILES.test(part));
}

export const isPlainPath = (name: string): boolean =>
  Buffer.byteLength(name) <= MAX_NAME_LENGTH && name.split("/").every((part) => NAME_PART.test(part));

export const isTextFileName = (name: string): boolean => TEXT_FILES.test(name) && isPlainPath(name);

/** A compiled file keeps the name that its compiler was given, which can be nearly anything. */
export function isDescriptorName(name: string): boolean {
  return /^[^\p{Cc}\uFFFD]+$/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_LENGTH;
}

export function unusableName(given: string): StubwireError {
  return new StubwireError(
    "invalid_schema",
    `${quote(given)} is not a usable file name: give a relative path such as shop/api.proto, without ".."`,
  );
}
