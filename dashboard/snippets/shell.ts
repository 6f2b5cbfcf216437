import { shellQuote } from "../../src/base/shell-quote.js";
import { DESCRIPTORS, type Target } from "./target.js";

const command = (...rows: string[][]): string => rows.map((words) => words.map(shellQuote).join(" ")).join(" \\\n  ");

function grpcurlStart({ usesTls, grpcMetadata }: Target): string[][] {
  return [
    usesTls ? ["grpcurl"] : ["grpcurl", "-plaintext"],
    ...grpcMetadata.map(([name, value]) => ["-H", `${name}: ${value}`]),
  ];
}

export function grpcurl(target: Target): string {
  const { messages, endpoint, method } = target;
  return command(...grpcurlStart(target), ["-d", messages.join(" ")], [endpoint, method.slice(1)]);
}

/** Saves the service's types, for code that has no generated client. */
export function saveDescriptors(target: Target): string {
  return command(
    ...grpcurlStart(target),
    ["-protoset-out", DESCRIPTORS],
    [target.endpoint, "describe", target.service],
  );
}

/** A unary call in the Connect protocol. The HTTP port is shared, so it always needs the id. */
export function curl({ httpUrl, method, workspaceId, metadata, messages }: Target): string {
  const headers = [["workspace-id", workspaceId], ["content-type", "application/json"], ...metadata];
  return command(
    ["curl", httpUrl + method],
    // To curl, a name and a bare colon mean that the header is to be left out.
    ...headers.map(([name, value]) => ["-H", value ? `${name}: ${value}` : `${name};`]),
    ["-d", messages[0] ?? "{}"],
  );
}
