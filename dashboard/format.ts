import type { CallKind, FieldInfo } from "./api/types.js";

export const KIND_LABELS: Record<CallKind, string> = {
  unary: "Unary",
  server_stream: "Server stream",
  client_stream: "Client stream",
  bidi_stream: "Bidirectional",
};

const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const CLOCK = new Intl.DateTimeFormat("en", { timeStyle: "medium", hourCycle: "h23" });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export const formatNumber = (value: number): string => NUMBER.format(value);
export const formatClock = (ms: number): string => CLOCK.format(ms);
export const formatDate = (time: string): string => DATE.format(new Date(time));
export const plural = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A .proto comment without its hard wraps, but for lists and indented lines, and without Google's link targets. */
export const readableComment = (text: string): string =>
  text.replace(/\[([^\][]+)\]\[[\w.]*\]/g, "$1").replace(/(?<=\S)\n(?![\s*-]|\d+\.)/g, " ");

/** Without its package. */
export const shortType = (type: string): string => type.replace(/^([a-z]\w*\.)+(?=\w)/, "");

/** As a .proto file spells it. */
export function typeLabel({ type, repeated, map_key }: FieldInfo): string {
  const name = shortType(type);
  return map_key ? `map<${map_key}, ${name}>` : repeated ? `repeated ${name}` : name;
}

export function formatDuration(ms: number): string {
  if (ms < 0.1) return "<0.1 ms";
  if (ms < 1000) return `${formatNumber(ms < 10 ? ms : Math.round(ms))} ms`;
  return ms < 60_000 ? `${formatNumber(ms / 1000)} s` : `${formatNumber(ms / 60_000)} min`;
}

export function formatTimeLeft(ms: number): string {
  if (ms < 60_000) return `${Math.max(0, Math.ceil(ms / 1000))} s`;
  const minutes = Math.round(ms / 60_000);
  const hours = Math.floor(minutes / 60);
  if (hours === 0) return `${minutes} min`;
  if (hours < 48) return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
  return hours % 24 ? `${Math.floor(hours / 24)} days ${hours % 24} h` : `${hours / 24} days`;
}

/** The start of a text, as a copy: a mere slice would keep all of a large message in memory. */
export const startOf = (text: string, length: number): string =>
  text.length > length ? structuredClone(text.slice(0, length)) : text;

/** A test of lower-case text, which must hold every word of the query. */
export function searchFor(query: string): (text: string) => boolean {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}
