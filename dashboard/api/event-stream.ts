/** Reads server-sent events until the stream ends. EventSource would do this, but cannot carry a token. */
export async function readEvents(response: Response, onData: (data: string) => void): Promise<void> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  while (reader) {
    const { done, value } = await reader.read();
    if (done) return;
    const events = (rest + value).split("\n\n");
    rest = events.pop() as string;
    // The others are heartbeats, or the overflow that comes just before the end.
    for (const event of events) if (event.startsWith("data: ")) onData(event.slice("data: ".length));
  }
}
