// The source that reads and writes each scalar form, as branches for its common cases.
//
// A reader has `view`, `pos` and `end`, and in `lead` the byte at `pos`, or 0xc1 at the end. A writer has
// `view` and `pos`, and room for `SCALAR_ROOM` bytes. `v` names the variable that holds the value.

import { Lead } from "../../format/lead.js";
import { MAX_FLOAT_32, SAFE } from "../forms/form.js";
import { isSpelledSource, writeChunksSource } from "../forms/spelling.js";
import { type Form, Type } from "../tables.js";
import { type Branch, chain } from "./source.js";

/** The most that a scalar or a key takes without making room itself: a fixstr. */
export const SCALAR_ROOM = 32;

interface Scalar {
  read(v: string, form: Form): Branch[];
  /** `regainRoom` is the source to follow a call that writes any number of bytes. */
  write(v: string, form: Form, regainRoom: string): Branch[];
}

interface Range {
  readonly min: number;
  readonly max: number;
}

/** A number's format. `type` completes the names of its DataView methods. */
interface Format {
  readonly lead: Lead;
  readonly type: string;
  readonly size: number;
}

const FLOAT_32: Format = { lead: Lead.Float32, type: "Float32", size: 5 };
const FLOAT_64: Format = { lead: Lead.Float64, type: "Float64", size: 9 };

/** Shortest first. */
const INTEGERS: readonly (Format & Range)[] = [
  { lead: Lead.Uint8, type: "Uint8", size: 2, min: 0, max: 0xff },
  { lead: Lead.Uint16, type: "Uint16", size: 3, min: 0, max: 0xffff },
  { lead: Lead.Uint32, type: "Uint32", size: 5, min: 0, max: 0xffff_ffff },
  { lead: Lead.Int8, type: "Int8", size: 2, min: -0x80, max: 0x7f },
  { lead: Lead.Int16, type: "Int16", size: 3, min: -0x8000, max: 0x7fff },
  { lead: Lead.Int32, type: "Int32", size: 5, min: -0x8000_0000, max: 0x7fff_ffff },
];
const FIXINT: Range = { min: -0x20, max: 0x7f };

const isAt = ({ lead, size }: Format): string => `lead===${lead}&&pos+${size}<=end`;
const get = (v: string, { type, size }: Format): string => `${v}=view.get${type}(pos+1);pos+=${size}`;
/** The unsigned setters store the same bits, and V8 inlines them more reliably. */
const put = (v: string, { lead, type, size }: Format): string =>
  `view.setUint8(pos,${lead});view.set${type.replace("Int", "Uint")}(pos+1,${v});pos+=${size}`;

/** The tests that a number in `known` is in `wanted`. */
function within(v: string, wanted: Range, known: Range): string[] {
  return [wanted.min > known.min && `${v}>=${wanted.min}`, wanted.max < known.max && `${v}<=${wanted.max}`].filter(
    (test) => test !== false,
  );
}

/** The formats that are the shortest for some integer in the range. */
function formatsFor({ min, max }: Range): (Format & Range)[] {
  return INTEGERS.filter((format) => (format.min < 0 ? format.min >= min : format.max >>> 1 <= max));
}

function readIntegers(v: string, range: Range): Branch[] {
  // Every integer type holds a positive fixint.
  const branches: Branch[] = [[`lead<${Lead.FixMap}`, `${v}=lead;pos++`]];
  for (const format of formatsFor(range)) {
    const tests = within(`view.get${format.type}(pos+1)`, range, format);
    branches.push([[isAt(format), ...tests].join("&&"), get(v, format)]);
  }
  if (range.min < 0) branches.push([`lead>=${Lead.NegativeFixInt}`, `${v}=lead-256;pos++`]);
  if (range.max === SAFE.max) {
    const isSafe = `lead===${Lead.Uint64}&&pos+9<=end&&view.getUint32(pos+1)<${2 ** 21}`;
    branches.push([isSafe, `${v}=view.getUint32(pos+1)*${2 ** 32}+view.getUint32(pos+5);pos+=9`]);
  }
  return branches;
}

/** For an integer that is known to be in the range. `putNumber` takes the widest negative ones. */
function writeInteger(v: string, range: Range): string {
  const fits = (format: Range): string => within(v, format, range).join("&&");
  const branches: Branch[] = [[fits(FIXINT), `view.setUint8(pos++,${v})`]];
  for (const format of formatsFor(range)) {
    if (fits(format) === "") return chain(branches, put(v, format));
    branches.push([fits(format), put(v, format)]);
  }
  // Such as a time in milliseconds. JavaScriptCore is slow unless the setters get 32-bit integers.
  const halves = `view.setUint32(pos+1,${v}/${2 ** 32}|0);view.setUint32(pos+5,${v}|0)`;
  branches.push([`${v}>0`, `view.setUint8(pos,${Lead.Uint64});${halves};pos+=9`]);
  return chain(branches, `pos=putNumber(view,pos,${v})`);
}

export const SCALARS: { readonly [T in Type]?: Scalar } = {
  [Type.Integer]: {
    read: readIntegers,
    write: (v, form) => [[`Number.isInteger(${v})&&${v}>=${form.min}&&${v}<=${form.max}`, writeInteger(v, form)]],
  },
  [Type.Number]: {
    read: (v, form) => [[isAt(FLOAT_64), get(v, FLOAT_64)], ...readIntegers(v, form)],
    write: (v) => [
      [
        `typeof ${v}==="number"&&sink.settings.plainNumbers`,
        chain(
          [
            [`Math.floor(${v})!==${v}`, put(v, FLOAT_64)],
            [`${v}>0&&${v}<=${SAFE.max}`, writeInteger(v, { min: 0, max: SAFE.max })],
          ],
          `pos=putNumber(view,pos,${v})`,
        ),
      ],
    ],
  },
  [Type.Float32]: {
    read: (v) => [[`${isAt(FLOAT_32)}&&!cursor.settings.shortestFloat32`, get(v, FLOAT_32)]],
    // In a union's trial, rounding has a cost.
    write: (v) => [
      [`typeof ${v}==="number"&&Math.abs(${v})<${MAX_FLOAT_32}&&sink.trial===undefined`, put(v, FLOAT_32)],
    ],
  },
  [Type.Float64]: {
    read: (v) => [[isAt(FLOAT_64), get(v, FLOAT_64)]],
    write: (v) => [[`typeof ${v}==="number"`, put(v, FLOAT_64)]],
  },
  [Type.Boolean]: {
    read: (v) => [[`(lead|1)===${Lead.True}`, `${v}=lead===${Lead.True};pos++`]],
    write: (v) => [[`typeof ${v}==="boolean"`, `view.setUint8(pos++,${v}?${Lead.True}:${Lead.False})`]],
  },
  [Type.String]: {
    read: (v) => [
      // `textAt` without its call, which costs Firefox a tenth. Generated code runs only where `maxStrLength` allows a fixstr.
      [
        `(lead^${Lead.FixStr})<32&&(next=pos+1+(lead&31))<=end&&(${v}=readUtf8(cursor,pos+1,next))!==undefined
        &&(cursor.memory+=stringMemory(next-pos))<=cursor.memoryLimit`,
        "pos=next",
      ],
      [
        `lead===${Lead.Str8}&&pos+1<end&&(${v}=textAt(cursor,pos,pos+2,next=pos+2+view.getUint8(pos+1)))!==undefined`,
        "pos=next",
      ],
    ],
    write: (v, _, regainRoom) => [
      [`typeof ${v}==="string"`, `pos=writeStr(sink,pos,${v},sink.settings.compatibilityMode);${regainRoom}`],
    ],
  },
  [Type.Constant]: {
    read: (v, { constants }) =>
      constants.map(({ value, spelling }) => [
        isSpelledSource(spelling),
        `${v}=${JSON.stringify(value)};pos+=${spelling.size}`,
      ]),
    write: (v, { constants }) =>
      constants.map(({ value, spelling: { chunks = [], size } }) => [
        `${v}===${JSON.stringify(value)}`,
        writeChunksSource(chunks, size),
      ]),
  },
};
