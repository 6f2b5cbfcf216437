// The real clients, as functions.
//
// A target is `{endpoint, id?}`, such as a workspace from the control API; its id travels as `workspace-id`.
// Each `…Call(target, method, request, options)` gives `{response, code, message}`, and a failed call is a result like
// any other. Go and Python add `headers` and `trailers`.
import { delimiter, join } from "node:path";
import { run } from "../support/process.js";
import { goCommandsFolder, grpcurlFolder, pythonEnvironments } from "./client-paths.js";
import { callWithJsonText, wrapAsStruct } from "./node-client.js";

const metadataFor = (target, metadata) => ({ ...(target.id && { "workspace-id": target.id }), ...metadata });

const headerFlags = (target, metadata) =>
  Object.entries(metadataFor(target, metadata)).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);

/** The standard output of a finished command, which must have succeeded. */
export function stdoutOf({ code, signal, stdout, stderr }) {
  if (code !== 0) throw new Error(`The command ended with ${signal ?? code}:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs commands as if pasted into a shell with grpcurl installed, and stops at the first that fails. */
export function shell(commands, { env, ...options } = {}) {
  const PATH = grpcurlFolder() + delimiter + process.env.PATH;
  return run(["bash", "-e", "-o", "pipefail", "-c", commands], { ...options, env: { PATH, ...env } });
}

/** GETs a URL, or POSTs `body` to it with a bare `-d`, and gives `{status, body}`. */
export async function curl(url, body) {
  const data = body === undefined ? [] : ["-d", JSON.stringify(body)];
  const output = stdoutOf(await run(["curl", "-sS", "--write-out", "%{http_code}", ...data, url]));
  return { status: Number(output.slice(-3)), body: JSON.parse(output.slice(0, -3)) };
}

/** Runs `grpcurl FLAGS ENDPOINT ARGS` and gives `{code, stdout, stderr}`. `tls` has the flags to use for -plaintext. */
export function grpcurl(target, args, { version, tls, flags = [], metadata, input } = {}) {
  const binary = join(grpcurlFolder(version), "grpcurl");
  const transport = tls ?? ["-plaintext"];
  return run([binary, ...transport, ...headerFlags(target, metadata), ...flags, target.endpoint, ...args], { input });
}

/** Sends `requests` on a call of any kind, and gives `{responses, code, message}`. */
export async function grpcurlStream(target, method, requests, { flags = [], ...options } = {}) {
  const result = await grpcurl(target, [method.replace(/^\//, "")], {
    ...options,
    flags: ["-format-error", "-d", "@", ...flags],
    input: requests.map((request) => JSON.stringify(request)).join("\n"),
  });
  // grpcurl exits with 64 plus the code of a failed call.
  const failed = result.code > 64;
  // It indents what is inside a message, so only a message's own brace starts a line.
  const printed = (failed ? result.stdout : stdoutOf(result)).split(/^(?=\{)/m).filter(Boolean);
  const status = failed ? JSON.parse(result.stderr) : { code: 0, message: "" };
  return { responses: printed.map((text) => JSON.parse(text)), ...status };
}

export async function grpcurlCall(target, method, request = {}, options = {}) {
  const { responses, ...status } = await grpcurlStream(target, method, [request], options);
  return { response: responses[0] ?? null, ...status };
}

/** Runs the command in go/cmd/`name` and gives the JSON it prints. Its shared flags are in go/internal/client. */
export async function goCommand(name, target, { flags = [], metadata, input } = {}) {
  const command = [join(goCommandsFolder, name), "-endpoint", target.endpoint, ...headerFlags(target, metadata)];
  return JSON.parse(stdoutOf(await run([...command, ...flags], { input })));
}

export function goCall(target, method, request = {}, { flags = [], metadata } = {}) {
  return goCommand("call", target, { flags: ["-method", method, ...flags], metadata, input: JSON.stringify(request) });
}

/** Runs python/`name`.py and gives the JSON it prints. */
export async function pythonScript(name, target, { environment = "grpc", flags = [], metadata, input } = {}) {
  const { python } = pythonEnvironments[environment];
  const script = join(import.meta.dirname, "python", `${name}.py`);
  const command = [python, script, "--endpoint", target.endpoint, ...headerFlags(target, metadata)];
  return JSON.parse(stdoutOf(await run([...command, ...flags], { input })));
}

export function pythonCall(target, method, request = {}, { metadata } = {}) {
  return pythonScript("call", target, { flags: ["--method", method], metadata, input: JSON.stringify(request) });
}

export function nodeCall(target, method, request = {}, { metadata } = {}) {
  return callWithJsonText(target.endpoint, method, request, metadataFor(target, metadata));
}

export function nodeWrappedCall(target, method, request = {}, options = {}) {
  return nodeCall(target, method, wrapAsStruct(request), options);
}
