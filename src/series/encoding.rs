//! Writes values and the states of aggregates as bytes, and reads them back, so that another process can merge them.

use num_bigint::BigInt;

use super::aggregate::{Aggregate, AggregateState, Kept, TimedReading};
use super::amount::Amount;
use super::digits::Digits;
use super::total::IntervalTotal;
use crate::report::ErrorKind;
use crate::value::time::duration_from_nanos;
use crate::value::{Decimal, ErrorValue, Exact, SignedDuration, Timestamp, TypeSet, TypeTag, Value};

/// No sum of squares has an exponent beyond this. A larger one would take very long to compute with.
const MAX_EXPONENT: u32 = 4000;
/// The deepest value that is read, which keeps the reader's recursion within any stack.
const MAX_DEPTH: usize = 256;

/// The kinds of error, each of which is written as its position.
const KINDS: [ErrorKind; 12] = {
    use ErrorKind::*;
    [Internal, Syntax, Name, Type, DivisionByZero, Overflow, Domain, Missing, Invalid, Cycle, Limit, User]
};

#[derive(Default)]
pub(crate) struct Encoder(pub Vec<u8>);

impl Encoder {
    /// Writes a number in as few bytes as it needs: seven bits in each, after its sign has moved to the lowest bit.
    fn whole(&mut self, number: impl Into<i128>) {
        let number: i128 = number.into();
        let mut bits = (number << 1 ^ number >> 127).cast_unsigned();
        while bits >= 0x80 {
            self.0.push(bits as u8 | 0x80);
            bits >>= 7;
        }
        self.0.push(bits as u8);
    }

    fn all<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut write: impl FnMut(&mut Encoder, T)) {
        self.whole(items.len() as u64);
        items.for_each(|item| write(self, item));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.whole(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    /// Writes a value. An error keeps only its kind and its message, and a host's value becomes an error.
    pub fn value(&mut self, value: &Value) {
        if let Value::Custom(_) = value {
            return self.value(
                &ErrorValue::new(ErrorKind::Type, "a host's own type cannot leave its process").into(),
            );
        }
        self.whole(value.tag().0);
        match value {
            Value::Null | Value::Custom(_) => {}
            Value::Bool(truth) => self.whole(*truth),
            Value::Int(whole) => self.whole(*whole),
            Value::Uint(whole) => self.whole(*whole),
            Value::Float(number) => self.whole(number.to_bits()),
            Value::Decimal(number) => {
                [number.mantissa(), number.scale().into()].into_iter().for_each(|it| self.whole(it))
            }
            Value::String(text) => self.bytes(text.as_bytes()),
            Value::Bytes(bytes) => self.bytes(bytes),
            Value::Timestamp(instant) => self.whole(instant.as_nanosecond()),
            Value::Duration(span) => self.whole(span.as_nanos()),
            Value::List(items) => self.all(items.iter(), Encoder::value),
            Value::Record(record) => self.all(record.iter(), |encoder, (key, value)| {
                encoder.bytes(key.as_bytes());
                encoder.value(value);
            }),
            Value::Error(error) => {
                self.whole(KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or_default() as u64);
                self.bytes(error.diagnostic().message().as_bytes());
            }
        }
    }

    fn types(&mut self, types: TypeSet) {
        self.bytes(&Vec::from_iter(types.iter().map(|tag| tag.0)));
    }

    fn digits(&mut self, digits: &Digits) {
        let Exact { coefficient, exponent } = digits.to_exact();
        self.bytes(&coefficient.to_signed_bytes_le());
        self.whole(exponent);
    }

    fn amount(&mut self, amount: &Amount) {
        self.digits(&amount.digits);
        self.types(amount.types);
    }

    /// Writes the error that has failed `state`, or else null and what it keeps.
    pub fn state(&mut self, state: &AggregateState) {
        self.value(&if let Kept::Failed(error) = &state.0 { error.clone().into() } else { Value::Null });
        match &state.0 {
            Kept::Failed(_) => {}
            Kept::Count(count) => self.whole(*count),
            Kept::Sum(total, count) => {
                self.amount(total);
                self.whole(*count);
            }
            Kept::Spread(spread) => {
                self.amount(&spread.0);
                self.digits(&spread.1);
                self.whole(spread.2);
            }
            Kept::Best(best, types) => {
                self.value(best);
                self.types(*types);
            }
            Kept::Timed(kept) => self.all(kept.iter(), |encoder, kept| {
                [&kept.reading, &kept.time.into(), &kept.is_tied.into()]
                    .into_iter()
                    .for_each(|it| encoder.value(it));
            }),
            Kept::All(values) => self.all(values.iter(), Encoder::value),
            Kept::Intervals(total) => {
                self.amount(&total.whole);
                self.all(total.fractions.iter(), |encoder, (length, part)| {
                    encoder.whole(length.as_nanos());
                    encoder.digits(part);
                });
                self.digits(&total.covered);
            }
        }
    }
}

/// The bytes that are still to be read. Each method gives `None` for bytes that an `Encoder` has not written.
pub(crate) struct Decoder<'a>(pub &'a [u8]);

impl<'a> Decoder<'a> {
    fn whole<T: TryFrom<i128>>(&mut self) -> Option<T> {
        let length = self.0.iter().take(19).position(|&byte| byte < 0x80)? + 1;
        let bits =
            self.0.split_off(..length)?.iter().rfold(0u128, |bits, byte| bits << 7 | u128::from(byte & 0x7f));
        T::try_from((bits >> 1).cast_signed() ^ -(bits & 1).cast_signed()).ok()
    }

    fn all<T>(&mut self, mut read: impl FnMut(&mut Decoder<'a>) -> Option<T>) -> Option<Vec<T>> {
        (0..self.whole::<usize>()?).map(|_| read(self)).collect()
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length: usize = self.whole()?;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    fn duration(&mut self) -> Option<SignedDuration> {
        duration_from_nanos(&self.whole::<i128>()?.into())
    }

    pub fn timestamp(&mut self) -> Option<Timestamp> {
        self.value()?.to().ok()
    }

    pub fn value(&mut self) -> Option<Value> {
        self.nested_value(MAX_DEPTH)
    }

    fn nested_value(&mut self, depth: usize) -> Option<Value> {
        let depth = depth.checked_sub(1)?;
        Some(match TypeTag(self.whole()?) {
            TypeTag::NULL => Value::Null,
            TypeTag::BOOL => Value::Bool(self.whole::<u8>()? == 1),
            TypeTag::INT => Value::Int(self.whole()?),
            TypeTag::UINT => Value::Uint(self.whole()?),
            TypeTag::FLOAT => f64::from_bits(self.whole()?).into(),
            TypeTag::DECIMAL => Decimal::try_from_i128_with_scale(self.whole()?, self.whole()?).ok()?.into(),
            TypeTag::STRING => self.text()?.into(),
            TypeTag::BYTES => self.bytes()?.into(),
            TypeTag::TIMESTAMP => Timestamp::from_duration(self.duration()?).ok()?.into(),
            TypeTag::DURATION => self.duration()?.into(),
            TypeTag::LIST => self.all(|decoder| decoder.nested_value(depth))?.into(),
            TypeTag::RECORD => {
                Value::record(self.all(|decoder| decoder.text().zip(decoder.nested_value(depth)))?)
            }
            TypeTag::ERROR => ErrorValue::new(*KINDS.get(self.whole::<usize>()?)?, self.text()?).into(),
            _ => return None,
        })
    }

    fn types(&mut self) -> Option<TypeSet> {
        self.bytes()?
            .iter()
            .map(|&tag| (tag <= TypeTag::FOREIGN.0).then(|| TypeSet::of(TypeTag(tag))))
            .collect()
    }

    fn digits(&mut self) -> Option<Digits> {
        let coefficient = BigInt::from_signed_bytes_le(self.bytes()?);
        let exponent = self.whole().filter(|exponent: &i32| exponent.unsigned_abs() <= MAX_EXPONENT)?;
        Some(match i128::try_from(&coefficient) {
            Ok(short) => Digits::Short(short, exponent),
            Err(_) => Digits::Long(Box::new(Exact { coefficient, exponent })),
        })
    }

    fn amount(&mut self) -> Option<Amount> {
        Some(Amount { digits: self.digits()?, types: self.types()? })
    }

    /// A count. It is small enough that adding more to it cannot overflow.
    fn count(&mut self) -> Option<u64> {
        self.whole().filter(|&count| count < 1 << 48)
    }

    /// Reads a state of `aggregate`. Such a state has no order among its records but that of their times.
    pub fn state(&mut self, aggregate: &Aggregate) -> Option<AggregateState> {
        if let Value::Error(error) = self.value()? {
            return Some(AggregateState(Kept::Failed(error)));
        }
        Some(AggregateState(match aggregate.start().0 {
            Kept::Failed(_) => return None,
            Kept::Count(_) => Kept::Count(self.count()?),
            Kept::Sum(..) => Kept::Sum(self.amount()?, self.count()?),
            Kept::Spread(_) => Kept::Spread(Box::new((self.amount()?, self.digits()?, self.count()?))),
            Kept::Best(..) => Kept::Best(self.value()?, self.types()?),
            Kept::Timed(_) => Kept::Timed(self.all(Decoder::timed_reading)?.pop()),
            Kept::All(_) => Kept::All(self.all(Decoder::value)?),
            Kept::Intervals(_) => Kept::Intervals(Box::new(IntervalTotal {
                whole: self.amount()?,
                fractions: self.all(|decoder| decoder.duration().zip(decoder.digits()))?,
                covered: self.digits()?,
            })),
        }))
    }

    fn timed_reading(&mut self) -> Option<TimedReading> {
        let (reading, time, is_tied) = (self.value()?, self.timestamp()?, self.value()?.to().ok()?);
        Some(TimedReading { reading, time, is_tied, is_unordered: true })
    }
}
