// An ascending sequence of nodes with quick access by index. To save memory, only every 256th node is stored.

const STRIDE = 256;

export class NodeSequence {
  readonly length: number;
  private readonly checkpoints: number[] = [];

  constructor(
    first: number,
    end: number,
    private readonly next: (node: number) => number,
  ) {
    let length = 0;
    for (let node = first; node < end; node = next(node)) {
      if (length++ % STRIDE === 0) this.checkpoints.push(node);
    }
    this.length = length;
  }

  at(index: number): number {
    let node = this.checkpoints[Math.floor(index / STRIDE)];
    for (let left = index % STRIDE; left > 0; left--) node = this.next(node);
    return node;
  }

  /** `node` must be in the sequence. */
  indexOf(node: number): number {
    const checkpoint = lastAtMost(this.checkpoints, this.checkpoints.length, node);
    let index = checkpoint * STRIDE;
    for (let each = this.checkpoints[checkpoint]; each < node; each = this.next(each)) index++;
    return index;
  }
}

/** The index of the last of `count` ascending numbers that is at most `value`. */
export function lastAtMost(numbers: ArrayLike<number>, count: number, value: number): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (numbers[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
