// Lets a writer say which version it has seen, so that it cannot overwrite another's edit unawares.
import { createHash } from "node:crypto";
import { StubwireError } from "../../base/errors.js";

/** Judges the stored version, which is undefined if there is nothing. */
export type Precondition = (version: string | undefined) => boolean;

export const versionOf = (text: string): string => createHash("sha256").update(text).digest("base64url").slice(0, 22);

/** `read` gives what is stored now, and runs only if there is a precondition. */
export async function checkVersion(
  subject: string,
  precondition: Precondition | undefined,
  read: () => string | undefined | Promise<string | undefined>,
): Promise<void> {
  if (!precondition) return;
  const text = await read();
  if (precondition(text === undefined ? undefined : versionOf(text))) return;
  const state = text === undefined ? "is gone" : "is there in another version";
  throw new StubwireError("changed", `${subject} ${state}, so nothing was written. Read it again`);
}
