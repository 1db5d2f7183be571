//! Types that a host adds.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use super::{Type, TypeSet, TypeTag, Value};
use crate::report::listed;

/// A type of your own, for fields and operators. Add it with [`Engine::add_type`](crate::Engine::add_type).
///
/// `Display` prints it, and `PartialEq` gives it `==` and `!=`.
pub trait CustomType: Clone + PartialEq + fmt::Debug + fmt::Display + Send + Sync + 'static {
    /// The type's name in configs and reports, as in `"Type": "money"`.
    const NAME: &'static str;

    /// Reads the type from a field's `Val`, or says why it cannot.
    fn read(val: &Value) -> Result<Self, String>;

    /// The built-in value that [`read`](CustomType::read) turns back into this one, for export and JSON.
    fn write(&self) -> Value;
}

/// A value of a [`CustomType`].
#[derive(Clone)]
pub struct Custom(Arc<dyn DynCustom>);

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
        self.write().admitted()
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

    /// The built-in value that stands for this one in a document.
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

/// What an engine knows of one custom type.
#[derive(Debug)]
pub(crate) struct CustomEntry {
    pub name: &'static str,
    pub tag: TypeTag,
    pub read: fn(&Value) -> Result<Value, String>,
    id: TypeId,
}

impl CustomEntry {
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
    /// As many as a `TypeSet` has bits left for.
    pub const MOST: usize = 63 - TypeTag::FOREIGN.0 as usize;

    /// Adds `T`, unless there is no room.
    pub fn add<T: CustomType>(&mut self) -> Option<TypeTag> {
        let tag = (self.0.len() < Self::MOST).then(|| TypeTag(self.tag_count() as u8))?;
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

    /// The members of `set` that this engine has.
    pub fn tags_in(&self, set: TypeSet) -> impl Iterator<Item = TypeTag> + Clone + use<> {
        let count = self.tag_count();
        (set - TypeSet::of(TypeTag::FOREIGN)).iter().take_while(move |tag| usize::from(tag.0) < count)
    }

    /// A set in a person's words: `a number or a string`.
    pub fn describe(&self, set: TypeSet) -> String {
        let mut rest = if set == TypeSet::NULL { set } else { set.present() };
        let mut words = Vec::new();
        for (group, word) in
            [(TypeSet::VALUE, "any value"), (TypeSet::NUMBER, "a number"), (TypeSet::WHOLE, "a whole number")]
        {
            if rest & group == group {
                words.push(word.to_owned());
                rest = rest - group;
            }
        }
        words.extend(self.tags_in(rest).map(|tag| self.type_of(tag).described()));
        listed(words, "or")
    }
}
