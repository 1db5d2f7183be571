//! A column of results.

use crate::batch::LaneView;
use crate::kernel::{Word, is_value, value_of, word_of};
use crate::value::{TypeTag, Value};

/// The result of each row, from [`Expr::eval_columns`](crate::Expr::eval_columns).
///
/// Results of the expression's expected type are in one slice, if that type is `float`, `int`, `uint` or `bool`. Any
/// other result, such as an error or a null, is among the [`exceptions`](Results::exceptions). Its place in the slice
/// holds zero, and its bit of [`validity`](Results::validity) is clear.
///
/// ```
/// use fieldcalc::{Column, Registry, Value};
///
/// let fields = Registry::from_json(r#"{"Count": {"Type": "uint16", "Missing": 65535}}"#)?;
/// let counts = Column::from(&[7u16, 65535, 9][..]);
/// let results = fields.compile("Count")?.eval_columns(&fields, &[("Count", counts)])?;
///
/// assert_eq!(results.uints(), Some(&[7, 0, 9][..]));
/// assert_eq!(results.validity()[0] & 0b111, 0b101);
/// assert_eq!(results.exceptions(), [(1, Value::Null)]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Results {
    tag: Option<TypeTag>,
    words: Vec<Word>,
    bools: Vec<bool>,
    validity: Vec<u8>,
    exceptions: Vec<(usize, Value)>,
}

impl Results {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The result of one row, whether it is in the slice or among the exceptions.
    pub fn get(&self, row: usize) -> Option<Value> {
        match self.exceptions.binary_search_by_key(&row, |&(row, _)| row) {
            Ok(found) => Some(self.exceptions[found].1.clone()),
            Err(_) => Some(value_of(*self.words.get(row)?, self.tag?)),
        }
    }

    /// The result of every row. This is the way to read results that have no slice, such as text.
    ///
    /// ```
    /// # use fieldcalc::{Column, Registry, Value};
    /// let fields = Registry::from_json(r#"{"Volts": 0.0}"#)?;
    /// let volts = Column::from(&[230.7, 256.1][..]);
    /// let states = fields.compile("Volts > 253 ? 'high' : 'ok'")?.eval_columns(&fields, &[("Volts", volts)])?;
    /// assert!(states.iter().eq(["ok", "high"].map(Value::from)));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.len()).map(|row| self.get(row).unwrap_or_default())
    }

    /// The slice of results, if they are expected to be floats.
    pub fn floats(&self) -> Option<&[f64]> {
        (self.tag == Some(TypeTag::FLOAT)).then(|| bytemuck::cast_slice(&self.words))
    }

    /// The slice of results, if they are expected to be ints.
    pub fn ints(&self) -> Option<&[i64]> {
        (self.tag == Some(TypeTag::INT)).then(|| bytemuck::cast_slice(&self.words))
    }

    /// The slice of results, if they are expected to be uints.
    pub fn uints(&self) -> Option<&[u64]> {
        (self.tag == Some(TypeTag::UINT)).then_some(&self.words)
    }

    /// The slice of results, if they are expected to be bools.
    pub fn bools(&self) -> Option<&[bool]> {
        (self.tag == Some(TypeTag::BOOL)).then_some(&self.bools)
    }

    /// A bit for each row, lowest first as in Apache Arrow, that is set unless the row is an exception.
    pub fn validity(&self) -> &[u8] {
        &self.validity
    }

    /// The rows whose result is not in the slice, in rising order, each with that result.
    pub fn exceptions(&self) -> &[(usize, Value)] {
        &self.exceptions
    }

    pub(super) fn reset(&mut self, expected: Option<TypeTag>, rows: usize) {
        self.tag = expected.filter(|&tag| crate::kernel::is_word_type(tag));
        self.words.clear();
        self.words.reserve(rows.next_multiple_of(crate::kernel::BLOCK_ROWS));
        self.bools.clear();
        self.validity.clear();
        self.validity.resize(rows.div_ceil(8), u8::MAX);
        self.exceptions.clear();
    }

    /// Adds the first `rows` of a block. `exception` gives the result of a row that is no word of the results' type.
    #[inline]
    pub(super) fn extend(
        &mut self,
        lane: &LaneView<'_>,
        rows: usize,
        mut exception: impl FnMut(usize) -> Value,
    ) {
        let (start, tag) = (self.words.len(), self.tag.unwrap_or(TypeTag::NULL));
        let words = lane.words(tag);
        self.words.extend_from_slice(words);
        self.words.truncate(start + rows);
        if crate::kernel::count_fallbacks(words, tag) > 0 {
            for row in (start..self.words.len()).filter(|row| !is_value(words[row - start], tag)) {
                let result = exception(row - start);
                if Some(result.tag()) == self.tag {
                    self.words[row] = word_of(&result);
                } else {
                    self.words[row] = 0;
                    self.validity[row / 8] &= !(1 << (row % 8));
                    self.exceptions.push((row, result));
                }
            }
        }
        if tag == TypeTag::BOOL {
            self.bools.extend(self.words[start..].iter().map(|&word| word == 1));
        }
    }
}
