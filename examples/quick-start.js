import { decode, ExtensionCodec, encode } from "snugpack";

class Money {
  constructor(cents, currency) {
    this.cents = cents;
    this.currency = currency;
  }
}

const extensionCodec = new ExtensionCodec();
extensionCodec.registerClass(Money, {
  type: 1,
  encode: (money) => encode([money.cents, money.currency]),
  decode: (data) => new Money(...decode(data)),
});

const order = { id: 2n ** 60n, placed: new Date("2026-01-02T03:04:05Z"), total: new Money(1999, "EUR") };
const bytes = encode(order, { extensionCodec });

console.log(`${bytes.length} bytes: ${Buffer.from(bytes).toString("hex")}`);
console.log(decode(bytes, { extensionCodec }));
