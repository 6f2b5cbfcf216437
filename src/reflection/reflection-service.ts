import { invalid } from "../base/errors.js";
import { Code, OK } from "../base/status.js";
import { quote } from "../base/wording.js";
import type { BuiltinService } from "../engine/calls/call-server.js";
import { type ProtoFile, withoutSourceInfo } from "../schema/descriptors/descriptors.js";
import { REFLECTION_SERVICES, type ReflectionRequest, type ReflectionResponse, reflectionCodec } from "./messages.js";
import { WorkspaceDescriptors } from "./workspace-descriptors.js";

/** Clients take 4 MiB. Imports that do not fit they ask for by name; a file that does not fit goes without comments. */
const MAX_REPLY_BYTES = 4_000_000;

/** Answers each request at once, from the workspace as it then is, and ends when the client does. */
const serveReflection: BuiltinService = async (channel, currentWorkspace) => {
  const codec = reflectionCodec();
  const sent = new WeakSet<ProtoFile>();
  for (let bytes = await channel.receive(); bytes; bytes = await channel.receive()) {
    let request: ReflectionRequest;
    try {
      request = codec.request.decode(bytes);
    } catch {
      throw invalid("The message is not a ServerReflectionRequest");
    }
    const response = answer(request, WorkspaceDescriptors.of(await currentWorkspace()), sent);
    await channel.send(codec.response.encode({ originalRequest: request, ...response }));
  }
  channel.end(OK);
};

export const REFLECTION_METHODS: ReadonlyMap<string, BuiltinService> = new Map(
  REFLECTION_SERVICES.map((service) => [`/${service}/ServerReflectionInfo`, serveReflection]),
);

function failure(errorCode: number, errorMessage: string): ReflectionResponse {
  return { errorResponse: { errorCode, errorMessage } };
}

function answer(
  request: ReflectionRequest,
  descriptors: WorkspaceDescriptors,
  sent: WeakSet<ProtoFile>,
): ReflectionResponse {
  const { pool } = descriptors;

  /** The file, always and first; then those of its imports that this stream has not had. */
  function fileResponse(file: ProtoFile | undefined, wanted: string): ReflectionResponse {
    if (!file) return failure(Code.NOT_FOUND, `The workspace has no ${wanted}`);
    const fileDescriptorProto = [file.bytes.length > MAX_REPLY_BYTES ? withoutSourceInfo(file.bytes) : file.bytes];
    let room = MAX_REPLY_BYTES - file.bytes.length;
    sent.add(file);
    for (const imported of pool.withImports([file]).filter((each) => !sent.has(each))) {
      room -= imported.bytes.length;
      if (room < 0) break;
      sent.add(imported);
      fileDescriptorProto.push(imported.bytes);
    }
    return { fileDescriptorResponse: { fileDescriptorProto } };
  }

  const { fileByFilename: name, fileContainingSymbol: symbol, allExtensionNumbersOfType: type } = request;
  if (name !== undefined) return fileResponse(descriptors.file(name), `file ${quote(name)}`);
  if (symbol !== undefined) {
    const fullName = symbol.replace(/^\./, "");
    const file = descriptors.fileWithSymbol(fullName);
    const leftOut = file ? undefined : descriptors.whyLeftOut(fullName);
    // Clients throw away the text of a NOT_FOUND.
    return leftOut ? failure(Code.FAILED_PRECONDITION, leftOut) : fileResponse(file, `symbol ${quote(symbol)}`);
  }
  if (request.fileContainingExtension) {
    const { containingType = "", extensionNumber = 0 } = request.fileContainingExtension;
    const file = pool.extensionsOf(containingType).get(extensionNumber);
    return fileResponse(file, `extension ${extensionNumber} of ${quote(containingType)}`);
  }
  if (type !== undefined) {
    if (!pool.fileWithSymbol(type)) return failure(Code.NOT_FOUND, `The workspace has no type ${quote(type)}`);
    return {
      allExtensionNumbersResponse: { baseTypeName: type, extensionNumber: descriptors.extensionNumbers(type) },
    };
  }
  if (request.listServices === undefined) return failure(Code.INVALID_ARGUMENT, "The request asks for nothing");
  return { listServicesResponse: { service: descriptors.services().map((name) => ({ name })) } };
}
