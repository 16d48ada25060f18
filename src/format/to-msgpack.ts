/**
 * An object with a method under this symbol is encoded as what the method returns.
 * @example class Celsius { degrees = 21; [toMsgpack]() { return this.degrees; } }
 */
export const toMsgpack: unique symbol = /* @__PURE__ */ Symbol.for("snugpack.toMsgpack");
