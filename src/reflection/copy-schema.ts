import { createSecureContext } from "node:tls";
import { Client, credentials, Metadata, type ServiceError } from "@grpc/grpc-js";
import { StubwireError } from "../base/errors.js";
import { enforce, type Limits } from "../base/limits.js";
import { Code } from "../base/status.js";
import { shorten } from "../base/wording.js";
import type { UpstreamSpec, Upstreams } from "../engine/protocol/upstream.js";
import { HEALTH_SERVICE } from "../schema/proto-schema.js";
import { compiledFile, type UploadedFile } from "../schema/sources/uploaded-file.js";
import { REFLECTION_SERVICES } from "./messages.js";
import { ReflectionClient } from "./reflection-client.js";

/** The files of all of an upstream's services, but for those that this server has of its own. */
export async function copySchema(
  { upstream, tls }: UpstreamSpec,
  upstreams: Upstreams,
  limits: Limits,
): Promise<UploadedFile[]> {
  upstreams.checkAllowed(upstream);
  // It must trust what forwarded calls trust. grpc-js's default lets a variable of its own replace Node's authorities.
  const security = tls ? credentials.createFromSecureContext(createSecureContext()) : credentials.createInsecure();
  const client = new Client(`dns:///${upstream}`, security, {
    "grpc.max_receive_message_length": limits.maxSchemaBytes,
    "grpc.use_local_subchannel_pool": 1,
    // Neither a proxy from the environment nor a DNS record may send it anywhere else.
    "grpc.enable_http_proxy": 0,
    "grpc.service_config_disable_resolution": 1,
  });
  const reflection = new ReflectionClient(client, new Metadata(), (bytes) =>
    enforce(limits, "maxSchemaBytes", bytes, "The schema is", { code: "too_large" }),
  );
  const deadline = Date.now() + limits.maxCompileMs;
  try {
    const services = (await reflection.listServices(deadline)).filter(
      (name) => name !== HEALTH_SERVICE && !REFLECTION_SERVICES.includes(name),
    );
    for (const service of services) {
      if (!(await reflection.fetchSymbol(service, deadline)))
        throw new Error(`it lists ${service}, but does not describe it`);
    }
  } catch (error) {
    if (error instanceof StubwireError) throw error;
    const { code, details, message } = error as ServiceError;
    const cause =
      code === Code.UNIMPLEMENTED
        ? "it does not serve reflection; upload its .proto files"
        : shorten(details ?? message, 300);
    throw new StubwireError("upstream_failed", `Cannot copy the schema of ${upstream}: ${cause}`);
  } finally {
    client.close();
  }
  return Array.from(reflection.files.values(), ({ name, bytes }) => compiledFile(name, bytes));
}
