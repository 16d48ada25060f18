// The constants of the MessagePack format. A value starts with a lead byte; its head is that byte and the length or
// number that follows it.

/** The first byte of each format. A const enum, so that a `switch` over it compiles to a jump table. */
export const enum Lead {
  FixInt = 0x00,
  FixMap = 0x80,
  FixArray = 0x90,
  FixStr = 0xa0,
  Nil = 0xc0,
  Unassigned = 0xc1,
  False = 0xc2,
  True = 0xc3,
  Bin8 = 0xc4,
  Bin16 = 0xc5,
  Bin32 = 0xc6,
  Ext8 = 0xc7,
  Ext16 = 0xc8,
  Ext32 = 0xc9,
  Float32 = 0xca,
  Float64 = 0xcb,
  Uint8 = 0xcc,
  Uint16 = 0xcd,
  Uint32 = 0xce,
  Uint64 = 0xcf,
  Int8 = 0xd0,
  Int16 = 0xd1,
  Int32 = 0xd2,
  Int64 = 0xd3,
  FixExt1 = 0xd4,
  FixExt2 = 0xd5,
  FixExt4 = 0xd6,
  FixExt8 = 0xd7,
  FixExt16 = 0xd8,
  Str8 = 0xd9,
  Str16 = 0xda,
  Str32 = 0xdb,
  Array16 = 0xdc,
  Array32 = 0xdd,
  Map16 = 0xde,
  Map32 = 0xdf,
  NegativeFixInt = 0xe0,
}

/** What a value is, whatever its width. Canonical key order relies on this order. */
export const enum Kind {
  Nil,
  Boolean,
  Integer,
  Float,
  Str,
  Bin,
  Array,
  Map,
  Ext,
  Invalid,
}

export const enum Size {
  /** The longest head: a lead byte and a 64-bit number. */
  MaxHead = 9,
  /** A timestamp 96 with its head. */
  MaxTimestamp = 15,
  /** The largest length that a head can hold. */
  MaxLength = 0xffff_ffff,
}
