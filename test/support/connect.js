/** Calls a unary method with JSON, as Connect does. The body of a failure is `{code, message}`. */
export async function callWithJson({ httpUrl }, workspace, method, request = {}) {
  const response = await fetch(httpUrl + method, {
    method: "POST",
    headers: { "content-type": "application/json", "connect-protocol-version": "1", "workspace-id": workspace.id },
    body: JSON.stringify(request),
  });
  return { isOk: response.ok, body: await response.json() };
}
