// A slow, obvious codec, which shares no code with the real one. `lib` supplies the value classes.

const bigEndian = (value, size) => {
  const digits = BigInt.asUintN(size * 8, BigInt(value)).toString(16);
  return [...Buffer.from(digits.padStart(size * 2, "0"), "hex")];
};

function integer(value) {
  if (value >= -32n && value < 128n) return bigEndian(value, 1);
  for (const [step, size] of [1, 2, 4, 8].entries()) {
    const fits = value < 0n ? BigInt.asIntN(size * 8, value) === value : BigInt.asUintN(size * 8, value) === value;
    if (fits) return [(value < 0n ? 0xd0 : 0xcc) + step, ...bigEndian(value, size)];
  }
  throw new Error("too large");
}

function float(value, single) {
  const buffer = Buffer.alloc(single ? 4 : 8);
  if (single) buffer.writeFloatBE(value);
  else buffer.writeDoubleBE(value);
  return [single ? 0xca : 0xcb, ...buffer];
}

function head(length, lead8, lead16, lead32) {
  if (lead8 && length < 256) return [lead8, length];
  return length < 65536 ? [lead16, ...bigEndian(length, 2)] : [lead32, ...bigEndian(length, 4)];
}

function str(data, { compatibilityMode }) {
  const start = data.length < 32 ? [0xa0 + data.length] : head(data.length, !compatibilityMode && 0xd9, 0xda, 0xdb);
  return [...start, ...data];
}

function ext(type, data) {
  const fixed = [1, 2, 4, 8, 16].indexOf(data.length);
  return [...(fixed >= 0 ? [0xd4 + fixed] : head(data.length, 0xc7, 0xc8, 0xc9)), type & 0xff, ...data];
}

function timestamp(seconds, nanoseconds) {
  if (seconds < 0n || seconds >= 2n ** 34n) return ext(-1, [...bigEndian(nanoseconds, 4), ...bigEndian(seconds, 8)]);
  const packed = (BigInt(nanoseconds) << 34n) | seconds;
  return ext(-1, bigEndian(packed, packed < 2n ** 32n ? 4 : 8));
}

export function referenceEncode(lib, root, options = {}) {
  const write = (value) => {
    if (value === null || value === undefined) return [0xc0];
    if (typeof value === "boolean") return [value ? 0xc3 : 0xc2];
    if (typeof value === "string") return str(Buffer.from(value), options);
    if (typeof value === "bigint") {
      return options.useBigInt64 ? [value < 0n ? 0xd3 : 0xcf, ...bigEndian(value, 8)] : integer(value);
    }
    if (typeof value === "number") {
      const wide = options.useBigInt64 && (value < -(2 ** 31) || value >= 2 ** 32);
      const whole = Number.isSafeInteger(value) && !Object.is(value, -0) && !options.forceIntegerToFloat && !wide;
      return whole ? integer(BigInt(value)) : float(value, options.forceFloat32);
    }
    if (value instanceof Uint8Array) {
      const asText = options.compatibilityMode || value instanceof lib.RawString;
      return asText ? str(value, options) : [...head(value.length, 0xc4, 0xc5, 0xc6), ...value];
    }
    if (value instanceof lib.ExtData) return ext(value.type, value.data);
    if (value instanceof lib.Timestamp) return timestamp(value.seconds, value.nanoseconds);
    if (value instanceof Date) {
      const milliseconds = ((+value % 1000) + 1000) % 1000;
      return timestamp(BigInt((value - milliseconds) / 1000), milliseconds * 1e6);
    }
    if (Array.isArray(value) || value instanceof Set) {
      const items = [...value];
      return [
        ...(items.length < 16 ? [0x90 + items.length] : head(items.length, 0, 0xdc, 0xdd)),
        ...items.flatMap(write),
      ];
    }
    let entries = value instanceof Map ? [...value] : Object.entries(value);
    if (options.ignoreUndefined) entries = entries.filter(([, item]) => item !== undefined);
    if (options.sortKeys) entries.sort(([a], [b]) => (a < b ? -1 : 1));
    const start = entries.length < 16 ? [0x80 + entries.length] : head(entries.length, 0, 0xde, 0xdf);
    return [...start, ...entries.flatMap(([key, item]) => [...write(key), ...write(item)])];
  };
  return Uint8Array.from(write(root));
}

export function referenceDecode(lib, input, options = {}) {
  let pos = 0;
  const refuse = (why) => {
    throw new Error(why);
  };
  const take = (size) => {
    if (pos + size > input.length) refuse("truncated");
    pos += size;
    return Uint8Array.from(input.subarray(pos - size, pos));
  };
  const toUnsigned = (data) => BigInt(`0x0${Buffer.from(data).toString("hex")}`);
  const length = (size) => Number(toUnsigned(take(size)));
  const whole = (size, signed) => {
    const value = signed ? BigInt.asIntN(size * 8, toUnsigned(take(size))) : toUnsigned(take(size));
    return (size === 8 && options.useBigInt64) || !Number.isSafeInteger(Number(value)) ? value : Number(value);
  };
  const text = (size, isKey) => {
    const data = take(size);
    if (options.rawStrings && !isKey) return data;
    const decoded = new TextDecoder("utf-8", { ignoreBOM: true }).decode(data);
    if (Buffer.from(decoded).equals(data) || options.invalidUtf8 === "replace") return decoded;
    return options.invalidUtf8 === "bytes" ? new lib.RawString(data) : refuse("not UTF-8");
  };
  const time = (data) => {
    if (![4, 8, 12].includes(data.length)) refuse("timestamp size");
    const all = toUnsigned(data);
    const seconds = data.length === 12 ? BigInt.asIntN(64, all) : BigInt.asUintN(34, all);
    const nanoseconds = all >> (data.length === 12 ? 64n : 34n);
    if (nanoseconds > 999_999_999n) refuse("nanoseconds");
    if (options.timestamps === "exact") return new lib.Timestamp(seconds, Number(nanoseconds));
    const date = new Date(Number(seconds * 1000n + nanoseconds / 1_000_000n));
    return Number.isNaN(+date) ? refuse("beyond Date") : date;
  };
  const extension = (size) => {
    const type = whole(1, true);
    return type === -1 ? time(take(size)) : new lib.ExtData(type, take(size));
  };
  const array = (count) => {
    const items = [];
    while (items.length < count) items.push(read());
    return items;
  };
  const nameOf = ({ key, lead }) => {
    if (["string", "number", "bigint"].includes(typeof key)) return key;
    const isText = lead >= 0xc4 && lead <= 0xc6 && Buffer.from(Buffer.from(key).toString()).equals(key);
    return isText ? Buffer.from(key).toString() : refuse("key");
  };
  const map = (count) => {
    const entries = [];
    while (entries.length < count) entries.push({ lead: input[pos], key: read(true), value: read() });
    const wantsMap =
      options.preferMap === "auto" ? entries.some(({ key }) => typeof key !== "string") : options.preferMap;
    if (wantsMap) return new Map(entries.map(({ key, value }) => [key, value]));
    const result = {};
    const kinds = new Map();
    for (const { value, ...entry } of entries) {
      const key = nameOf(entry);
      const kind = typeof entry.key === "bigint" ? "number" : typeof entry.key;
      if (Object.hasOwn(result, key) && kinds.get(`${key}`) !== kind) refuse("two keys with one name");
      kinds.set(`${key}`, kind);
      if (options.rejectDuplicateKeys && Object.hasOwn(result, key)) refuse("duplicate");
      else if (key !== "__proto__" || options.protoAction === "keep") {
        Object.defineProperty(result, key, { value, enumerable: true, writable: true, configurable: true });
      } else if (options.protoAction !== "remove") refuse("__proto__");
    }
    return result;
  };
  const read = (isKey) => {
    const lead = length(1);
    if (lead < 0x80) return lead;
    if (lead < 0x90) return map(lead - 0x80);
    if (lead < 0xa0) return array(lead - 0x90);
    if (lead < 0xc0) return text(lead - 0xa0, isKey);
    if (lead === 0xc1) refuse("unassigned");
    if (lead <= 0xc3) return lead === 0xc0 ? null : lead === 0xc3;
    if (lead <= 0xc6) return take(length(2 ** (lead - 0xc4)));
    if (lead <= 0xc9) return extension(length(2 ** (lead - 0xc7)));
    if (lead === 0xca) return Buffer.from(take(4)).readFloatBE();
    if (lead === 0xcb) return Buffer.from(take(8)).readDoubleBE();
    if (lead <= 0xd3) return whole(2 ** (lead % 4), lead >= 0xd0);
    if (lead <= 0xd8) return extension(2 ** (lead - 0xd4));
    if (lead <= 0xdb) return text(length(2 ** (lead - 0xd9)), isKey);
    if (lead <= 0xdd) return array(length(lead === 0xdc ? 2 : 4));
    return lead <= 0xdf ? map(length(lead === 0xde ? 2 : 4)) : lead - 256;
  };
  const value = read();
  return pos === input.length ? value : refuse("trailing bytes");
}
