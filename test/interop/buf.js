import { tools } from "../package/toolchains.js";
import { run } from "../support/process.js";
import { stdoutOf } from "./clients.js";

export const BUF_PROTOCOLS = ["connect", "grpc", "grpcweb"];

/** Calls with `buf curl`, which learns the types by reflection, and gives the responses. */
export async function bufCurl(url, protocol, requests, { id, flags = [] } = {}) {
  const command = [
    ...[tools.buf.path, "curl", "--protocol", protocol, "--data", "@-", ...flags],
    ...(url.startsWith("http:") ? ["--http2-prior-knowledge"] : []),
    ...(id ? ["--header", `workspace-id: ${id}`, "--reflect-header", "*"] : []),
  ];
  const output = stdoutOf(
    await run([...command, url], { input: requests.map((each) => JSON.stringify(each)).join("\n") }),
  );
  return output.split(/^(?=\{)/m).map((text) => JSON.parse(text));
}
