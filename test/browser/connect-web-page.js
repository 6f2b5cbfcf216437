// The script of a front end. It is bundled, and runs in the browser.
import { createFileRegistry, fromBinary, toJson } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { Code, ConnectError, createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcWebTransport } from "@connectrpc/connect-web";

const TRANSPORTS = { connect: createConnectTransport, "grpc-web": createGrpcWebTransport };

async function loadRegistry() {
  const bytes = await (await fetch("/schema.binpb")).arrayBuffer();
  return createFileRegistry(fromBinary(FileDescriptorSetSchema, new Uint8Array(bytes)));
}

function describeError(error, registry) {
  const refusal = registry.getMessage("library.Refusal");
  return {
    code: Code[error.code],
    message: error.rawMessage,
    details: error.findDetails(refusal).map((detail) => toJson(refusal, detail)),
    metadata: Object.fromEntries(error.metadata),
  };
}

/** Gives `{responses, headers, trailers, error}`. Meanwhile, `window.latest` has what has arrived so far. */
window.call = async ({ protocol, transport, method, request, options }) => {
  const registry = await loadRegistry();
  const service = registry.getService("library.Library");
  const { output, methodKind } = service.method[method];
  const result = { responses: [] };
  window.latest = result;
  try {
    const reply = createClient(service, TRANSPORTS[protocol](transport))[method](request, {
      ...options,
      onHeader: (headers) => Object.assign(result, { headers: Object.fromEntries(headers) }),
      onTrailer: (trailers) => Object.assign(result, { trailers: Object.fromEntries(trailers) }),
    });
    for await (const message of methodKind === "unary" ? [reply] : reply)
      result.responses.push(toJson(output, message));
  } catch (error) {
    result.error = describeError(ConnectError.from(error), registry);
  }
  return result;
};
