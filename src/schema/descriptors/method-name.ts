import { invalid } from "../../base/errors.js";
import { quote } from "../../base/wording.js";

const METHOD = /^\/?([A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)[/.]([A-Za-z_]\w*)$/;
const MAX_METHOD_LENGTH = 500;

/** Any accepted spelling of a method as its path, `/pkg.Service/Method`. */
export function methodPath(spelling: string, pointer: string): string {
  const parts = spelling.length > MAX_METHOD_LENGTH ? null : METHOD.exec(spelling);
  if (!parts) {
    throw invalid(
      `method must look like /package.Service/Method, in at most ${MAX_METHOD_LENGTH} letters, digits and _, ` +
        `but is ${quote(spelling)}`,
      pointer,
    );
  }
  return `/${parts[1]}/${parts[2]}`;
}

export function splitMethod(path: string): { service: string; name: string } {
  const slash = path.lastIndexOf("/");
  return { service: path.slice(1, slash), name: path.slice(slash + 1) };
}

/** `a.b.C` gives `a` and `a.b`. */
export function enclosingNames(fullName: string): string[] {
  const parts = fullName.split(".");
  return parts.slice(1).map((_, last) => parts.slice(0, last + 1).join("."));
}
