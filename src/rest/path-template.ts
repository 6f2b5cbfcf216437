// The path templates of google/api/http.proto, such as `/v1/{name=shelves/*}/books:search`.
import { invalid } from "../base/errors.js";
import { quote } from "../base/wording.js";

export const ONE = Symbol("*");
export const ANY = Symbol("**");
export type Segment = string | typeof ONE | typeof ANY;

interface Variable {
  readonly fieldPath: string;
  /** Its segments are those from `start` up to, but not including, `end`. */
  readonly start: number;
  readonly end: number;
}

/** A request's path, cut at its slashes. */
export interface RequestPath {
  /** As they were sent. */
  readonly raw: readonly string[];
  readonly decoded: readonly string[];
  /** Set if the last segment has a colon: what follows it, and the path without that. */
  readonly custom?: { readonly verb: string; readonly path: RequestPath };
}

const MAX_TEMPLATE_LENGTH = 1000;
const PART = /\/(?:\{([A-Za-z_][\w.]*)(?:=([^{}]+))?\}|([^/{}:]+(?::[^/{}:]*)*(?=\/)|[^/{}:]+))/y;

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid(`${quote(text)} has a % that is not part of an escape of UTF-8 text`);
  }
}

/** Throws for a malformed escape. */
export function splitPath(path: string): RequestPath {
  const split = (text: string): RequestPath => {
    const raw = text.slice(1).split("/");
    return { raw, decoded: raw.map(percentDecoded) };
  };
  const colon = path.indexOf(":", path.lastIndexOf("/")) < 0 ? -1 : path.lastIndexOf(":");
  if (colon < 0) return split(path);
  return { ...split(path), custom: { verb: percentDecoded(path.slice(colon + 1)), path: split(path.slice(0, colon)) } };
}

export class PathTemplate {
  readonly segments: Segment[] = [];
  readonly variables: Variable[] = [];
  /** What follows its colon, if it has one. */
  readonly verb: string | undefined;
  private readonly anyAt: number;

  /** Throws if it is malformed. */
  constructor(readonly text: string) {
    if (text.length > MAX_TEMPLATE_LENGTH) throw invalid(`it is over ${MAX_TEMPLATE_LENGTH} characters long`);
    const rest = this.readSegments();
    if (this.segments.length === 0 || !/^(:[^/{}:]+)?$/.test(rest))
      throw invalid(`it is not a path template from ${quote(rest)} on`);
    this.verb = rest === "" ? undefined : percentDecoded(rest.slice(1));
    this.anyAt = this.segments.indexOf(ANY);
    if (this.segments.lastIndexOf(ANY) !== this.anyAt) throw invalid("it has ** twice");
  }

  /** Of two templates that take this path, the more specific has the greater rank. */
  rankFor(path: RequestPath): string {
    const ranks = this.segments.map((segment): string =>
      segment === ANY ? `0${this.fitOfAny(path)}` : segment === ONE ? "2" : "3",
    );
    // An end outranks a `**` that would match nothing.
    return `${this.verb === undefined ? 0 : 1}${ranks.join("")}1`;
  }

  /**
   * Firestore has both `{name=…/documents/*\/**}` and `{parent=…/documents/*\/**}/{collection_id}`. Resource names are
   * pairs of a collection and an id, so the wildcards that take an even number of segments are the ones that are meant.
   */
  private fitOfAny(path: RequestPath): number {
    const { segments, anyAt } = this;
    const isName = (segment: Segment): boolean => typeof segment === "string";
    if (segments.slice(anyAt).some(isName)) return 2;
    const end = this.variables.find((variable) => variable.start <= anyAt && anyAt < variable.end)?.end ?? anyAt + 1;
    const spare = this.withoutVerb(path).decoded.length - segments.length;
    return Number((end + spare - segments.findLastIndex(isName) - 1) % 2 === 0);
  }

  takes(given: RequestPath): boolean {
    if (this.verb !== undefined && this.verb !== given.custom?.verb) return false;
    const { decoded } = this.withoutVerb(given);
    const spare = decoded.length - this.segments.length;
    if (this.anyAt < 0 ? spare !== 0 : spare < -1) return false;
    return this.segments.every(
      (segment, index) => typeof segment !== "string" || segment === decoded[this.placeOf(index, spare)],
    );
  }

  /** The text of each variable, in a path that this template takes. */
  capture(given: RequestPath): [fieldPath: string, text: string][] {
    const { raw, decoded } = this.withoutVerb(given);
    const spare = raw.length - this.segments.length;
    return this.variables.map(({ fieldPath, start, end }) => {
      const [from, to] = [this.placeOf(start, spare), this.placeOf(end, spare)];
      if (end - start === 1 && start !== this.anyAt) return [fieldPath, decoded[from] as string];
      // Among several segments, an escaped slash must stay apart from a real one.
      return [
        fieldPath,
        percentDecoded(
          raw
            .slice(from, to)
            .join("/")
            .replace(/%(?=2f)/gi, "%25"),
        ),
      ];
    });
  }

  private withoutVerb(path: RequestPath): RequestPath {
    return this.verb !== undefined && path.custom ? path.custom.path : path;
  }

  /** http.proto wants `**` last, but Google's own APIs put segments after it. */
  private placeOf(index: number, spare: number): number {
    return this.anyAt >= 0 && index > this.anyAt ? index + spare : index;
  }

  /** Gives what is left of the text. */
  private readSegments(): string {
    const { text, segments } = this;
    let position = 0;
    for (;;) {
      PART.lastIndex = position;
      const [part, fieldPath, inner = "*", literal] = PART.exec(text) ?? [];
      if (part === undefined && text.slice(position) !== "/") return text.slice(position);
      if (part === undefined) {
        segments.push("");
        return "";
      }
      position += part.length;
      const start = segments.length;
      for (const name of (literal ?? inner).split("/")) {
        if (name === "") throw invalid("it has an empty segment");
        segments.push(name === "*" ? ONE : name === "**" ? ANY : percentDecoded(name));
      }
      if (fieldPath) this.variables.push({ fieldPath, start, end: segments.length });
    }
  }
}
