// The stub inside an `upsert`. Its templates are filled in from the call that adds it, even those in its rules.
import { createHash } from "node:crypto";
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, pointerTo, stringifyJson } from "../../base/json.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import { celAnd, celMember } from "../dialect/cel.js";
import type { StubContext } from "../dialect/context.js";
import { Spot } from "../dialect/spot.js";
import { isTemplate } from "./templates/syntax.js";
import type { GoTemplates } from "./templates/templates.js";
import { findRecord, placeholder, type Upserted } from "./v3-records.js";

/** The places where a value that only a call can tell has an equivalent. */
const IN_REPLY = /^\/(effects\/|output\/(data|stream|error|headers|trailers|delay)(\/|$))/;
const IN_RULE = /^\/(input|headers)\/(?:equals|contains)\/[^/]+$/;

interface Compared {
  readonly isHeader: boolean;
  readonly key: string;
  readonly pointer: string;
  readonly index: number;
}

export class Upsert {
  /** With placeholders for its templates. */
  readonly stub: Json;
  /** The same for the same stub, so that files which are imported one by one cannot clash. */
  readonly name: string;
  /** Templates of Stubwire's. */
  readonly values: string[] = [];
  private readonly compared: Compared[] = [];

  constructor(
    stub: JsonObject,
    private readonly templates: GoTemplates,
    private readonly pointer: string,
  ) {
    this.name = createHash("sha256").update(stringifyJson(stub)).digest("hex").slice(0, 12);
    this.stub = this.extract(stub, "", "");
  }

  get hasComputedRules(): boolean {
    return this.compared.length > 0;
  }

  /** Pointers are within the stub. */
  finder(key: string | undefined, codec: MethodCodec, context: StubContext): Upserted {
    const sides = this.compared.map((compared) => ({ ...compared, ...textInCall(compared, codec, context) }));
    const fits = (values: string): string =>
      celAnd(...sides.map(({ isSet, text, index }) => celAnd(isSet, `${text} == ${values}[${index}]`)));
    return { ...findRecord(this.name, key, fits), hasValues: this.values.length > 0 };
  }

  private extract(value: Json, at: string, key: string): Json {
    if (Array.isArray(value)) return value.map((item, index) => this.extract(item, pointerTo(at, index), ""));
    if (isJsonObject(value)) return mapValues(value, (member, name) => this.extract(member, pointerTo(at, name), name));
    if (typeof value !== "string" || !isTemplate(value)) return value;
    const template = this.templates.asText(value, this.pointer + at);
    if (!hasExpression(template)) return template;
    const index = this.values.push(template) - 1;
    const [, block] = IN_RULE.exec(at) ?? [];
    if (block) this.compared.push({ isHeader: block === "headers", key, pointer: at, index });
    else if (!IN_REPLY.test(at))
      throw invalid(
        "A template here has no equivalent, only in a reply and directly under equals or contains",
        this.pointer + at,
      );
    return placeholder(index);
  }
}

function textInCall(
  { isHeader, key, pointer }: Compared,
  codec: MethodCodec,
  { warn }: StubContext,
): { isSet?: string; text: string } {
  if (isHeader) {
    const { value, isSet } = celMember("metadata", key.toLowerCase(), false);
    return { isSet, text: `[${value}].flatten().join(";")` };
  }
  const { cel, shape } = Spot.request(codec, pointer.slice(0, pointer.lastIndexOf("/"))).field(key);
  if (cel === null || shape?.wellKnown || shape?.allFields || typeof shape?.zero === "object")
    throw invalid("A template in a rule has an equivalent only for a plain field of one message", pointer);
  if (shape?.scalar === "integer" || shape?.scalar === "number" || shape?.zero === false)
    warn("A template gives text and this field is none, so this never matched there; here it can", pointer);
  return { text: `string(${cel})` };
}
