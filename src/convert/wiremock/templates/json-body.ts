// A body is text to WireMock, so a tag may stand anywhere in its JSON. Here a tag becomes a template in a string, and
// the list or object around a block becomes one expression, which writes that part as text and parses it.
import type { Shape } from "../../../engine/protocol/shape.js";
import {
  concatenation,
  elementShape,
  fieldShape,
  isForText,
  MAX_TEMPLATE_DEPTH,
  noEquivalent,
  type Piece,
  templateOf,
} from "../../dialect/templates.js";
import { jsonTokens, type Token } from "./json-tokens.js";
import { isSection, type Part, piecesOf, type Section } from "./translate.js";
import { orEmpty } from "./values.js";

/** `computed` is one value of JSON, and `nested` a list or an object with its brackets. */
type Item = string | { readonly computed: readonly Piece[] } | { readonly nested: Item[] } | Section<Item[]>;

/** Where in the response the next token stands. */
interface Place {
  /** That of the list or object around it. */
  readonly outer?: Shape;
  readonly depth: number;
  shape?: Shape;
}

const CLOSING: Record<string, string> = { "{": "}", "[": "]" };

/** Gives JSON text. */
export function jsonBodyOf(parts: readonly Part[], shape: Shape, pointer: string): string {
  /** Up to a closing bracket, which it leaves. The next token is the last of `rest`. */
  function itemsOf(rest: Token[], place: Place): Item[] {
    if (place.depth > MAX_TEMPLATE_DEPTH) noEquivalent("JSON that is nested too deeply");
    const items: Item[] = [];
    while (rest.length > 0 && rest.at(-1) !== "}" && rest.at(-1) !== "]") {
      const token = rest.pop() as Token;
      if (token === "{" || token === "[") items.push(nested(token, rest, place));
      else if (typeof token === "string") items.push(token);
      else if ("branches" in token)
        items.push({ ...token, branches: token.branches.map((branch) => allItemsOf(branch, { ...place })) });
      else if (!("quoted" in token)) items.push(stringOf([token], place.shape?.scalar ? place.shape : undefined));
      else if (rest.at(-1) === ":") items.push(keyOf(token.quoted, place));
      else items.push(stringOf(token.quoted, place.shape));
    }
    return items;
  }

  function allItemsOf(tokens: readonly Token[], place: Place): Item[] {
    const rest = [...tokens].reverse();
    const items = itemsOf(rest, place);
    return rest.length === 0 ? items : noEquivalent(`a ${rest.at(-1)} that closes nothing in its block`);
  }

  function nested(opening: string, rest: Token[], { shape: outer, depth }: Place): Item {
    const shape = opening === "[" ? elementShape(outer, pointer) : undefined;
    const items = itemsOf(rest, { outer, shape, depth: depth + 1 });
    const closing = CLOSING[opening] as string;
    return rest.pop() === closing
      ? { nested: [opening, ...items, closing] }
      : noEquivalent(`${opening} without ${closing}`);
  }

  /** Moves the place on to the key's value. */
  function keyOf(key: readonly Part[], place: Place): Item {
    const { outer } = place;
    if (key.every((part) => typeof part === "string")) {
      place.shape = outer?.isAny ? undefined : fieldShape(outer, key.join(""), pointer, {});
      return JSON.stringify(key.join(""));
    }
    place.shape = outer?.declared?.kind === "map" ? outer.declared.value : undefined;
    // A key cannot be a template, so it counts as a block.
    return { branches: [], combine: () => `to_json(${concatenation(piecesOf(key))})` };
  }

  return written(allItemsOf(jsonTokens(parts), { shape, depth: 0 }));
}

/** WireMock parses text into a field of any type, so there a tag that fills its string keeps its type. */
function stringOf(parts: readonly Part[], shape: Shape | undefined): Item {
  const [only, other] = parts;
  const keepsType = typeof only === "object" && !isSection(only) && other === undefined && !isForText(shape);
  return { computed: keepsType ? [{ cel: orEmpty(only) }] : piecesOf(parts) };
}

function written(items: readonly Item[]): string {
  if (items.some((item) => typeof item === "object" && "branches" in item))
    return JSON.stringify(templateOf([{ cel: `bytes(${concatenation(jsonText(items))}).json()` }]));
  const texts = items.map((item) => {
    if (typeof item === "string") return item;
    return "nested" in item
      ? written(item.nested)
      : JSON.stringify(templateOf("computed" in item ? item.computed : []));
  });
  return texts.join(" ");
}

function jsonText(items: readonly Item[]): Piece[] {
  return items.flatMap((item): Piece[] => {
    // As a number, CEL's parser would round it.
    if (typeof item === "string") return [/^-?\d{16,}$/.test(item) ? `"${item}"` : item];
    if ("nested" in item) return jsonText(item.nested);
    if ("branches" in item)
      return [{ cel: item.combine(item.branches.map((branch) => concatenation(jsonText(branch)))) }];
    const isFixed = item.computed.every((piece) => typeof piece === "string");
    return [isFixed ? JSON.stringify(item.computed.join("")) : { cel: `to_json(${concatenation(item.computed)})` }];
  });
}
