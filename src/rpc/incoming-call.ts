/** A request that is being served. */
export class IncomingCall {
  /** Set by a router, which has no need of a signal. */
  onCancel: ((final: boolean) => void) | undefined = undefined;
  private controller: AbortController | undefined = undefined;
  private reason: Error | undefined = undefined;

  constructor(
    readonly id: number,
    readonly size: number,
  ) {}

  /** Made on demand, since that takes longer than all the rest of a call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  /** `final` says that no answer can reach the caller any more. */
  cancel(reason: Error, final: boolean): void {
    this.reason ??= reason;
    this.controller?.abort(reason);
    this.onCancel?.(final);
  }
}
