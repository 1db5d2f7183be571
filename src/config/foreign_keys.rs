//! The keys with which other tools describe where a value lies in a frame, and what we write in their place.

/// The keys in small letters and without separators, each group with its help.
const FOREIGN_KEYS: [(&[&str], &str); 8] = [
    (
        &["swap", "wordswap", "byteswap", "swapwords", "swapbytes", "wordorder", "registerorder"],
        "write `Order`: `CDAB` swaps the words, `BADC` the bytes in each word, and `DCBA` both",
    ),
    (
        &["byteorder", "endian", "endianness", "endianess", "bigendian", "littleendian", "isbigendian"],
        "write `Order`, which is `big`, `little`, `CDAB` or `BADC`",
    ),
    (&["mask", "bitmask"], "write `Bit` for the lowest bit of the mask, and `Bits` for their number"),
    (&["signed", "unsigned", "issigned"], "the `Type` says that: `int16` is signed, and `uint16` is not"),
    (
        &["count", "length", "len", "size", "registercount", "bytecount", "bitlength", "bitcount"],
        "write `Bytes`, with two for each register, or `Bits`",
    ),
    (
        &["startbit", "bitoffset", "bitposition", "shift"],
        "write `Byte` or `Register`, and `Bit` for the lowest bit of the value there",
    ),
    (&["startbyte", "byteoffset"], "write `Byte`, which counts from 0"),
    (&["nanvalue", "nan", "nullvalue", "invalidvalue"], "write `Missing` for a value that means no reading"),
];

/// The help for `key`, if another tool lays out a frame with it.
pub(super) fn help_for(key: &str) -> Option<&'static str> {
    let key = key.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    FOREIGN_KEYS.iter().find(|(keys, _)| keys.contains(&&*key)).map(|&(_, help)| help)
}
