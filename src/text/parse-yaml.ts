import { type Document, isMap, LineCounter, parseAllDocuments, Scalar, visit } from "yaml";
import { messageOf, StubwireError } from "../base/errors.js";
import { type Json, type JsonObject, setOwn } from "../base/json.js";
import { noteSpelling, type Spelling, type Spellings } from "../base/spellings.js";
import { shorten } from "../base/wording.js";
import { TextError } from "./encodings.js";
import { type ParseOptions, tooDeep } from "./parse-json.js";
import { slipIn, yamlError } from "./yaml-causes.js";

/** Stands in a scalar's place, so that its spelling follows it through aliases and merges. */
class Spelt {
  constructor(
    readonly value: unknown,
    readonly spelling: Spelling,
  ) {}
}

/** YAML 1.2 as the JSON it stands for. Several documents make one list. `spellings` gets each number and boolean. */
export function parseYaml(source: string, options: ParseOptions, spellings?: Spellings): Json {
  const text = source.replace(/\r(?!\n)/g, "\n");
  const lineCounter = new LineCounter();
  const documents = parseAllDocuments(text, {
    intAsBigInt: true,
    merge: true,
    stringKeys: true,
    prettyErrors: false,
    lineCounter,
  });

  function markScalar(node: Scalar): void {
    const { value, source = "", tag } = node;
    if (typeof value !== "bigint" && typeof value !== "number" && typeof value !== "boolean") return;
    // A leading zero marks a code, such as a postcode, that a number would change.
    const hasLeadingZero = typeof value === "bigint" && /^[+-]?0\d/.test(source);
    if (!hasLeadingZero && (typeof value !== "number" || Number.isFinite(value))) {
      if (spellings && !tag) node.value = new Spelt(value, { text: source });
      return;
    }
    const problem = `${shorten(source, 80)} is not a JSON number; quote it`;
    const offset = node.range?.[0] ?? 0;
    if (!spellings) throw new TextError(problem, text, offset);
    const { line, col } = lineCounter.linePos(offset);
    // A file's problems get their place from the file.
    const onlyText = options.lenient ? problem : `${problem} at line ${line}, column ${col}`;
    node.value = new Spelt(0, { text: source, onlyText });
  }

  function mark(document: Document): void {
    visit(document, {
      Scalar: (_key, node) => markScalar(node),
      Pair(_key, pair, path) {
        const parent = path.at(-1);
        const slip = spellings && slipIn(pair, isMap(parent) && parent.flow === true, text);
        if (slip) pair.value = new Scalar(new Spelt(null, { slip }));
      },
    });
  }

  function toJson(value: unknown, depth: number): Json {
    if (value instanceof Spelt) return toJson(value.value, depth);
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (typeof value === "string" && !value.isWellFormed()) throw new Error("a string holds half of a surrogate pair");
    if (typeof value !== "object" || value === null) return value as Json;
    const problem = tooDeep(depth, options);
    if (problem) throw new Error(problem);
    const isList = Array.isArray(value);
    if (!isList && Object.getPrototypeOf(value) !== Object.prototype)
      throw new Error("a tagged value has no JSON form");
    const json = isList ? [] : {};
    for (const [key, member] of Object.entries(value)) {
      setOwn(json as JsonObject, toJson(key, depth) as string, toJson(member, depth + 1));
      if (spellings && member instanceof Spelt) noteSpelling(spellings, json, key, member.spelling);
    }
    return json;
  }

  const values = documents.map((document) => {
    const error = yamlError(document, text);
    if (error) throw error;
    mark(document);
    try {
      return toJson(document.toJS({ maxAliasCount: 10_000 }), 1);
    } catch (error) {
      throw new StubwireError("invalid_body", `Invalid YAML: ${messageOf(error)}`);
    }
  });
  const present = values.filter((value) => value !== null);
  return present.length > 1 ? present.flat() : (present[0] ?? null);
}
