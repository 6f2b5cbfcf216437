import { invalid } from "../base/errors.js";
import { isJsonObject, setOwn } from "../base/json.js";
import { quote, suggest } from "../base/wording.js";
import type { NamedArguments } from "../engine/protocol/protocol.js";
import { ANY_SHAPE } from "../engine/protocol/shape.js";

/** A request is `{args: [...]}`: names never travel, so a mock may supply them. */
export function nameArguments(names: readonly string[]): NamedArguments {
  if (new Set(names).size < names.length) throw invalid("args has a name twice", "/args");
  const known = [...names, "args"];
  return {
    shape: {
      ...ANY_SHAPE,
      field(key, pointer, siblings) {
        if (known.includes(key)) return ANY_SHAPE.field(key, pointer, siblings);
        const hint =
          names.length > 0 ? suggest(key, known) : 'name the arguments in "args", or match on the list "args"';
        throw invalid(`No argument is named ${quote(key)}; ${hint}`, pointer);
      },
    },
    apply(request) {
      if (!isJsonObject(request) || !Array.isArray(request.args)) return request;
      const named = { ...request };
      for (const [index, value] of request.args.slice(0, names.length).entries())
        setOwn(named, names[index] as string, value);
      return named;
    },
  };
}
