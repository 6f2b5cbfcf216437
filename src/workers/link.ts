// Questions and answers between the primary process and one worker.
import type { ErrorReporter } from "../base/errors.js";
import type { Family } from "../control/metrics.js";
import type { Topic } from "../engine/workspaces/peers.js";
import type { GivenByFiles } from "../files/default-workspace.js";

/** What a worker asks. */
export interface OfPrimary {
  /** From now on, it answers the questions of {@link OfWorker}. */
  join(): void;
  started(problem: string | undefined): void;
  askOthers(topic: Topic, question: object): unknown[];
  countOthers(): number;
  /** Answered when the turn has come. */
  takeTurn(key: string): void;
  endTurn(key: string): void;
  /** Gives a part of a limit: as much as is wanted or more, if there is room. */
  lease(key: string, limit: number, wanted: number): number;
  giveBack(key: string, count: number): void;
  metrics(): Family[];
  givenByFiles(): GivenByFiles | undefined;
}

/** What the primary asks. */
export interface OfWorker {
  peer(topic: Topic, question: object): unknown;
  /** Has it give back the part of a lease that it does not use. */
  recall(key: string): void;
  metrics(): Family[];
  ping(): void;
  stop(): void;
}

type Questions<T> = Record<keyof T, (...args: never[]) => unknown>;
type Handlers<T extends Questions<T>> = {
  [Name in keyof T]: (...args: Parameters<T[Name]>) => ReturnType<T[Name]> | Promise<ReturnType<T[Name]>>;
};

type Message = { id: number | undefined; name: string; args: unknown[] } | { id: number; answer: unknown };

interface Channel {
  send(message: Message, done: () => void): unknown;
  on(event: "message", listener: (message: Message) => void): unknown;
}

export class Link<Asked extends Questions<Asked>, Answered extends Questions<Answered>> {
  private readonly awaited = new Map<number, (answer: never) => void>();
  private lastId = 0;
  private isClosed = false;

  constructor(
    private readonly channel: Channel,
    private readonly handlers: Handlers<Answered>,
    private readonly report: ErrorReporter,
  ) {
    channel.on("message", (message) => this.receive(message));
  }

  /** If the other side is gone, or fails, the answer never comes. */
  ask<Name extends keyof Asked & string>(
    name: Name,
    ...args: Parameters<Asked[Name]>
  ): Promise<ReturnType<Asked[Name]>> {
    return new Promise((resolve) => {
      this.awaited.set(++this.lastId, resolve);
      this.send({ id: this.lastId, name, args });
    });
  }

  /** For a question that needs no answer. */
  tell<Name extends keyof Asked & string>(name: Name, ...args: Parameters<Asked[Name]>): void {
    this.send({ id: undefined, name, args });
  }

  /** What a process sent before it died can still arrive. */
  close(): void {
    this.isClosed = true;
  }

  private send(message: Message): void {
    // If it cannot be sent, the other side has ended, and that is the news.
    this.channel.send(message, () => {});
  }

  private async receive(message: Message): Promise<void> {
    if (this.isClosed) return;
    if (!("name" in message)) {
      this.awaited.get(message.id)?.(message.answer as never);
      return void this.awaited.delete(message.id);
    }
    const { id, name, args } = message;
    try {
      const answer = await (this.handlers[name as keyof Answered] as (...args: unknown[]) => unknown)(...args);
      if (id !== undefined) this.send({ id, answer });
    } catch (error) {
      this.report(error, "answering another process");
    }
  }
}
