import { invalid } from "../base/errors.js";
import { quote } from "../base/wording.js";
import { ANY_METHOD, isWildcard, type Protocol } from "../engine/protocol/protocol.js";
import { TEXT_FILES } from "../schema/imports/file-names.js";
import { isPortmapper, OncMethods } from "./methods.js";
import { ONC_ERRORS } from "./refusals.js";

const EVERY_PROGRAM = "*/*/*";
const METHOD = /^(\w+\/\w+\/(\w+|\*)|(\w+|\*)\/\*\/\*)$/;

const language = () => import("./language/schema-files.js");

/** ONC RPC, or Sun RPC. The reader of its schemas, and `wire`, are loaded on first use. */
export const ONC: Protocol<OncMethods> = {
  name: "onc",
  owns: (method) => METHOD.test(method),
  normalize(spelling, pointer) {
    if (isWildcard(spelling)) throw invalid(`Give one procedure, not the wildcard ${quote(spelling)}`, pointer);
    return spelling;
  },
  methodOfMock({ method: given, proxy }, catalog) {
    if (proxy?.tls) throw invalid("ONC RPC has no TLS here", "/proxy/tls");
    const method = given === ANY_METHOD ? EVERY_PROGRAM : given.replace(/^\w+\/\*$/, "$&/*");
    if (METHOD.test(method)) return catalog.qualify(method);
    throw invalid(`For onc, method is PROGRAM/VERSION/PROCEDURE, by name or number, not ${quote(given)}`, "/method");
  },
  wildcardsOver(method) {
    if (!METHOD.test(method)) return [];
    const [program, version] = method.split("/");
    // A client that asks for a port must get this one, and not an upstream's.
    return [`${program}/${version}/*`, `${program}/*/*`, ...(isPortmapper(method) ? [] : [EVERY_PROGRAM])];
  },
  serviceOf: (method) => method.slice(0, method.lastIndexOf("/")),
  errors: ONC_ERRORS,
  faults: ["hang", "close_connection", "malformed_message"],
  lacksReplyMetadata: true,
  textFiles: { names: TEXT_FILES, check: async (files) => (await language()).checkFiles(files) },
  withoutSchema: OncMethods.EMPTY,
  async load(files) {
    const textLength = files.reduce((sum, { source }) => sum + (source?.length ?? 0), 0);
    return new OncMethods(
      await (await language()).programsOf(files),
      files.map(({ name }) => name),
      textLength,
    );
  },
};
