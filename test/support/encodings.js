import fc from "fast-check";
import { encode } from "snugpack";
import { date, number, text } from "./arbitraries.js";

const bigEndian = (value, size) => [...Buffer.from(value.toString(16).padStart(size * 2, "0"), "hex")];
const noise = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const edgy = (length) =>
  fc.oneof(
    noise(length),
    fc.array(fc.constantFrom(0, 0, 0x7f, 0x80, 0xf8, 0xff), { minLength: length, maxLength: length }),
  );
const fixed = (lead, length) => edgy(length).map((data) => [lead, ...data]);

/** `forms` holds a lead byte and the width of the length after it; width 0 adds the length to the lead. */
const headed = (forms, length, content) =>
  fc
    .constantFrom(...forms.filter(([, width]) => length < (width ? 256 ** width : 16)))
    .map(([lead, width]) => [...(width ? [lead, ...bigEndian(length, width)] : [lead + length]), ...content]);

const payload = fc.oneof(
  fc.uint8Array(),
  text.map((value) => Buffer.from(value)),
);
const extType = fc.constantFrom(0xff, 0xff, 0, 0x80, 5);

/** Any well-formed value, in any of its forms: over-long heads, odd NaNs, bad UTF-8, repeated keys. */
export const wellFormed = fc
  .letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      fc.oneof(
        fc.oneof(fc.constantFrom(null, true, false), number, date).map((value) => [...encode(value)]),
        ...[4, 8, 1, 2, 4, 8, 1, 2, 4, 8].map((length, i) => fixed(0xca + i, length)),
        payload.chain((data) =>
          headed(
            [
              [0xa0, 0],
              [0xd9, 1],
              [0xda, 2],
              [0xdb, 4],
              [0xc4, 1],
              [0xc5, 2],
              [0xc6, 4],
            ],
            data.length,
            data,
          ),
        ),
        fc
          .tuple(extType, fc.nat(4))
          .chain(([type, step]) => edgy(2 ** step).map((data) => [0xd4 + step, type, ...data])),
        fc.tuple(extType, fc.constantFrom(0, 3, 4, 8, 12).chain(edgy)).chain(([type, data]) =>
          headed(
            [
              [0xc7, 1],
              [0xc8, 2],
              [0xc9, 4],
            ],
            data.length,
            [type, ...data],
          ),
        ),
      ),
      fc.array(tie("value"), { maxLength: 5 }).chain((items) =>
        headed(
          [
            [0x90, 0],
            [0xdc, 2],
            [0xdd, 4],
          ],
          items.length,
          items.flat(),
        ),
      ),
      fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 3 }).chain((pairs) =>
        headed(
          [
            [0x80, 0],
            [0xde, 2],
            [0xdf, 4],
          ],
          pairs.length,
          pairs.flat(2),
        ),
      ),
    ),
  }))
  .value.map((list) => Uint8Array.from(list));
