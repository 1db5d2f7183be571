//! For random places and orders, reading and writing a field agree with a model that goes bit by bit.

use fieldcalc::{Bytes, Column, Decimal, ErrorKind, Field};
use proptest::prelude::*;

use super::*;

const FRAME_BYTES: usize = 20;

#[derive(Clone, Debug)]
struct Place {
    byte: usize,
    length: usize,
    order: &'static str,
    bit: usize,
    bits: usize,
}

impl Place {
    /// For each bit of the value from the lowest, the byte of the frame and the bit of that byte.
    fn positions(&self) -> Vec<(usize, usize)> {
        let sent = Vec::from_iter(self.byte..self.byte + self.length);
        let highest_first: Vec<usize> = match self.order {
            "ABCD" => sent,
            "DCBA" => sent.into_iter().rev().collect(),
            "CDAB" => sent.chunks(2).rev().flatten().copied().collect(),
            _ => sent.chunks(2).flat_map(|word| [word[1], word[0]]).collect(),
        };
        let all = highest_first.into_iter().rev().flat_map(|byte| (0..8).map(move |bit| (byte, bit)));
        all.skip(self.bit).take(self.bits).collect()
    }

    fn unsigned(&self, frame: &[u8]) -> i128 {
        self.positions()
            .iter()
            .rev()
            .fold(0, |sum, &(byte, bit)| 2 * sum + i128::from(frame[byte] >> bit & 1))
    }

    /// The value that the model reads, or `None` for bad BCD and for a float that is not finite.
    fn value(&self, kind: Kind, frame: &[u8]) -> Option<Value> {
        let unsigned = self.unsigned(frame);
        let signed = if unsigned >> (self.bits - 1) == 1 { unsigned - (1 << self.bits) } else { unsigned };
        let finite = |digits: String| digits.parse().ok().filter(|it: &f64| it.is_finite()).map(Value::Float);
        match kind {
            Kind::Unsigned => Some(Value::Uint(unsigned as u64)),
            Kind::Signed => Some(Value::Int(signed as i64)),
            Kind::Wide => Some(Decimal::from_i128_with_scale(signed, 0).into()),
            Kind::Bcd => format!("{unsigned:x}").parse().ok().map(Value::Uint),
            Kind::Float if self.bits == 32 => finite(f32::from_bits(unsigned as u32).to_string()),
            Kind::Float => finite(f64::from_bits(unsigned as u64).to_string()),
        }
    }

    fn registry(&self, kind: Kind) -> Registry {
        let type_name = ["uint", "int", "decimal", "uint", "float"][kind as usize];
        let field = Field::new("x", Value::Null).with_type(type_name).with_order(self.order);
        let field = field.with_byte(self.byte as u32).with_bytes(self.length as u32);
        let field = field.with_bits(self.bit as u32, self.bits as u32);
        let mut fields = Registry::new();
        fields.add(Field::new("frame", Value::Null).with_type("bytes")).unwrap();
        fields.add(if kind == Kind::Bcd { field.with_encoding("bcd") } else { field }).unwrap();
        fields
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Unsigned,
    Signed,
    Wide,
    Bcd,
    Float,
}

fn places() -> impl Strategy<Value = (Kind, Place)> {
    let widths = prop_oneof![
        (Just(Kind::Unsigned), 1..=64_usize),
        (Just(Kind::Signed), 1..=64_usize),
        (Just(Kind::Wide), 1..=96_usize),
        (Just(Kind::Bcd), 1..=24_usize),
        (Just(Kind::Float), prop_oneof![Just(32), Just(64)]),
    ];
    let orders = prop::sample::select(&["ABCD", "DCBA", "CDAB", "BADC"][..]);
    let spare_bytes = prop_oneof![Just(0_usize), 0..16_usize];
    (widths, orders, spare_bytes, any::<usize>(), 0..=4_usize).prop_map(
        |((kind, bits), order, spare, shift, byte)| {
            let length = (bits.div_ceil(8) + spare).min(16);
            let length = if matches!(order, "CDAB" | "BADC") { length.next_multiple_of(2) } else { length };
            (kind, Place { byte, length, order, bit: shift % (8 * length - bits + 1), bits })
        },
    )
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn reading_agrees_with_the_model((kind, place) in places(), frame: [u8; FRAME_BYTES], length in 0..2 * FRAME_BYTES) {
        let (mut fields, frame) = (place.registry(kind), &frame[..length.min(FRAME_BYTES)]);
        let offsets = [0, frame.len() as i32];
        let column = [("frame", Column::from_binary(frame, &offsets))];
        let in_batch = fields.compile("x").unwrap().eval_columns(&fields, &column).unwrap().get(0).unwrap();
        fields.set_bytes("frame", frame).unwrap();
        for read in [fields.get("x").unwrap(), in_batch] {
            match (frame.len() >= place.byte + place.length).then(|| place.value(kind, frame)) {
                None => prop_assert_eq!(read.into_result().unwrap_err().kind(), ErrorKind::Missing),
                Some(None) => prop_assert!(read.is_error() || (kind == Kind::Float && read.is_null())),
                Some(Some(expected)) => prop_assert_eq!(read.to_string(), expected.to_string()),
            }
        }
    }

    #[test]
    fn writing_reads_back_and_changes_no_other_bit((kind, place) in places(), before: [u8; FRAME_BYTES], other: [u8; FRAME_BYTES]) {
        let written = place.value(kind, &other).unwrap_or(Value::Uint(1));
        let mut fields = place.registry(kind);
        fields.set_bytes("frame", &before).unwrap();
        fields.set("x", written.clone()).unwrap();
        let after: Bytes = fields.get("frame").unwrap().to().unwrap();
        prop_assert_eq!(&fields.get("x").unwrap(), &written);
        prop_assert_eq!(place.value(kind, &after), Some(written));

        let mut changed = Vec::from_iter(before.iter().zip(&after[..]).map(|(old, new)| old ^ new));
        place.positions().into_iter().for_each(|(byte, bit)| changed[byte] &= !(1 << bit));
        prop_assert_eq!(changed, [0; FRAME_BYTES]);
    }
}
