import { randomBytes, randomInt } from "node:crypto";

const BASE32 = "abcdefghijklmnopqrstuvwxyz234567";

function randomText(length: number): string {
  return Array.from(randomBytes(length), (byte) => BASE32[byte % BASE32.length]).join("");
}

/** The workspace that files load into, and that a call gets when it names none. */
export const DEFAULT_WORKSPACE_ID = "default";

/** 130 random bits, as a valid DNS label. It is the workspace's only key. */
export function newWorkspaceId(): string {
  return `ws-${randomText(26)}`;
}

export function isWorkspaceId(text: string): boolean {
  return /^ws-[a-z0-9]{26}$/.test(text);
}

let lastMockNumber = randomBytes(8).readBigUInt64BE();

/** Each is a random step above the last, so that mocks lie in the database's index in the order in which they load. */
export function newMockId(): string {
  lastMockNumber = BigInt.asUintN(64, lastMockNumber + BigInt(randomInt(1, 2 ** 44)));
  // Unlike a template, joining makes one flat string.
  return ["mock-", lastMockNumber.toString(16).padStart(16, "0")].join("");
}

const PROCESS_TAG = randomText(6);
const MICROSECONDS = Array.from({ length: 1000 }, (_, micro) => micro.toString(36).padStart(2, "0") + PROCESS_TAG);
let last = { ms: 0, prefix: "" };
let lastUs = 0;

/**
 * Ids sort by time as text, and those of different processes do not collide. The time has microseconds, since one
 * caller's calls can reach two processes within a millisecond.
 */
export function newRequestId(nowMs: number): string {
  lastUs = Math.max(Math.floor(nowMs * 1000), lastUs + 1);
  const ms = Math.floor(lastUs / 1000);
  if (ms !== last.ms) last = { ms, prefix: `req-${ms.toString(36).padStart(9, "0")}` };
  return last.prefix + MICROSECONDS[lastUs - ms * 1000];
}
