import { decodeSettings, type Settings } from "../codec/options/settings.js";
import { type Cursor, openCursor, readTopLevel } from "../codec/read/cursor.js";
import { toDecodeError } from "../format/fault.js";
import type { DialectFlags, MsgpackrOptions } from "./options.js";
import { readMessage } from "./read/message.js";
import { ReadState } from "./read/state.js";

/**
 * Reads the values of one stream in order, and carries record definitions from each to the next. The command uses it.
 *
 * Only reading a value tells where it ends. So a caller that gets its bytes in chunks calls `read` on what it has and,
 * on a DecodeError with the code "TRUNCATED", calls it again with more. A call that fails leaves the definitions as they
 * were. To keep the total work linear, wait until the held bytes have doubled, or the input pauses or ends.
 */
export class MsgpackrSequence {
  private readonly settings: Settings;
  private readonly state: ReadState;
  private cursor: Cursor | undefined = undefined;

  constructor(options?: DialectFlags | MsgpackrOptions) {
    this.settings = decodeSettings(options);
    this.state = new ReadState(options ?? {});
  }

  /**
   * The value at `offset`, and where the next one starts. `base` is where `bytes` start in the stream, for the offsets
   * of errors. Bins are views of `bytes`, whose content must not change between calls that pass the same array.
   */
  read(bytes: Uint8Array, offset = 0, base = 0): { value: unknown; end: number } {
    const { state } = this;
    if (this.cursor?.input !== bytes) this.cursor = openCursor(bytes, this.settings);
    const { cursor } = this;
    cursor.pos = offset;
    state.table.mark();
    try {
      return { value: readTopLevel(cursor, () => readMessage(cursor, state)), end: cursor.pos };
    } catch (thrown) {
      state.table.rollBack();
      throw toDecodeError(thrown, cursor.pos, base);
    }
  }
}
