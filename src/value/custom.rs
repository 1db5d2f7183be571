//! Custom types, which a host adds to the language.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use super::{Type, TypeSet, TypeTag, Value};
use crate::report::listed;

/// A type of your own, for fields and operators. Add it with [`Engine::add_type`](crate::Engine::add_type).
///
/// `Display` prints it, and `PartialEq` gives it `==` and `!=`.
///
/// ```
/// use fieldcalc::{CustomType, Engine, Input, Loader, Value};
///
/// #[derive(Clone, Debug, PartialEq)]
/// struct Phase(u8);
///
/// impl CustomType for Phase {
///     const NAME: &'static str = "phase";
///
///     fn read(val: &Value) -> Result<Phase, String> {
///         val.to().map(Phase).map_err(|_| "expected the number of a phase".into())
///     }
///
///     fn write(&self) -> Value {
///         self.0.into()
///     }
/// }
/// # impl std::fmt::Display for Phase {
/// #     fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { write!(f, "L{}", self.0) }
/// # }
///
/// let config = Input::text("meter", r#"{"Feed": {"Type": "phase", "Val": 2}}"#);
/// let fields = Loader::with_engine(Engine::new().add_type::<Phase>()?).config(config).load()?;
/// assert_eq!(fields.get("Feed")?.to::<Phase>()?, Phase(2));
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub trait CustomType: Clone + PartialEq + fmt::Debug + fmt::Display + Send + Sync + 'static {
    /// The type's name in configs and reports, as in `"Type": "money"`.
    const NAME: &'static str;

    /// Reads the type from a field's `Val`.
    ///
    /// # Errors
    ///
    /// Return a few words on why `val` is not a value of this type. They become part of the field's fault.
    fn read(val: &Value) -> Result<Self, String>;

    /// The built-in value that [`read`](CustomType::read) turns back into this one, for export and JSON.
    fn write(&self) -> Value;
}

/// A value of any [`CustomType`], as a [`Value::Custom`] holds it.
///
/// ```
/// # use fieldcalc::{CustomType, Value};
/// # #[derive(Clone, Debug, PartialEq)]
/// # struct Phase(u8);
/// # impl CustomType for Phase {
/// #     const NAME: &'static str = "phase";
/// #     fn read(val: &Value) -> Result<Phase, String> { val.to().map(Phase).map_err(|error| error.to_string()) }
/// #     fn write(&self) -> Value { self.0.into() }
/// # }
/// # impl std::fmt::Display for Phase {
/// #     fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { write!(f, "L{}", self.0) }
/// # }
/// // `Phase` implements `CustomType`.
/// let Value::Custom(custom) = Value::from(Phase(2)) else { unreachable!() };
/// assert_eq!(custom.downcast_ref(), Some(&Phase(2)));
/// ```
#[derive(Clone)]
pub struct Custom(Arc<dyn DynCustom>);

/// The part of [`CustomType`] that can be called through `dyn`.
trait DynCustom: Any + fmt::Debug + fmt::Display + Send + Sync {
    fn type_name(&self) -> &'static str;
    fn written(&self) -> Value;
    fn equals(&self, other: &Custom) -> bool;
}

impl<T: CustomType> DynCustom for T {
    fn type_name(&self) -> &'static str {
        T::NAME
    }

    fn written(&self) -> Value {
        self.write().normalized()
    }

    fn equals(&self, other: &Custom) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Custom {
    /// The value, if it is a `T`.
    pub fn downcast_ref<T: CustomType>(&self) -> Option<&T> {
        self.as_any().downcast_ref()
    }

    pub(crate) fn type_name(&self) -> &'static str {
        self.0.type_name()
    }

    /// The built-in value that represents this one in a document. See [`CustomType::write`].
    pub(crate) fn written(&self) -> Value {
        self.0.written()
    }

    fn as_any(&self) -> &dyn Any {
        &*self.0
    }
}

impl<T: CustomType> From<T> for Value {
    fn from(value: T) -> Value {
        Value::Custom(Custom(Arc::new(value)))
    }
}

impl PartialEq for Custom {
    fn eq(&self, other: &Custom) -> bool {
        self.0.equals(other)
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl fmt::Display for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// An engine's description of one custom type.
#[derive(Debug)]
pub(crate) struct CustomEntry {
    pub name: &'static str,
    pub tag: TypeTag,
    /// Calls the type's [`CustomType::read`], and wraps the result in a `Value`.
    pub read: fn(&Value) -> Result<Value, String>,
    id: TypeId,
}

impl CustomEntry {
    /// Whether `value` has this type.
    pub fn holds(&self, value: &Custom) -> bool {
        value.as_any().type_id() == self.id
    }
}

impl PartialEq for CustomEntry {
    fn eq(&self, other: &CustomEntry) -> bool {
        self.id == other.id
    }
}

/// The custom types of one engine. It translates between values, tags and type names.
#[derive(Clone, Debug, Default)]
pub(crate) struct CustomTypes(Vec<Arc<CustomEntry>>);

impl CustomTypes {
    /// The most custom types that an engine can have, which is as many as a `TypeSet` has bits left for.
    pub const MAX_TYPES: usize = 64 - TypeTag::FOREIGN.0 as usize;

    /// Adds `T` and returns its tag, or `None` if the engine already has the most types that it can.
    pub fn add<T: CustomType>(&mut self) -> Option<TypeTag> {
        let tag = (self.0.len() < Self::MAX_TYPES).then(|| TypeTag(self.tag_count() as u8))?;
        let read = |val: &Value| T::read(val).map(Value::from);
        self.0.push(Arc::new(CustomEntry { name: T::NAME, tag, read, id: TypeId::of::<T>() }));
        Some(tag)
    }

    pub fn entries(&self) -> &[Arc<CustomEntry>] {
        &self.0
    }

    /// One more than the highest tag.
    pub fn tag_count(&self) -> usize {
        usize::from(TypeTag::FOREIGN.0) + 1 + self.0.len()
    }

    #[inline]
    pub fn tag_of(&self, value: &Value) -> TypeTag {
        let Value::Custom(custom) = value else { return value.tag() };
        self.0.iter().find(|entry| entry.holds(custom)).map_or(TypeTag::FOREIGN, |entry| entry.tag)
    }

    pub fn tag_of_type(&self, wanted: Type) -> Option<TypeTag> {
        let Type::Custom(name) = wanted else { return TypeTag::of_builtin(wanted) };
        self.0.iter().find(|entry| entry.name == name).map(|entry| entry.tag)
    }

    pub fn type_of(&self, tag: TypeTag) -> Type {
        let entry = self.0.iter().find(|entry| entry.tag == tag);
        entry.map_or(tag.builtin_type(), |entry| Type::Custom(entry.name))
    }

    /// The tags in `set` that belong to a built-in type or to one of this engine's custom types.
    pub fn tags_in(&self, set: TypeSet) -> impl Iterator<Item = TypeTag> + Clone + use<> {
        let count = self.tag_count();
        (set - TypeSet::of(TypeTag::FOREIGN)).iter().take_while(move |tag| usize::from(tag.0) < count)
    }

    /// Describes `set` for a message, as in `a number or a string`.
    pub fn describe(&self, set: TypeSet) -> String {
        let mut rest = if set == TypeSet::NULL { set } else { set.without_null() };
        let mut words = Vec::new();
        for (group, word) in
            [(TypeSet::VALUE, "any value"), (TypeSet::NUMBER, "a number"), (TypeSet::WHOLE, "a whole number")]
        {
            if rest & group == group {
                words.push(word.to_owned());
                rest = rest - group;
            }
        }
        words.extend(self.tags_in(rest).map(|tag| self.type_of(tag).with_article()));
        listed(words, "or")
    }
}
