import { type ProtoFile, splitDescriptorSet } from "../descriptors/descriptors.js";
import { isDescriptorName } from "../imports/file-names.js";

/** A set opens with the tag of its first file. */
export const FIRST_BYTE_OF_A_SET = 0x0a;

/** Undefined unless the bytes are a whole descriptor set. */
export function filesOfDescriptorSet(bytes: Uint8Array): ProtoFile[] | undefined {
  if (bytes[0] !== FIRST_BYTE_OF_A_SET) return undefined;
  try {
    const files = splitDescriptorSet(bytes);
    return files.every(({ name }) => isDescriptorName(name)) ? files : undefined;
  } catch {
    return undefined;
  }
}

/** Whether the bytes begin as most sets do, with a file whose name has `.proto` in it. They may yet be damaged. */
function looksLikeDescriptorSet(bytes: Uint8Array): boolean {
  return /^\n[\x80-\xff]{0,4}[^\x80-\xff]\n[\x80-\xff]?[^\x80-\xff][^\n"]*\.proto/i.test(
    Buffer.from(bytes.subarray(0, 300)).toString("latin1"),
  );
}

/** Whether the bytes were meant as a set, whole or not. */
export function isDescriptorSet(bytes: Uint8Array): boolean {
  return looksLikeDescriptorSet(bytes) || filesOfDescriptorSet(bytes) !== undefined;
}
