import { invalid } from "./errors.js";
import { quote } from "./text.js";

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

/** A ptag mock's method is a Python function's name, which no path can be mistaken for. */
export function isPtagFunction(method: string): boolean {
  return /^[\p{ID_Start}_]\p{ID_Continue}{0,199}$/u.test(method);
}

/** How the log and the mocks spell a method that a user asks about, of either protocol. */
export function resolveMethod(spelling: string, catalog: { qualify(path: string): string }, pointer: string): string {
  return isPtagFunction(spelling) ? spelling : catalog.qualify(methodPath(spelling, pointer));
}

export const ANY_METHOD = "*";

export function isWildcard(method: string): boolean {
  return method.endsWith("*");
}

/** `*`, or any spelling of a service's wildcard as `/pkg.Service/*`. */
export function wildcardPath(spelling: string, pointer: string): string {
  return spelling === ANY_METHOD
    ? spelling
    : methodPath(spelling.replace(/(?<=[/.])\*$/, "_"), pointer).replace(/_$/, "*");
}
