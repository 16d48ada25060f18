// Runs one long task at a time, in slices between which the page can draw and handle input.

import type { Task } from "../data/task.js";

const SLICE_MILLISECONDS = 10;

export class Runner {
  private frame = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** Cancels the previous task, whose `onDone` is then never called. */
  start<Result>(task: Task<Result>, onProgress: (percent: number) => void, onDone: (result: Result) => void): void {
    const slice = (): void => {
      const deadline = performance.now() + SLICE_MILLISECONDS;
      let step = task.next();
      while (!step.done && performance.now() < deadline) step = task.next();
      if (step.done) {
        onDone(step.value);
      } else {
        this.timer = setTimeout(slice);
        onProgress(Math.floor(step.value * 100));
      }
    };
    this.stop();
    // Waiting for a frame lets the browser paint the change that started the task.
    this.frame = requestAnimationFrame(() => {
      this.timer = setTimeout(slice);
    });
  }

  stop(): void {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.timer);
  }
}
