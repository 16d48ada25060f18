export const HELP = `Usage: snugpack COMMAND [OPTIONS] [FILE]

Reads FILE or standard input, which may hold any number of values, and may be gzip.

Commands:
  decode      MessagePack to JSON: indented on a terminal, else one value a line
  encode      JSON, JSON Lines or the lossless text to MessagePack
  convert     MessagePack to the lossless text, or text to MessagePack, whichever it is given
  inspect     an annotated hex dump, also of damaged input
  validate    check that the input is sound, standard MessagePack
  get PATH    print what each value has at PATH, such as users[3].name or users[*].name
  view        write a page that shows the input in a browser, or an empty one: needs -o
  router      run a MessagePack-RPC router

Options:
  -o, --output FILE   write to FILE, which is replaced only if all goes well
  --hex, --base64     the MessagePack is text in this form: the input, or what text is encoded to;
                      --hex also reads dumps (xxd, hexdump, od, Wireshark) and literals (b'...', <Buffer ...>)
  --framing PREFIX    each value follows its length: u32be, u32le, u16be or varint
  --plain             take the bytes as they are, even if they look like gzip, LZ4 or msgpackr's dialect
  --msgpackr          decode, get, validate: read msgpackr's dialect, even if nothing proves it
  --exact             decode, get: print the lossless text in place of JSON
  --indent N          decode, get: spaces for each level; 0 gives one value a line
  --canonical         encode: sort keys and use the shortest forms
  --lz4               encode: wrap each value as MessagePack-CSharp's Lz4Block
  --no-strict         validate: check the structure alone, and not UTF-8, timestamps or whether the input is text
  --max-size BYTES    the most for one value (default 1 GiB, and 64 MiB out of LZ4)
  --listen ADDRESS    router: host:port, a port on loopback, or a socket's path
  -h, --help          show this
  -V, --version       show the version

Examples:
  snugpack decode data.msgpack
  echo '{"id": 1}' | snugpack encode -o data.msgpack
  echo '81 a2 69 64 01' | snugpack inspect --hex
  snugpack get 'users[0].name' data.msgpack
  snugpack view data.msgpack.gz -o page.html
  snugpack convert data.msgpack -o data.txt    # edit it, then:
  snugpack convert data.txt -o data.msgpack

Exit codes: 0 success, 1 bad data or an unusable file, 2 bad usage.
`;
