/** What a client must ask for, to read its own writes. */

export type Requirement = { case: "atLeast"; value: string } | { case: "latest"; value: true };

/** Replies to concurrent writes come in any order, and the number before the dot says which was last. */
function number(revision: string): number {
  return Number.parseInt(revision, 10) || 0;
}

export class Freshness {
  #revision = "";
  /** A failover took that revision. Writes since may have lower numbers, so only `latest` is sure to cover them. */
  #isLost = false;

  #advance(revision: string): void {
    if (number(revision) >= number(this.#revision)) this.#revision = revision;
  }

  /** To be taken before a write is sent. */
  newest(): string {
    return this.#revision;
  }

  /**
   * A write that comes out behind what was known `before` it shows a failover. A replica that has not noticed would
   * still answer at the old revision, without this write.
   */
  wrote(before: string, revision: string): void {
    if (revision !== before && number(revision) <= number(before)) this.lost(this.#revision);
    this.#advance(revision);
  }

  needed(): Requirement | undefined {
    if (this.#isLost) return { case: "latest", value: true };
    return this.#revision ? { case: "atLeast", value: this.#revision } : undefined;
  }

  /** A read that asked for `latest` was answered at this revision. */
  caughtUp(revision: string): void {
    this.#isLost = false;
    this.#advance(revision);
  }

  lost(revision: string): void {
    if (revision === this.#revision) [this.#revision, this.#isLost] = ["", true];
  }
}
