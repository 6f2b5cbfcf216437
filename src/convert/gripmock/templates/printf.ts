import { celText, celUsing } from "../../dialect/cel.js";
import { concatenation, noEquivalent, type Piece } from "../../dialect/templates.js";
import { type Differs, type GoValue, integerOf, numberOf, printed, textOfPieces } from "./values.js";

const VERB = /(%[-0]?\d{0,2}(?:\.\d{1,2})?.?)/s;

/** Go's verbs for text and numbers, with a width and a precision. */
export function printf(format: GoValue, values: readonly GoValue[], differs: Differs): GoValue {
  if (typeof format.literal !== "string") noEquivalent("a format that is computed");
  const unused = [...values];
  const pieces = format.literal.split(VERB).map((part, index): Piece => {
    if (index % 2 === 0 || part === "%%") return index % 2 === 0 ? part : "%";
    const [, flag = "", width, precision = "", verb = ""] = /^%([-0]?)(\d*)(\.\d+)?(.?)$/s.exec(part) as string[];
    const piece = formatted(precision + verb, unused.shift() ?? noEquivalent(`${part} without a value`), differs);
    return width ? padded(piece, flag, Number(width)) : piece;
  });
  return unused.length === 0 ? textOfPieces(pieces) : noEquivalent("more values than verbs");
}

function formatted(verb: string, value: GoValue, differs: Differs): Piece {
  if (verb === "v" || verb === "s" || verb === "t") return printed(value, differs);
  if (verb === "q") return { cel: `strings.quote(${concatenation([printed(value, differs)])})` };
  if (!/^([dxXob]|(\.\d+)?[fe])$/.test(verb)) noEquivalent(`the verb %${verb}`);
  const isForFloat = /[fe]$/.test(verb);
  const isHexOfText = /x/i.test(verb) && value.type === "string";
  if (!isHexOfText && value.type !== "unknown" && value.type !== (isForFloat ? "float" : "integer"))
    differs(`This value does not fit %${verb} in Go, which prints a complaint in its place; here it is formatted`);
  const operand = isHexOfText ? value.cel : isForFloat ? numberOf(value) : integerOf(value);
  return { cel: `"%${verb}".format([${operand}])` };
}

function padded(piece: Piece, flag: string, width: number): Piece {
  const filler = celText((flag === "0" ? "0" : " ").repeat(width));
  return {
    cel: celUsing("p", concatenation([piece]), (p) => {
      const padding = `${filler}.substring(math.least(size(${p}), ${width}))`;
      if (flag === "0") return `(${p}.startsWith("-") ? "-" + ${padding} + ${p}.substring(1) : ${padding} + ${p})`;
      return flag === "-" ? `(${p} + ${padding})` : `(${padding} + ${p})`;
    }),
  };
}
