import { counted } from "../../base/wording.js";
import type { CallLog, StoredEntry } from "../log/call-log.js";
import { isMiss } from "../log/is-miss.js";
import { becauseOf, type Doubt } from "./doubts.js";
import { reportWithMisses } from "./report.js";
import type { Verification } from "./verify-spec.js";

const MISSES_SHOWN = 5;

export async function verifyNoMisses(workspaceId: string, log: CallLog): Promise<Verification> {
  const reading = await log.read(workspaceId, { matched: false });
  // The first miss is the likeliest cause of the others, and the log gives the newest first.
  const oldest: StoredEntry[] = [];
  let count = 0;
  for await (const entry of reading.entries) {
    if (!isMiss(entry.summary())) continue;
    count++;
    oldest.unshift(entry);
    oldest.splice(MISSES_SHOWN);
  }
  if (count > 0) {
    const message = `${counted(count, "call")} matched no mock`;
    const misses = await Promise.all(oldest.map((entry) => entry.parse()));
    return { ok: false, count, message, report: reportWithMisses(message, misses) };
  }
  const doubts: Doubt[] = [];
  if (reading.hasGap) doubts.push("gap");
  if ((await reading.dropped()) > 0) doubts.push("dropped");
  if (doubts.length === 0) return { ok: true, count };
  const message = `The log has no miss. ${becauseOf(doubts)}`;
  return { ok: false, count, message, report: message, uncertain: true };
}
