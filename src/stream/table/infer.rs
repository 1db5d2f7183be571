//! Works out what an expression gives for the types of a table's columns.
//!
//! The checker cannot do that. It sees a name without a declared type as any type, so that a cell can be read as its use
//! needs. This pass asks the same dispatch table and the same functions once more, with the types that the inputs have.

use std::collections::HashMap;

use super::possible::Possible;
use crate::check::{CheckedExpr, Meaning};
use crate::definitions::{Definitions, Values};
use crate::functions::{Function, FunctionBody};
use crate::kernel::FieldIndex;
use crate::ops::{Operator, Table};
use crate::report::{Diagnostic, Faults};
use crate::schema::View;
use crate::syntax::{Op, Walk};
use crate::value::{TypeSet, TypeTag};

pub struct TypeInference<'p> {
    definitions: &'p Definitions,
    values: &'p Values,
    /// What the raw value may be of each field that differs from row to row.
    pub fields: HashMap<FieldIndex, Possible>,
    /// The calls of each of a script's functions, by the address of its body. Without them, functions that each call the
    /// one before twice would take exponential time.
    calls: HashMap<usize, Vec<(Vec<Possible>, Possible)>>,
    /// The operations that no row can pass.
    pub faults: Faults,
}

impl<'p> TypeInference<'p> {
    pub fn new(definitions: &'p Definitions, values: &'p Values) -> TypeInference<'p> {
        let (fields, calls, faults) = Default::default();
        TypeInference { definitions, values, fields, calls, faults }
    }

    /// `arguments` are those of the script's function whose body is `checked`, if it is one.
    pub fn expression(&mut self, checked: &CheckedExpr, arguments: &[Possible]) -> Possible {
        let (mut locals, mut operands) = (arguments.to_vec(), Vec::<Possible>::new());
        for visit in Walk::new(&checked.tree, checked.root) {
            let meaning = &checked.tree[visit.id].kind.meaning;
            // A lambda comes right after the list whose items it is given.
            if let (Meaning::Lambda, false) = (meaning, visit.is_last) {
                locals.push(operands.last().map_or(Possible::NOTHING, |list| list.items()));
            }
            if visit.is_last {
                let children = operands.split_off(operands.len() - visit.done);
                let result = self.node(meaning, &children, &mut locals);
                operands.push(result.unwrap_or_else(|fault| {
                    self.faults.push(fault.at(checked.place(visit.id)));
                    Possible::NOTHING
                }));
            }
        }
        operands[0]
    }

    fn node(
        &mut self,
        meaning: &Meaning,
        children: &[Possible],
        locals: &mut Vec<Possible>,
    ) -> Result<Possible, Diagnostic> {
        Ok(match meaning {
            Meaning::Constant(value) => Possible::of(value),
            Meaning::Field(field, view) => self.field(*field, *view),
            Meaning::Local(local) => Possible { source: None, ..locals[*local] },
            Meaning::Operator(operator) => self.operator(*operator, children)?,
            Meaning::Chain(_) | Meaning::Logic { .. } | Meaning::IsNull(_) => TypeSet::BOOL.into(),
            Meaning::Conditional | Meaning::Coalesce | Meaning::Try => {
                children[children.len() - 2] | children[children.len() - 1]
            }
            Meaning::Promote(to) => {
                children[0].with_each(|tag| if TypeSet::NUMBER.has(tag) { *to } else { tag })
            }
            Meaning::Call(function) => self.call(function, children)?,
            Meaning::ScriptFunction(index, body) => self.script_function(
                body.as_deref().unwrap_or(&self.definitions.bodies[*index].checked),
                children,
            ),
            Meaning::Lambda => {
                locals.pop();
                children[0]
            }
            Meaning::Index => children[0].items() | (children[0].types() & TypeSet::STRING).into(),
            Meaning::List => Possible::holding(TypeSet::LIST, children.iter().copied()),
            Meaning::Record(_) => Possible::holding(TypeSet::RECORD, children.iter().copied()),
        })
    }

    fn field(&self, index: FieldIndex, view: View) -> Possible {
        let field = &self.definitions.schema.fields[index];
        let raw = self.fields.get(&index).copied().unwrap_or_else(|| {
            match Possible::of(&field.reading(&self.values.slots)) {
                Possible::NOTHING if field.static_type.types != TypeSet::ANY => {
                    field.static_type.types.into()
                }
                fixed => fixed,
            }
        });
        match (view, &field.scaling) {
            (View::Scaled, Some(Ok(scaling))) => scaling.static_type(raw.types().into()).types.into(),
            _ => raw,
        }
    }

    fn operator(&self, operator: Operator, operands: &[Possible]) -> Result<Possible, Diagnostic> {
        let table = self.definitions.engine.table();
        let sets = [operands[0].types(), operands.get(1).map_or(TypeSet::NULL, |right| right.types())];
        let rows = table.pairs(sets).filter_map(|key| Some(table.find(operator, key)?.row));
        match rows.map(|row| row.expected().map_or(row.results, TypeSet::of)).reduce(TypeSet::or) {
            Some(types) => Ok(types.into()),
            None if matches!(operator, Operator::Binary(Op::Eq | Op::Ne)) => Ok(TypeSet::BOOL.into()),
            None if sets.iter().any(|set| set.is_empty()) => Ok(Possible::NOTHING),
            None => Err(Table::mismatch(operator, sets.map(|set| table.types.describe(set)))),
        }
    }

    fn call(&self, function: &Function, arguments: &[Possible]) -> Result<Possible, Diagnostic> {
        let (table, mut taken) = (self.definitions.engine.table(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let (types, parameter) = (argument.types(), function.parameter(index));
            if !types.is_empty() && !types.overlaps(parameter) && !parameter.has(TypeTag::NULL) {
                return Err(function.mismatch(index, &table.types.describe(types), table));
            }
            taken.push(types & parameter);
        }
        let first = arguments.first().map_or(Possible::NOTHING, |&it| Possible { source: None, ..it });
        if let Some((conversion, _)) = function.unit_conversion.as_ref().filter(|_| arguments.len() == 1) {
            let converted = |numbers: Possible| numbers.with_each(|tag| conversion.type_after(tag));
            return Ok(if first.is_nested() {
                Possible::list_of(converted(first.items()))
            } else {
                converted(first)
            });
        }
        let is_bytes = first.types().overlaps(TypeSet::BYTES);
        // A function declares only that it gives a list, or any item of one.
        Ok(match (function.name(), &function.body) {
            _ if function.is_from_host => function.results(&taken).into(),
            ("map", FunctionBody::Each(_)) => Possible::list_of(arguments[1]),
            ("filter" | "sort", _) if is_bytes => Possible::list_of(first.items()),
            ("filter" | "sort" | "slice" | "number", _) => first,
            ("values", _) => Possible::list_of(first.items()),
            ("registers", _) => Possible::list_of(TypeSet::UINT.into()),
            ("keys" | "split", _) => Possible::list_of(TypeSet::STRING.into()),
            ("min" | "max" | "sum" | "avg" | "median", _) if first.is_nested() || is_bytes => {
                results_of(function, &[first.items().types() & function.parameter(0)])
            }
            _ => results_of(function, &taken),
        })
    }

    fn script_function(&mut self, body: &CheckedExpr, arguments: &[Possible]) -> Possible {
        let address = std::ptr::from_ref(body).addr();
        let mut known = self.calls.get(&address).into_iter().flatten();
        if let Some(&(_, result)) = known.find(|(given, _)| given == arguments) {
            return result;
        }
        let result = Possible { source: None, ..self.expression(body, arguments) };
        self.calls.entry(address).or_default().push((arguments.to_vec(), result));
        result
    }
}

/// What `function` gives for arguments of these types.
fn results_of(function: &Function, arguments: &[TypeSet]) -> Possible {
    match function.results(arguments).without_null() {
        // With an argument that never has a value, a result that depends on its type has none either.
        TypeSet::VALUE if arguments.iter().any(|it| it.is_empty()) => Possible::NOTHING,
        // A function that may give any number makes a decimal only of a decimal.
        TypeSet::NUMBER if !arguments.iter().any(|it| it.has(TypeTag::DECIMAL)) => {
            (TypeSet::NUMBER - TypeSet::DECIMAL).into()
        }
        types => types.into(),
    }
}
