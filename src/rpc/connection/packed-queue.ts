const BLOCK_SIZE = 1 << 16;
const PREFIX_SIZE = 4;

type Bytes = Uint8Array<ArrayBuffer>;

/** A queue of messages, copied into blocks. A typed array for each would cost some 200 bytes beside its content. */
export class PackedQueue {
  private blocks: Bytes[] = [];
  /** The block that is being filled, up to `filled`. It is reused, so only copies of it leave. */
  private tail: Bytes = new Uint8Array(0);
  private filled = 0;
  /** How much of the first block has been taken. */
  private taken = 0;

  /** With `keepsApart`, each message is stored behind its length and comes out alone. Otherwise whole blocks come out. */
  constructor(private readonly keepsApart: boolean) {}

  get isEmpty(): boolean {
    return this.filled === 0 && this.blocks.length === 0;
  }

  push(message: Uint8Array): void {
    const prefixSize = this.keepsApart ? PREFIX_SIZE : 0;
    const size = prefixSize + message.length;
    if (this.filled + size > this.tail.length) this.makeRoom(size);
    const { tail, filled } = this;
    for (let i = 0; i < prefixSize; i++) tail[filled + i] = message.length >>> (8 * i);
    tail.set(message, filled + prefixSize);
    this.filled += size;
    if (size > BLOCK_SIZE) {
      this.blocks.push(tail);
      this.tail = new Uint8Array(0);
      this.filled = 0;
    }
  }

  /** Takes the next message or block, in a buffer of its own. The queue must not be empty. */
  shift(): Bytes {
    if (!this.keepsApart) return this.blocks.shift() ?? this.takeTail();
    if (this.blocks.length === 0) this.blocks.push(this.takeTail());
    const [block] = this.blocks;
    const start = this.taken + PREFIX_SIZE;
    let end = start;
    for (let i = 0; i < PREFIX_SIZE; i++) end += block[this.taken + i] * 256 ** i;
    if (end === block.length) this.blocks.shift();
    this.taken = end < block.length ? end : 0;
    return block.slice(start, end);
  }

  clear(): void {
    this.blocks = [];
    this.tail = new Uint8Array(0);
    this.filled = this.taken = 0;
  }

  private makeRoom(size: number): void {
    if (this.filled > 0 && this.filled + size > BLOCK_SIZE) this.blocks.push(this.takeTail());
    const needed = this.filled + size;
    if (needed <= this.tail.length) return;
    const larger = new Uint8Array(Math.max(needed, Math.min(needed * 2, BLOCK_SIZE)));
    larger.set(this.tail.subarray(0, this.filled));
    this.tail = larger;
  }

  private takeTail(): Bytes {
    const block = this.tail.slice(0, this.filled);
    this.filled = 0;
    return block;
  }
}
