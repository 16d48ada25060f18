// The state machine of a connection: how it ends, how long it waits, and whether the end was clean. Transports only
// report events and carry out a close.

import type { BytesLike } from "../../format/bytes.js";
import type { MsgpackError } from "../../format/errors.js";
import { limitError, type PeerSettings } from "../options.js";
import { connectionError, Loss, lossError, lossOf, stoppedReading, type Transport } from "../transport.js";
import { type Consumer, Inbox } from "./inbox.js";
import { Outbox } from "./outbox.js";
import { Watchdog } from "./watchdog.js";

/** A connection only ever moves down this list. */
const enum State {
  Open,
  /** The other side sends no more. Its requests are still answered, and then we close. */
  InputEnded,
  /** The other side reads no more. What it has already sent is still received, and then we close. */
  OutputEnded,
  /** Every call has ended. What is unsent goes out, and then the transport closes. */
  Closing,
  /** Nothing more is sent or received. */
  Done,
}

/** The layer above, which keeps track of calls. */
export interface Endpoint extends Consumer {
  owesAnswers(): boolean;
  /** No response can arrive any more. */
  inputEnded(): void;
  /** Answers the requests that are being served with an error. */
  failRunningCalls(reason: Error): void;
  /** Every call must end now. Called once. */
  closed(cause: Error | undefined): void;
}

/** Responses may fill this many times `maxUnsentBytes`. */
const RESPONSE_FACTOR = 4;
/** A response of up to this size is never refused for lack of room. An error in its place would save nothing. */
const SMALL_RESPONSE = 256;
/** How long input is still read once the output has ended. */
const LAST_INPUT_MILLISECONDS = 200;
/** How long a transport gets once it has been told to give up. Killing a child takes over a second. */
const GIVE_UP_MILLISECONDS = 5000;

export class Connection {
  readonly closed: Promise<Error | undefined>;
  readonly inbox: Inbox;
  readonly outbox: Outbox;
  /** The first thing that went wrong. It may be known before `State.Done`. */
  failure: Error | undefined = undefined;
  private state = State.Open;
  private transportState: "open" | "closing" | "closed" = "open";
  private outputError: Error | undefined = undefined;
  /** Set by invalid input, after which the start of the next message is unknown. */
  private isInputBroken = false;
  private readonly watchdog = new Watchdog();
  private resolveClosed!: (error: Error | undefined) => void;

  constructor(
    private readonly transport: Transport,
    private readonly endpoint: Endpoint,
    private readonly settings: PeerSettings,
  ) {
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    const writeFailed = (error: unknown): void => this.writeFailed(asError(error));
    this.outbox = new Outbox(transport, settings.maxUnsentBytes, () => this.sent(), writeFailed);
    this.inbox = new Inbox(transport, endpoint, this.outbox, settings);
  }

  get isOpen(): boolean {
    return this.state === State.Open;
  }

  get canSend(): boolean {
    return this.state <= State.InputEnded;
  }

  open(): void {
    this.transport.open({
      data: (chunk) => this.receive(chunk),
      end: (error) => this.end(error),
      inputEnded: () => this.endInput(),
      outputEnded: (error) => this.endOutput(error),
      progress: () => this.sent(),
    });
  }

  /** Sends a request or, without an id, a notification. Returns an error if it is too large or there is no room. */
  sendCall(message: Uint8Array, id?: number): MsgpackError | undefined {
    const error = this.outbox.overflow(1) ?? this.sizeError(message);
    if (!error && this.canSend) this.outbox.add(message, id, id === undefined);
    return error;
  }

  /**
   * Many handlers may finish before the other side has had a chance to read, so responses get more room. Past that only
   * small ones are taken, and those are bounded too, since no request starts meanwhile. Returns why it was refused.
   */
  sendResponse(message: Uint8Array): MsgpackError | undefined {
    if (this.state === State.InputEnded) this.watchdog.renew();
    const needsRoom = this.canSend && message.length > SMALL_RESPONSE;
    const error = this.sizeError(message) ?? (needsRoom ? this.outbox.overflow(RESPONSE_FACTOR) : undefined);
    if (!error && this.canSend) this.outbox.add(message);
    return error;
  }

  /** Starts queued messages, and takes the next step of a close, if either has become possible. */
  proceed(): void {
    const hasStartedAny = this.inbox.proceed();
    if (this.state === State.InputEnded) {
      if (hasStartedAny) this.watchdog.renew();
      if (!this.owesAnswers()) this.end();
    } else if (this.state === State.Closing) {
      if (this.transportState === "open" && this.outbox.isFlushed) this.closeTransport();
      if (this.transportState === "closed" && this.outbox.unsent === 0) this.finish();
    }
  }

  close(): void {
    if (this.outputError) this.fail(this.outputError);
    if (this.state >= State.Closing) return;
    this.state = State.Closing;
    this.watchdog.start(this.settings.closeTimeout, () => this.closeTimedOut());
    this.endCalls();
    this.outbox.flush();
    this.proceed();
  }

  fail(error: Error): void {
    if (this.state === State.Done) return;
    const hasCalls = this.state < State.Closing;
    this.state = State.Done;
    this.noteFailure(error);
    this.outbox.abandon();
    if (hasCalls) this.endCalls();
    if (this.transportState === "open") this.closeTransport(this.failure ?? error);
    else if (this.transportState === "closed") this.finish();
  }

  private owesAnswers(): boolean {
    return this.endpoint.owesAnswers() || this.inbox.requestsWaiting > 0;
  }

  private sizeError({ length }: Uint8Array): MsgpackError | undefined {
    const { maxByteSize } = this.settings.codec;
    return length > maxByteSize ? limitError(`The message exceeds maxByteSize (${maxByteSize})`) : undefined;
  }

  private sent(): void {
    const isClosing = this.state === State.Closing;
    if (isClosing || (this.state === State.InputEnded && this.inbox.waitsForReader)) this.watchdog.renew();
    // The OS may still buffer megabytes, with no progress events. Extend the timeout by the time that sending took.
    if (isClosing && this.outbox.unsent === 0) this.watchdog.extend();
    this.proceed();
  }

  /** A closing connection still reads responses, since one may confirm that our last message arrived. */
  private receive(chunk: BytesLike): void {
    if (this.state === State.Done || this.isInputBroken) return;
    try {
      this.inbox.receive(chunk);
    } catch (error) {
      this.rejectInput(asError(error));
    }
  }

  private rejectInput(error: Error): void {
    this.isInputBroken = true;
    if (this.state >= State.Closing) return;
    // The calls before the fault are still answered, as far as the transport takes the answers at once.
    this.outbox.flush();
    this.fail(error);
  }

  /** If the input has ended inside a message, fails the connection and returns false. */
  private checkEndOfInput(): boolean {
    try {
      this.inbox.checkEnd();
    } catch (truncation) {
      this.inbox.deliverNotifications();
      this.rejectInput(asError(truncation));
    }
    return !this.isInputBroken;
  }

  private writeFailed(error: Error): void {
    if (this.state === State.OutputEnded) this.endOutput(error);
    else {
      this.inbox.deliverNotifications();
      this.fail(error);
    }
  }

  private endInput(): void {
    if (this.state === State.OutputEnded) this.end();
    if (!this.isOpen || !this.checkEndOfInput()) return;
    this.state = State.InputEnded;
    this.watchdog.start(this.settings.closeTimeout, () => this.halfCloseTimedOut());
    this.endpoint.inputEnded();
    this.proceed();
  }

  private endOutput(error: unknown): void {
    if (this.state !== State.Open && this.state !== State.OutputEnded) {
      this.end(error);
      return;
    }
    if (this.isOpen) this.watchdog.start(LAST_INPUT_MILLISECONDS, () => this.end());
    this.state = State.OutputEnded;
    const cause = error ?? (this.outbox.isFlushed ? undefined : stoppedReading());
    this.outbox.abandon();
    if (cause !== undefined) {
      this.outputError = asError(cause);
      this.noteFailure(this.outputError);
    }
    this.inbox.stopPausing();
  }

  private end(error?: unknown): void {
    // Some transports report their own closing as an error, which is harmless once all has been read.
    if (this.state >= State.Closing && this.outbox.isAllRead) return;
    this.inbox.deliverNotifications();
    if (error !== undefined) this.fail(asError(error));
    else if (this.state < State.Closing && this.checkEndOfInput()) this.close();
  }

  /** On TCP, a client that has gone looks like one that waits for its answers, so only time can tell. */
  private halfCloseTimedOut(): void {
    if (this.owesAnswers()) {
      const obstacle = this.inbox.waitsForReader ? "did not read its answers" : "one of its calls was not answered";
      const error = connectionError(`The other side stopped sending, and ${obstacle} ${this.withinTimeout()}`);
      this.noteFailure(error);
      this.endpoint.failRunningCalls(error);
    }
    this.end();
  }

  private closeTimedOut(): void {
    const mustInterrupt = this.transportState === "closing";
    const within = this.withinTimeout();
    const error =
      this.outbox.unsent > 0
        ? connectionError(`The other side did not take our last bytes ${within}`)
        : lossError(Loss.Unconfirmed, `The other side did not close ${within}, so our last bytes may be lost`);
    // If all was sent, the transport's first `close` still decides whether the end is clean.
    if (this.outbox.unsent > 0) this.fail(error);
    if (!mustInterrupt) return;
    this.startGiveUpTimer();
    const interrupted = (): void => {
      if (this.state === State.Done) this.finish();
    };
    this.callClose(error).then(interrupted, interrupted);
  }

  private withinTimeout(): string {
    return `within closeTimeout (${this.settings.closeTimeout} ms)`;
  }

  private startGiveUpTimer(): void {
    this.watchdog.start(GIVE_UP_MILLISECONDS, () => {
      this.noteFailure(connectionError("The transport did not close, even when told to give up"));
      this.finish();
    });
  }

  private endCalls(): void {
    this.inbox.dropCalls();
    this.endpoint.closed(this.failure);
  }

  private async closeTransport(error?: Error): Promise<void> {
    this.transportState = "closing";
    if (error) this.startGiveUpTimer();
    await this.callClose(error).catch((thrown) => this.fail(asError(thrown)));
    this.transportState = "closed";
    if (this.state === State.Done) this.finish();
    else this.proceed();
  }

  /** Async, so that a throw becomes a rejection. */
  private async callClose(error: Error | undefined): Promise<void> {
    await this.transport.close(error);
  }

  private noteFailure(error: Error): void {
    const loss = lossOf(error);
    if (this.failure || (loss === Loss.Unconfirmed && this.outbox.isAllRead)) return;
    // If the other side closed, only an unsent notification is a failure: it needs no responses, and requests reject.
    if (loss === Loss.OtherSideLeft && !this.outbox.hasUnsentNotification) return;
    this.failure = error;
    this.settings.report(error);
  }

  private finish(): void {
    this.state = State.Done;
    this.watchdog.stop();
    this.resolveClosed(this.failure);
  }
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : connectionError("The transport failed", thrown);
}
