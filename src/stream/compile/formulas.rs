//! Parses and checks the formulas of a stream, and declares the names that they bring.

use std::collections::HashMap;
use std::sync::Arc;

use super::aliases::{RangeNames, declare_aliases, range_at, with_ranges_listed};
use super::calls::{Usage, bind};
use super::declare::declare_unknown;
use super::group::refuse_record_reads;
use crate::check::{CheckedExpr, ParsedExpr, Scope, Target, check, constant_named};
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Place, Source};
use crate::stream::aliases::{Aliases, Mentions};
use crate::stream::needs::{HiddenInputs, Need, NoReading, RewrittenColumn, cells_function};
use crate::syntax::{ExprTree, NodeId, Parser, Statement, StatementKind, SyntaxKind};
use crate::units::Unit;

/// Checks formulas one after the other, so that each can use the names of those before it.
pub struct FormulaChecker<'m> {
    /// The caller's fields, then one for each name that they lack, and one for each result.
    pub fields: Registry,
    pub hidden: HiddenInputs,
    /// Where each field that no config has is first used.
    pub undeclared: HashMap<FieldIndex, Place>,
    /// The period, the keys and the columns of `group`, which a name outside the aggregates means.
    pub group_names: HashMap<Arc<str>, FieldIndex>,
    pub faults: Faults,
    range_names: RangeNames,
    mentions: &'m mut Mentions,
}

/// A formula that has been checked, and that reads each cell as its use needs.
pub struct Formula {
    pub checked: CheckedExpr,
    pub rewritten: RewrittenColumn,
}

/// A formula, and the name of its result.
pub struct NamedFormula {
    pub name: Arc<str>,
    pub place: Place,
    /// Whether the name is given here. Otherwise the formula is that name alone.
    pub is_new: bool,
    pub formula: Formula,
}

impl<'m> FormulaChecker<'m> {
    pub fn new(fields: &Registry, aliases: &Aliases, mentions: &'m mut Mentions) -> FormulaChecker<'m> {
        let mut fields = fields.clone();
        if fields.engine().library().get("cells").is_none() {
            fields.definitions_mut().engine.insert_function(cells_function());
        }
        let (undeclared, group_names, faults) = Default::default();
        let mut hidden = HiddenInputs::new(&mut fields);
        let range_names = declare_aliases(aliases, &mut fields, &mut hidden);
        FormulaChecker { hidden, fields, undeclared, group_names, faults, range_names, mentions }
    }

    /// Checks `NAME = EXPR`, or an expression. Most faults are collected in `self.faults`, and `Err` is one that ends the
    /// compilation.
    pub fn named(&mut self, label: &str, text: &str, usage: Usage) -> Result<Option<NamedFormula>, Error> {
        let source = &Source::new(Some(label), text);
        let (limits, known_faults) = (*self.fields.engine().limits(), self.faults.count());
        let (tree, statements) = Parser::new(source, &limits, &mut self.faults)?.script()?;
        let (name, span, body, is_new) = match &statements[..] {
            [Statement { head: StatementKind::Assign(to) | StatementKind::Derive(to), body }] => {
                (&*to.name, to.span, *body, true)
            }
            &[Statement { head: StatementKind::Show, body }] => match &tree[body].kind {
                SyntaxKind::Name(name) => (&**name, tree[body].span, body, false),
                _ => (source.text().trim(), tree[body].span, body, true),
            },
            _ if self.faults.count() > known_faults => return Ok(None),
            _ => {
                let fault =
                    Diagnostic::new(ErrorKind::Syntax, "a column is one expression, or `NAME = EXPR`");
                self.faults.push(fault.at(source.place(0..source.text().len())));
                return Ok(None);
            }
        };
        let units = &self.fields.definitions.units;
        let is_named = matches!(statements[0].head, StatementKind::Assign(_) | StatementKind::Derive(_));
        let unit = units.in_brackets(name).filter(|_| units.is_on && is_named);
        let formula = self.check(source, &tree, body, usage, unit.as_ref())?;
        Ok(Some(NamedFormula { name: name.into(), place: source.place(span), is_new, formula }))
    }

    pub fn filter(&mut self, text: &str) -> Result<Formula, Error> {
        let (source, limits) = (&Source::new(Some("<where>"), text), *self.fields.engine().limits());
        let (tree, root) = Parser::new(source, &limits, &mut self.faults)?.expression()?;
        self.check(source, &tree, root, Usage::Filter, None)
    }

    /// `unit` is the one that the name of the result ends in.
    fn check(
        &mut self,
        source: &Arc<Source>,
        tree: &ExprTree<SyntaxKind<'_>>,
        root: NodeId,
        usage: Usage,
        unit: Option<&Unit>,
    ) -> Result<Formula, Error> {
        self.mentions.ranges.extend(tree.ids().filter_map(|id| range_at(tree, id, &self.fields)));
        let (tree, root) = with_ranges_listed((tree, root), &self.range_names, &self.fields);
        let tree = &*tree;
        let bound = bind(
            (source, tree),
            usage,
            &self.group_names,
            &self.fields.definitions.scope(),
            &mut self.faults,
        );
        for id in tree.ids().filter(|id| !bound.contains_key(id)) {
            if let SyntaxKind::Name(name) = &tree[id].kind
                && self.fields.definitions.schema.find(name).is_none()
            {
                let field = declare_unknown(&mut self.fields, name)?;
                self.undeclared.insert(field, source.place(tree[id].focus));
                self.mentions.names.extend(constant_named(name).is_none().then(|| name.to_string()));
            }
        }
        let scope = Scope {
            bound: Some(&bound),
            target: unit.map(Target::Column),
            ..self.fields.definitions.scope()
        };
        let checked = check(&scope, ParsedExpr { source, tree, root, parameters: &[] }, &mut self.faults);
        if usage == Usage::GroupColumn {
            refuse_record_reads(&checked, &self.fields.definitions, &self.group_names, &mut self.faults);
        }
        if self.faults.count() > 0 {
            return Ok(Formula { checked, rewritten: RewrittenColumn::default() });
        }
        let need = match usage {
            Usage::Time => Need::TIME,
            Usage::SeriesKey | Usage::GroupKey => Need::Text(NoReading::AsOptional),
            Usage::Filter => Need::AsItLooks,
            Usage::Column | Usage::GroupColumn => Need::Selected,
        };
        let (checked, rewritten) = self.hidden.rewrite_column(&mut self.fields, &checked, need);
        Ok(Formula { checked, rewritten })
    }
}
