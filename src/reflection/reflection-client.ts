import type { Client, Metadata, ServiceError } from "@grpc/grpc-js";
import { Code } from "../base/status.js";
import { type ProtoFile, protoFileOf } from "../schema/descriptors/descriptors.js";
import { REFLECTION_SERVICES, type ReflectionRequest, type ReflectionResponse, reflectionCodec } from "./messages.js";

/** Reads another server's schema by reflection, in whichever version it speaks. Failures are grpc-js's own. */
export class ReflectionClient {
  /** All that has been fetched, by name. */
  readonly files = new Map<string, ProtoFile>();
  private services = REFLECTION_SERVICES;

  constructor(
    private readonly client: Client,
    private readonly metadata: Metadata,
    /** Sees the total size of the files after each reply, and throws if that is too much. */
    private readonly checkSize: (bytes: number) => void = () => {},
  ) {}

  async listServices(deadline: number): Promise<string[]> {
    const { listServicesResponse } = await this.ask({ listServices: "*" }, deadline);
    return listServicesResponse?.service?.map(({ name }) => name) ?? [];
  }

  /** Fetches the file that declares a symbol, with all that it imports. False if the server has no such symbol. */
  async fetchSymbol(symbol: string, deadline: number): Promise<boolean> {
    if (!(await this.fetch({ fileContainingSymbol: symbol }, deadline))) return false;
    for (const file of this.files.values()) {
      for (const name of file.imports) if (!this.files.has(name)) await this.fetch({ fileByFilename: name }, deadline);
    }
    return true;
  }

  private async fetch(request: ReflectionRequest, deadline: number): Promise<boolean> {
    const { fileDescriptorResponse } = await this.ask(request, deadline);
    for (const bytes of fileDescriptorResponse?.fileDescriptorProto ?? []) {
      const file = protoFileOf(bytes);
      this.files.set(file.name, file);
    }
    this.checkSize([...this.files.values()].reduce((sum, { bytes }) => sum + bytes.length, 0));
    return fileDescriptorResponse !== undefined;
  }

  private async ask(request: ReflectionRequest, deadline: number): Promise<ReflectionResponse> {
    const [service, ...older] = this.services;
    const path = `/${service}/ServerReflectionInfo`;
    const codec = reflectionCodec();
    try {
      return await new Promise((resolve, reject) => {
        this.client
          .makeBidiStreamRequest(path, codec.request.encode, codec.response.decode, this.metadata, { deadline })
          .on("data", resolve)
          .on("error", reject)
          .on("end", () => setImmediate(resolve, {}))
          .end(request);
      });
    } catch (error) {
      if ((error as ServiceError).code !== Code.UNIMPLEMENTED || older.length === 0) throw error;
      this.services = older;
      return this.ask(request, deadline);
    }
  }
}
