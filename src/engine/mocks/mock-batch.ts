import { checkPart, invalid } from "../../base/errors.js";
import { newMockId } from "../../base/ids.js";
import { stringifyJson } from "../../base/json.js";
import { enforce, type Limits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import type { Spellings } from "../../base/spellings.js";
import { gatherWarnings, type Warn } from "../../base/warn.js";
import { quote } from "../../base/wording.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { Catalog } from "../protocol/catalog.js";
import { isWildcard } from "../protocol/protocol.js";
import { impliesStream } from "../replies/reply-plan.js";
import { keepText } from "./keep-text.js";
import { checkedMock, type Mock, type MockRecord } from "./mock.js";
import { MockMemory } from "./mock-memory.js";
import type { MockSet } from "./mock-set.js";
import type { MockSpec } from "./mock-spec.js";
import { NamesInUse } from "./names-in-use.js";

type Identity = Pick<MockRecord, "id" | "position" | "createdAt">;

/** Where a mock comes from. */
export interface Origin {
  /** Those of its document. */
  readonly spellings?: Spellings;
  /** Hears of what is probably a mistake, with its place in the document. */
  readonly warn?: Warn;
}

/** New mocks, each checked against the existing ones and the others of the batch. It changes nothing itself. */
export class MockBatch {
  private readonly kinds = new Map<string, CallKind>();
  private readonly names = new NamesInUse();
  private readonly createdAt = Date.now();
  private readonly memory: MockMemory;
  private lastPosition: number;
  private count: number;
  private bytes: number;

  constructor(
    private readonly existing: MockSet,
    private readonly catalog: Catalog,
    private readonly limits: Limits,
    private readonly room?: Room,
  ) {
    this.memory = new MockMemory(existing.memory);
    this.lastPosition = existing.lastPosition;
    this.count = existing.size;
    this.bytes = existing.bytes + catalog.bytes;
  }

  /** `pointer` is the mock's place in the user's document. */
  add(given: MockSpec, pointer: string, origin: Origin = {}): Mock {
    const identity = this.nextIdentity();
    return this.admit(pointer, () => this.compile(this.read(given, origin), identity), origin);
  }

  /** Adds one that was stored before. */
  restore({ spec, kind }: Pick<MockRecord, "spec" | "kind">): Mock {
    return this.admit("", () => this.compile(spec, this.nextIdentity(), kind));
  }

  replace(replaced: Mock, given: MockSpec, origin: Origin = {}): Mock {
    this.count--;
    this.bytes -= replaced.bytes;
    return this.admit("", () => this.compile(this.read(given, origin), replaced), origin);
  }

  /** Takes a mock that was made for another schema. It keeps its kind, unless this schema has a say. */
  carryOver(mock: Mock): Mock {
    return this.admit("", () => this.compile(mock.spec, mock, mock.kind));
  }

  private nextIdentity(): Identity {
    return { id: newMockId(), position: ++this.lastPosition, createdAt: this.createdAt };
  }

  private admit(pointer: string, compile: () => Mock, origin?: Origin): Mock {
    const mock = gatherWarnings(origin?.warn, () => checkPart("invalid_mock", pointer, compile));
    this.count++;
    this.bytes += mock.bytes;
    enforce(this.limits, "maxMocks", this.count, "The workspace would hold", { code: "limit_exceeded" });
    enforce(this.limits, "maxStoredBytes", this.bytes, "The workspace would hold", { code: "too_large" });
    this.room?.take(this.memory.add(mock));
    this.kinds.set(mock.spec.method, mock.kind);
    return mock;
  }

  /** What a user wrote, as it is stored. */
  private read(given: MockSpec, { spellings }: Origin): MockSpec {
    return this.normalize(spellings ? keepText(given, spellings, this.catalog) : given);
  }

  private normalize(given: MockSpec): MockSpec {
    const { mock_id: _id, call_count: _count, created_at: _time, warnings: _warnings, ...spec } = given;
    if (spec.protocol !== undefined) spec.protocol = spec.protocol.toLowerCase();
    const protocol = this.catalog.protocolNamed(spec.protocol, "/protocol");
    const owner = this.catalog.protocolOf(spec.method);
    if (spec.protocol === undefined && owner.textFiles)
      throw invalid(`A mock of ${quote(spec.method)} needs "protocol": "${owner.name}"`, "/method");
    const method = protocol.methodOfMock(spec, this.catalog);
    // From here on, the name alone says whose method it is.
    if (this.catalog.protocolOf(method) === protocol) return { ...spec, method };
    throw invalid(`${quote(method)} is not the name of a ${protocol.name} method`, "/method");
  }

  private compile(spec: MockSpec, { id, position, createdAt }: Identity, earlierKind?: CallKind): Mock {
    if (!this.kinds.has(spec.method)) this.checkName(spec.method);
    const kind = this.kindOf(spec, id, earlierKind);
    const bytes = Buffer.byteLength(stringifyJson(spec));
    return checkedMock({ id, position, createdAt, kind, spec, bytes }, this.catalog, this.limits);
  }

  private checkName(method: string): void {
    this.catalog.checkMockable(method, "/method");
    if (isWildcard(method)) return;
    const protocol = this.catalog.protocolOf(method);
    for (const names of [this.existing.names, this.names]) names.of(protocol)?.checkFree(method, "/method");
    this.names.of(protocol)?.add(method);
  }

  private kindOf(spec: MockSpec, id: string, earlierKind: CallKind | undefined): CallKind {
    // The methods that a wildcard covers have kinds of their own.
    if (isWildcard(spec.method)) return spec.kind ?? impliedKind(spec);
    const declared = this.catalog.codec(spec.method).kind;
    const shared = declared ?? earlierKind ?? this.kinds.get(spec.method) ?? this.existing.kindOf(spec.method, id);
    const kind = spec.kind ?? shared ?? impliedKind(spec);
    if (shared && kind !== shared) {
      const source = declared ? "its schema" : "its other mocks";
      throw invalid(`This mock is ${kind}, but ${spec.method} is ${shared} in ${source}`, "/kind");
    }
    return kind;
  }
}

function impliedKind(spec: MockSpec): CallKind {
  if (spec.on_open) return "bidi_stream";
  if (spec.match_stream) return "client_stream";
  return impliesStream(spec) ? "server_stream" : "unary";
}
