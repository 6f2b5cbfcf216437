// A ptag request is `{args: [...]}`: names never travel, so a mock may supply them.
import type { Shape } from "../catalog.js";
import { invalid } from "../errors.js";
import { isJsonObject, type Json, setOwn } from "../json.js";
import { quote, suggest } from "../text.js";

export function namedArgumentsShape(names: readonly string[], anyJson: Shape): Shape {
  if (new Set(names).size < names.length) throw invalid("args has a name twice", "/args");
  const known = [...names, "args"];
  return {
    ...anyJson,
    field(key, pointer, siblings) {
      if (known.includes(key)) return anyJson.field(key, pointer, siblings);
      const hint = names.length > 0 ? suggest(key, known) : 'name the arguments in "args", or match on the list "args"';
      throw invalid(`No argument is named ${quote(key)}; ${hint}`, pointer);
    },
  };
}

export function nameArguments(names: readonly string[], request: Json): Json {
  if (!isJsonObject(request) || !Array.isArray(request.args)) return request;
  const named = { ...request };
  for (const [index, value] of request.args.slice(0, names.length).entries())
    setOwn(named, names[index] as string, value);
  return named;
}
