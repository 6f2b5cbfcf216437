import { StubwireError } from "../base/errors.js";
import { quote } from "../base/wording.js";

/** Says where in a text something is wrong. */
export class TextError extends StubwireError {
  readonly line: number;
  readonly column: number;

  constructor(
    readonly problem: string,
    text: string,
    offset: number,
  ) {
    const { line, column } = positionAt(text, offset);
    super("invalid_body", `${problem} at line ${line}, column ${column}`);
    this.line = line;
    this.column = column;
  }
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/** Bytes as text: by their byte-order mark, else UTF-16 by its zero bytes, else the declared charset, else UTF-8. */
export function decodeText(bytes: Uint8Array, declaredCharset?: string): string {
  const encoding = markedEncoding(bytes) ?? declaredCharset ?? "utf-8";
  if (encoding === "utf-32") throw new StubwireError("invalid_body", "The text is UTF-32; save it as UTF-8");
  try {
    // Files that were joined or converted can carry the mark twice.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, "");
  } catch (error) {
    if (error instanceof RangeError) throw new StubwireError("invalid_body", `Unknown charset ${quote(encoding)}`);
    const lossy = new TextDecoder(encoding).decode(bytes);
    const problem = `Save the text as UTF-8: it has a byte that is not valid ${encoding.toUpperCase()}`;
    throw new TextError(problem, lossy, lossy.indexOf("\uFFFD"));
  }
}

function markedEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return "utf-32";
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}
