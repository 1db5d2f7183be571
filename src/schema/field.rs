//! Defines one field of a schema, and how its value is kept in the slots.

use std::sync::Arc;

use super::{AcceptedWords, Declaration, PlainWholes, Scaling, StaticType};
use crate::frame::Placement;
use crate::kernel::{FALLBACK, FieldIndex, Slots, Word, is_word_type, value_of, word_of};
use crate::report::Diagnostic;
use crate::units::{Unit, UnitSystem};
use crate::value::{CustomTypes, Declared, ErrorValue, Exact, TypeSet, TypeTag, UnionMember, Value};

/// Where a field's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldRole {
    /// The value comes from a config or data, or is set.
    Input,
    /// The value is computed from a formula.
    Derived,
    /// The value lies in a frame. It is read from there, and setting it changes the frame.
    Placed,
    /// The field was made by a script's `name = …`. It takes a value of any type, and is not part of a config.
    Variable,
}

impl FieldRole {
    /// The role of a field that a config or a host declares.
    pub fn of(declaration: &Declaration) -> FieldRole {
        match declaration.formula {
            Some(_) => FieldRole::Derived,
            None if declaration.frame_keys().has_start() => FieldRole::Placed,
            None => FieldRole::Input,
        }
    }
}

/// Which form of a field's value is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// The value as it is stored.
    Raw,
    /// The raw value, or null if that is a marker for no reading.
    Reading,
    /// The reading with the field's factors applied.
    Scaled,
}

/// Which frame a field lies in, and where.
#[derive(Debug)]
pub(crate) struct Placed {
    pub frame: FieldIndex,
    pub placement: Placement,
}

/// One field of a schema: its declaration, and what has been worked out from that.
#[derive(Clone, Debug)]
pub(crate) struct SchemaField {
    pub index: FieldIndex,
    /// Shared, so that a copy of the schema is cheap.
    pub declaration: Arc<Declaration>,
    pub role: FieldRole,
    /// The type that a new value must fit.
    pub declared: Declared,
    /// The static type of the reading. A script may change it later, so compiled code relies only on `word`.
    pub static_type: StaticType,
    /// The type of the values that the slots keep as words, if any. It never changes once an expression may have been
    /// compiled against the field.
    pub word: Option<TypeTag>,
    /// The words that can be stored as readings without building a `Value`.
    pub accepted: AcceptedWords,
    pub plain_wholes: PlainWholes,
    /// How the reading is scaled, or `None` if it is not. `Err` is a fault in the factors, which a lenient load keeps
    /// as an error value.
    pub scaling: Option<Result<Arc<Scaling>, ErrorValue>>,
    /// For a derived field: a field with factors that its formula reads unscaled, although nobody has chosen a mode.
    pub reads_unscaled: Option<FieldIndex>,
    /// The unit of the scaled value, if the field carries one.
    pub unit: Option<Unit>,
    /// Whether its value is computed from π, so that units must add no 2π to a product with it.
    pub has_pi: bool,
    /// Where the field lies in a frame. It is `None` too if a lenient load has given up on that.
    pub placed: Option<Arc<Placed>>,
}

impl SchemaField {
    pub fn new(
        index: FieldIndex,
        declaration: Arc<Declaration>,
        role: FieldRole,
        custom: &CustomTypes,
    ) -> SchemaField {
        let declared = declaration.declared.clone().unwrap_or_else(|| match role {
            FieldRole::Input
                if !declaration.missing.contains(&declaration.value) || declaration.value.is_number() =>
            {
                Declared::of(&declaration.value, custom)
            }
            _ => UnionMember::Any.into(),
        });
        let static_type = declared.types().into();
        let mut field = SchemaField {
            index,
            declaration,
            role,
            declared,
            static_type,
            word: None,
            accepted: AcceptedWords::Nothing,
            plain_wholes: PlainWholes::default(),
            scaling: None,
            reads_unscaled: None,
            unit: None,
            has_pi: false,
            placed: None,
        };
        field.set_static_type(static_type);
        field
    }

    /// Sets the field's static type, and with it the type of its words. No expression may have been compiled against
    /// the field yet.
    pub fn set_static_type(&mut self, static_type: StaticType) {
        self.static_type = static_type;
        self.word = static_type.expected.filter(|&tag| is_word_type(tag));
        self.accepted = AcceptedWords::of(&self.declared, self.word, &self.declaration.missing);
        self.plain_wholes = self.accepted.plain_wholes();
    }

    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// Whether other fields can lie in this one.
    pub fn is_frame(&self) -> bool {
        self.declared.frame_type().is_some() && self.role != FieldRole::Placed
    }

    /// Whether a stream leaves this input as it is: because the caller has set its value, or because it holds an error
    /// for a fault in one of its keys.
    pub fn is_fixed(&self) -> bool {
        self.declaration.stored.extras().is_some_and(|extras| extras.is_set || extras.has_faulty_key)
    }

    /// The position in `Slots::words` of the reading of the field at `index`.
    #[inline]
    pub fn reading_index(index: FieldIndex) -> usize {
        2 * index.index()
    }

    /// The position in `Slots::words` of a whole-number field's value as a float. That is the scaled value if
    /// `cached_scaling` gives a scaling, and otherwise the reading promoted to a float.
    #[inline]
    pub fn float_index(index: FieldIndex) -> usize {
        2 * index.index() + 1
    }

    /// The field's scaling, if the slots keep its result. That is so for a scaling that is cheap and reads no other
    /// field: it is applied whenever the field is set.
    #[inline]
    pub fn cached_scaling(&self) -> Option<&Scaling> {
        self.scaling.as_ref()?.as_deref().ok().filter(|scaling| scaling.is_cached())
    }

    #[inline]
    pub fn unit_of(&self, view: View) -> Option<&Unit> {
        let is_scaled =
            || view == View::Scaled || (view == View::Reading && self.declaration.factors.all().is_empty());
        self.unit.as_ref().filter(|_| is_scaled())
    }

    /// Takes the unit of the field's formula, unless the field has a `Unit`, which the formula is converted to.
    pub fn take_unit_of_formula(&mut self, unit: Option<&Unit>) {
        if self.declaration.unit.is_none() {
            self.unit = unit.cloned();
        }
    }

    /// Gives the field the unit that its declaration states.
    pub fn read_unit(&mut self, units: &UnitSystem) -> Result<(), Diagnostic> {
        if units.is_on
            && self.role != FieldRole::Variable
            && self.declared.types().overlaps(TypeSet::NUMBER | TypeSet::LIST)
        {
            let place = || self.declaration.place.clone();
            let about =
                |fault: Diagnostic| fault.about(crate::value::name::for_message(self.name())).at(place());
            let Declaration { stored, unit, factors, name, .. } = &*self.declaration;
            let heading = stored
                .paths()
                .first()
                .and_then(|path| path.steps().last())
                .map_or(&**name, |step| step.text());
            self.unit = units.of_field(heading, unit.as_deref(), !factors.all().is_empty()).map_err(about)?;
        }
        Ok(())
    }

    pub fn static_type_of(&self, view: View, custom: &CustomTypes) -> StaticType {
        match (view, &self.scaling) {
            (View::Scaled, Some(Ok(scaling))) => scaling.static_type(self.static_type),
            (View::Raw, _) if !self.declaration.missing.is_empty() => {
                let markers: TypeSet = self
                    .declaration
                    .missing
                    .iter()
                    .map(|marker| TypeSet::of(custom.tag_of(marker)))
                    .collect();
                StaticType { types: self.static_type.types | markers, ..self.static_type }
            }
            _ => self.static_type,
        }
    }

    #[inline]
    pub fn raw(&self, slots: &Slots) -> Value {
        match (slots.words[SchemaField::reading_index(self.index)], self.word) {
            (FALLBACK, _) | (_, None) => slots.values[self.index].clone(),
            (word, Some(tag)) => value_of(word, tag),
        }
    }

    #[inline]
    pub fn reading(&self, slots: &Slots) -> Value {
        let raw = self.raw(slots);
        if slots.words[SchemaField::reading_index(self.index)] == FALLBACK
            && self.declaration.missing.contains(&raw)
        {
            Value::Null
        } else {
            raw
        }
    }

    /// Converts `value` to the field's type, or fails if it does not fit exactly. A marker need not fit.
    #[inline]
    pub fn fit(&self, value: Value) -> Result<Value, Diagnostic> {
        if self.declared.fits_unchanged(&value) {
            return Ok(value);
        }
        self.declared
            .fit(&value)
            .or_else(|misfit| if self.declaration.missing.contains(&value) { Ok(value) } else { Err(misfit) })
    }

    /// The word to store for a raw value that fits the field. It is `FALLBACK` for a marker, and for a value that is
    /// not of the field's word type.
    #[inline]
    fn word_for(&self, value: &Value) -> Word {
        if self.word != Some(value.tag()) {
            return FALLBACK;
        }
        match self.accepted.reading(word_of(value), value.tag()) {
            FALLBACK if !self.declaration.missing.contains(value) => word_of(value),
            word => word,
        }
    }

    /// Stores a raw value, which must fit the field.
    #[inline]
    pub fn store(&self, slots: &mut Slots, value: Value) {
        let word = self.word_for(&value);
        if word == FALLBACK || slots.values[self.index].extent().bytes > 0 {
            slots.values[self.index] = value;
        }
        if !slots.written.is_empty() {
            slots.written.remove(&self.index);
        }
        self.store_word(slots, word);
    }

    /// Records the digits that the float which was just stored was written with, so that scaling starts from them and
    /// not from the rounded float. This does nothing for a field without scaling.
    pub fn store_written(&self, slots: &mut Slots, digits: Exact) {
        if self.scaling.is_some() {
            slots.values[self.index] = self.raw(slots);
            self.store_word(slots, FALLBACK);
            slots.written.insert(self.index, digits);
        }
    }

    /// The digits of the raw value as they were written, if the field is scaled and its float could not hold them all.
    pub fn written_digits<'s>(&self, slots: &'s Slots) -> Option<&'s Exact> {
        slots
            .written
            .get(&self.index)
            .filter(|_| slots.words[SchemaField::reading_index(self.index)] == FALLBACK)
    }

    /// Stores the word of a reading, and the float that goes with it.
    #[inline(always)]
    pub fn store_word(&self, slots: &mut Slots, word: Word) {
        slots.words[SchemaField::float_index(self.index)] = self.float_of(word);
        slots.words[SchemaField::reading_index(self.index)] = word;
    }

    /// The same as `float_of` for a word of the type `tag`, if one comparison shows it to be a reading and its scaling is
    /// the quickest.
    #[inline(always)]
    pub fn float_of_plain_whole(&self, word: Word, tag: TypeTag) -> Option<Word> {
        let (low, span) = self.plain_wholes.for_words(tag);
        let float = match &self.scaling {
            Some(Ok(scaling)) if let Some(in_floats) = scaling.in_floats() => in_floats.apply(word),
            Some(Ok(scaling)) if scaling.is_cached() => FALLBACK,
            _ => (word as i64 as f64).to_bits(),
        };
        (word.wrapping_sub(low) < span && float != FALLBACK).then_some(float)
    }

    /// The word to keep at `float_index` while the reading is `word`.
    #[inline(always)]
    pub fn float_of(&self, word: Word) -> Word {
        match (self.cached_scaling(), self.word) {
            _ if word == FALLBACK => FALLBACK,
            (Some(scaling), _) => scaling.scale_word(word, |_| FALLBACK),
            (None, Some(TypeTag::INT)) => (word as i64 as f64).to_bits(),
            (None, Some(TypeTag::UINT)) => (word as f64).to_bits(),
            _ => FALLBACK,
        }
    }
}
