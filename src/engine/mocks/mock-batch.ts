import type { CallKind, Catalog } from "../catalog.js";
import { checkPart, invalid } from "../errors.js";
import { newMockId } from "../ids.js";
import { stringifyJson } from "../json.js";
import { enforce, type Limits } from "../limits.js";
import { methodPath } from "../method-name.js";
import { quote } from "../text.js";
import { compileMock, type Mock } from "./mock.js";
import type { MockSet } from "./mock-set.js";
import type { MockSpec } from "./mock-spec.js";
import { ServiceNames } from "./service-names.js";

/** New mocks, each checked against the existing ones and the others of the batch. It changes nothing itself. */
export class MockBatch {
  readonly mocks: Mock[] = [];
  private readonly kinds = new Map<string, CallKind>();
  private readonly serviceNames = new ServiceNames();
  private readonly createdAt = Date.now();
  private count: number;
  private bytes: number;

  constructor(
    private readonly existing: MockSet,
    private readonly catalog: Catalog,
    private readonly limits: Limits,
  ) {
    this.count = existing.size;
    this.bytes = existing.bytes;
  }

  /** `pointer` is the mock's place in the user's document. */
  add(given: MockSpec, pointer: string, replaced?: Mock): Mock {
    const mock = checkPart("invalid_mock", pointer, () => this.compile(given, replaced));
    this.count += replaced ? 0 : 1;
    this.bytes += mock.bytes - (replaced?.bytes ?? 0);
    enforce(this.limits, "maxMocks", this.count, "The workspace would hold", { code: "limit_exceeded" });
    enforce(this.limits, "maxStoredBytes", this.bytes, "The workspace would hold", { code: "too_large" });
    this.kinds.set(mock.spec.method, mock.kind);
    this.mocks.push(mock);
    return mock;
  }

  private compile(given: MockSpec, replaced: Mock | undefined): Mock {
    const spec = normalize(given);
    if (!this.kinds.has(spec.method)) this.checkName(spec.method);
    const record = {
      id: replaced?.id ?? newMockId(),
      position: replaced?.position ?? this.existing.lastPosition + this.mocks.length + 1,
      createdAt: replaced?.createdAt ?? this.createdAt,
      kind: this.kindOf(spec, replaced),
      spec,
      bytes: Buffer.byteLength(stringifyJson(spec)),
    };
    return compileMock(record, this.catalog, this.limits);
  }

  private checkName(method: string): void {
    this.catalog.checkMockable(method, "/method");
    const clash = this.existing.serviceNames.clash(method) ?? this.serviceNames.clash(method);
    if (clash) throw invalid(`${clash} would name both a service and a package, which protobuf forbids`, "/method");
    this.serviceNames.add(method);
  }

  private kindOf(spec: MockSpec, replaced: Mock | undefined): CallKind {
    const declared = this.catalog.codec(spec.method).kind;
    const shared = declared ?? this.kinds.get(spec.method) ?? this.existing.kindOf(spec.method, replaced);
    const kind = spec.kind ?? shared ?? "unary";
    if (shared && kind !== shared) {
      const source = declared ? "its schema" : "its other mocks";
      throw invalid(`This mock is ${kind}, but ${spec.method} is ${shared} in ${source}`, "/kind");
    }
    return kind;
  }
}

function normalize({ mock_id: _id, call_count: _count, created_at: _time, ...spec }: MockSpec): MockSpec {
  if (spec.protocol !== undefined) {
    if (spec.protocol.toLowerCase() !== "grpc") {
      throw invalid(`protocol must be "grpc", but is ${quote(spec.protocol)}`, "/protocol");
    }
    spec.protocol = spec.protocol.toLowerCase();
  }
  spec.method = methodPath(spec.method, "/method");
  return spec;
}
