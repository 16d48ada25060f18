/** A request that is being served, and its cancellation. */
export class IncomingCall {
  /** Set by a router, which needs no signal. */
  onCancel: ((isCallerGone: boolean) => void) | undefined = undefined;
  /** The estimated heap of its params. A router decodes none. */
  memory = 0;
  /** Why it was cancelled. */
  reason: Error | undefined = undefined;
  private controller: AbortController | undefined = undefined;

  constructor(
    readonly id: number,
    readonly method: string,
    readonly size: number,
  ) {}

  /** Made on demand, since an AbortController takes longer than all the rest of a call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  cancel(reason: Error, isCallerGone: boolean): void {
    this.reason ??= reason;
    this.controller?.abort(reason);
    this.onCancel?.(isCallerGone);
  }
}
