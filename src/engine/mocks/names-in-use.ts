import type { MockedNames, Protocol } from "../protocol/protocol.js";

/** The names that some mocks take up, in each protocol that keeps count of them. */
export class NamesInUse {
  private readonly byProtocol = new Map<Protocol, MockedNames | undefined>();

  of(protocol: Protocol): MockedNames | undefined {
    if (!this.byProtocol.has(protocol)) this.byProtocol.set(protocol, protocol.newMockedNames?.());
    return this.byProtocol.get(protocol);
  }
}
