/** A long computation. It yields the share that is done, from 0 to 1, often enough to keep the page responsive. */
export type Task<Result> = Generator<number, Result, void>;

/** How many values a task handles between pauses. */
export const STEPS_PER_PAUSE = 2048;
