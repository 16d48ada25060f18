/** Time is counted in ticks, so that a blocked event loop uses up only one, and input is polled between any two. */
const TICKS = 10;

/** Timers take a signed 32-bit delay. */
export const MAX_DELAY = 0x7fff_ffff;

/** A timeout that starts again whenever there is progress. */
export class Watchdog {
  private timer: ReturnType<typeof setInterval> | undefined = undefined;
  private elapsed = 0;
  private deadline = 0;

  /** Replaces any earlier timeout. */
  start(milliseconds: number, expire: () => void): void {
    this.stop();
    this.elapsed = 0;
    this.renew();
    const tick = (): void => {
      if (++this.elapsed < this.deadline) return;
      this.stop();
      expire();
    };
    this.timer = setInterval(tick, Math.min(milliseconds / TICKS, MAX_DELAY));
  }

  renew(): void {
    this.deadline = this.elapsed + TICKS;
  }

  /** Postpones the deadline by the time that has passed since `start`. */
  extend(): void {
    this.deadline += this.elapsed;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
