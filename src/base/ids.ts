import { randomBytes, randomUUID } from "node:crypto";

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

export function newMockId(): string {
  const uuid = randomUUID();
  return `mock-${uuid.slice(0, 8)}${uuid.slice(-8)}`;
}

const PROCESS_TAG = randomText(6);
let lastMillisecond = 0;
let lastPrefix = "";
let callsInMillisecond = 0;

/** Ids sort by time as text, and those of different processes do not collide. */
export function newRequestId(nowMs: number): string {
  if (nowMs > lastMillisecond || callsInMillisecond === 36 * 36 - 1) {
    lastMillisecond = Math.max(nowMs, lastMillisecond + 1);
    lastPrefix = `req-${lastMillisecond.toString(36).padStart(9, "0")}`;
    callsInMillisecond = 0;
  }
  return lastPrefix + (callsInMillisecond++).toString(36).padStart(2, "0") + PROCESS_TAG;
}
