// The console, for errors that nobody else would hear of. The other side can cause them at will, so there is a quota.

import { messageOf, sanitize } from "./rpc-error.js";

const MINUTE = 60_000;
const ERRORS_PER_LOG = 10;
const ERRORS_IN_ALL = 50;

/** Allows so many events a minute. */
export class Quota {
  private used = 0;
  private since = 0;

  constructor(private readonly perMinute: number) {}

  get isUsedUp(): boolean {
    return this.used === this.perMinute;
  }

  take(): boolean {
    const now = Date.now();
    // The clock may have been set back.
    if (Math.abs(now - this.since) >= MINUTE) {
      this.since = now;
      this.used = 0;
    }
    if (this.isUsedUp) return false;
    this.used++;
    return true;
  }
}

/** A server may make a peer, and with it a log, for each connection. */
const sharedQuota = /* @__PURE__ */ new Quota(ERRORS_IN_ALL);

export class ErrorLog {
  private readonly quota = new Quota(ERRORS_PER_LOG);

  write(event: string, error: unknown): void {
    if (!this.quota.take() || !sharedQuota.take()) return;
    console.error("snugpack:", `${event}:`, printable(error));
    if (this.quota.isUsedUp || sharedQuota.isUsedUp)
      console.error("snugpack: further errors are left out for up to a minute; onError would get them all");
  }
}

/** A console prints messages as they are, and these may quote the other side: at any length, with control characters. */
function printable(error: unknown): unknown {
  const text = `${messageOf(error)}${messageOf((error as Error | undefined)?.cause)}`;
  return sanitize(text) === text ? error : sanitize(messageOf(error));
}
