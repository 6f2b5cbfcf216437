import { type ErrorCode, StubwireError } from "./errors.js";
import { availableBytes } from "./memory.js";

const KIB = 1024;
const MIB = 1024 * KIB;

const shareOfMemory = (share: number): number => Math.floor((availableBytes() * share) / MIB) * MIB;
/** Both are spent by estimates that run high, which leaves room for all else. */
export const ROOM_FOR_WORKSPACES = shareOfMemory(0.7);
const ROOM_FOR_CALLS = shareOfMemory(0.2);

/** Every limit. The command line makes a flag of each. */
export const LIMITS = {
  maxBodyBytes: { default: 16 * MIB, unit: "bytes", bounds: "size of a control API body" },
  maxMessageBytes: { default: 4 * MIB, unit: "bytes", bounds: "size of a message, after decompression" },
  maxDepth: { default: 32, unit: "levels", bounds: "levels of nesting in a message" },
  maxMocks: { default: 100_000, unit: "mocks", bounds: "mocks in a workspace" },
  maxStoredBytes: { default: 128 * MIB, unit: "bytes", bounds: "size of a workspace's mocks and schema" },
  maxRecords: { default: 1_000_000, unit: "records", bounds: "records in a workspace's data" },
  maxDataBytes: { default: 64 * MIB, unit: "bytes", bounds: "size of a workspace's data" },
  maxCollections: { default: 5000, unit: "collections", bounds: "collections in a workspace's data" },
  maxSchemaBytes: { default: 16 * MIB, unit: "bytes", bounds: "size of a workspace's schema files" },
  maxSchemaFiles: { default: 5000, unit: "files", bounds: "files in a workspace's schema" },
  maxCompileMs: { default: 20_000, unit: "ms", bounds: "time to compile a schema" },
  maxClientStreamBytes: {
    default: 16 * MIB,
    unit: "bytes",
    bounds: "size of a client stream whose messages a mock reads",
  },
  maxSteps: { default: 5_000_000, unit: "steps", bounds: "steps of matching and templating for one call" },
  maxLogCalls: { default: 10_000, unit: "calls", bounds: "calls that a workspace's log keeps" },
  maxLogBytes: { default: 64 * MIB, unit: "bytes", bounds: "size of a workspace's log" },
  maxLoggedMessageBytes: { default: MIB, unit: "bytes", bounds: "size of a message that the log keeps whole" },
  maxReplyMetadataBytes: {
    default: 8 * KIB,
    unit: "bytes",
    bounds: "size of a reply's status, details, headers and trailers",
  },
  maxTtlHours: { default: 168, unit: "hours", bounds: "life of a workspace" },
  maxDelayMs: { default: 600_000, unit: "ms", bounds: "length of a delay" },
  maxWorkspaces: { default: 10_000, unit: "workspaces", bounds: "workspaces alive at once" },
  maxDedicatedPorts: { default: 1000, unit: "dedicated ports", bounds: "dedicated ports open at once" },
  maxWatchers: {
    default: 100,
    unit: "live log readers and waiting verifications",
    bounds: "live log readers and waiting verifications in a workspace",
  },
  maxOpenCalls: { default: 10_000, unit: "open calls", bounds: "open calls in a workspace" },
  maxBufferedBytes: {
    default: Math.min(512 * MIB, ROOM_FOR_CALLS),
    unit: "bytes",
    bounds: "memory for open calls, and for bodies being read",
  },
  maxCachedBytes: {
    default: Math.min(1024 * MIB, ROOM_FOR_WORKSPACES),
    unit: "bytes",
    bounds: "memory for compiled workspaces, by estimate",
  },
  maxConnections: { default: 10_000, unit: "connections", bounds: "connections, on all ports together" },
  maxClientConnections: {
    default: 2000,
    unit: "connections",
    bounds: "connections from one address that is not loopback or a trusted proxy",
  },
  maxRequestsPerMinute: {
    default: 6000,
    unit: "requests a minute",
    bounds: "control API requests from one address that is not loopback",
  },
  maxReceiveMs: { default: 30_000, unit: "ms", bounds: "time allowed to send one request or message" },
  maxIdleMs: {
    default: 600_000,
    unit: "ms",
    bounds: "idle time before a connection closes or a workspace leaves memory",
  },
} as const;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

export const LIMIT_NAMES = Object.keys(LIMITS) as LimitName[];

function limitsFrom(valueFor: (name: LimitName) => number): Limits {
  return Object.fromEntries(LIMIT_NAMES.map((name) => [name, valueFor(name)])) as Limits;
}

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  return limitsFrom((name) => given[name] ?? LIMITS[name].default);
}

/** For what is already stored: lowering a limit must not lock it away. */
export const NO_LIMITS = limitsFrom(() => Number.POSITIVE_INFINITY);

export function flagOf(optionName: string): string {
  return `--${optionName.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Says that something is over a limit, naming the limit's value and its flag. */
export function overLimit(limits: Limits, name: LimitName, subject: string): string {
  return `${subject}, over the limit of ${limits[name]} ${LIMITS[name].unit} (${flagOf(name)})`;
}

/** The refusal of one more than a limit allows. `subject` is as for {@link enforce}. */
export function oneTooMany(limits: Limits, name: LimitName, subject: string): StubwireError {
  const tooMany = `${subject} ${limits[name] + 1} ${LIMITS[name].unit}`;
  return new StubwireError("limit_exceeded", overLimit(limits, name, tooMany));
}

/** Throws when `amount` is over the limit. `subject` completes the sentence "<subject> 12 bytes". */
export function enforce(
  limits: Limits,
  name: LimitName,
  amount: number,
  subject: string,
  { code = "invalid_request", pointer }: { code?: ErrorCode; pointer?: string } = {},
): void {
  if (amount <= limits[name]) return;
  throw new StubwireError(code, overLimit(limits, name, `${subject} ${amount} ${LIMITS[name].unit}`), pointer);
}
