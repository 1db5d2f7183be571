//! The one way into the checker. A formula or a function passes through here whether it comes from a config, from
//! `Registry::add`, from a script or from a change of mode, so the same rules hold for all of them.

use std::borrow::Cow;
use std::sync::Arc;

use crate::check::{CheckedExpr, ParsedExpr, Scope, Signature, Target, check, with_hints};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source};
use crate::schema::{SchemaField, StaticType};
use crate::syntax::{ExprTree, NodeId, Parser, SyntaxKind};
use crate::value::{TypeSet, name};

/// The text of an expression, a formula or a function.
#[derive(Clone, Copy)]
pub(crate) enum DefinitionText<'a, 's> {
    /// A source that holds nothing else.
    Whole(&'a Arc<Source>),
    /// One expression within a script that has been parsed.
    Part(&'a Arc<Source>, &'a ExprTree<SyntaxKind<'s>>, NodeId),
}

/// The result of checking the formula of a derived field.
pub(crate) struct CheckedFormula {
    pub checked: CheckedExpr,
    /// The static type of the field: its declared type, or else the type of the formula.
    pub static_type: StaticType,
    /// Whether the formula has faults. If so, it must not be compiled or run, but the fields that it reads are known.
    pub has_faults: bool,
}

/// Parses an expression if need be, and checks it. The result is `None` only if the text is past a limit.
pub(crate) fn check_expression(
    scope: &Scope<'_>,
    body: DefinitionText<'_, '_>,
    parameters: &[Cow<'_, str>],
    faults: &mut Faults,
) -> Option<CheckedExpr> {
    match body {
        DefinitionText::Part(source, tree, root) => {
            Some(check(scope, ParsedExpr { source, tree, root, parameters }, faults))
        }
        DefinitionText::Whole(source) => {
            let parsed = Parser::new(source, scope.limits, faults).and_then(Parser::expression);
            let (tree, root) = parsed.map_err(|limit| faults.push(limit.at(source.place(0..0)))).ok()?;
            Some(check(scope, ParsedExpr { source, tree: &tree, root, parameters }, faults))
        }
    }
}

/// Checks a formula for `field`: `new_body`, or else the one that the field was declared with.
pub(crate) fn check_formula(
    scope: &Scope<'_>,
    field: &SchemaField,
    new_body: Option<DefinitionText<'_, '_>>,
    faults: &mut Faults,
) -> Option<CheckedFormula> {
    let known_faults = faults.count();
    let scope = &Scope { target: scope.target.or(Some(Target::Formula(field))), ..*scope };
    let checked = match new_body {
        Some(body) => check_expression(scope, body, &[], faults),
        None => {
            let formula = field.declaration.formula.as_ref()?;
            // A config that states its mode fixes it for its own formulas.
            let scope = Scope { scaled: formula.scaled.or(scope.scaled), ..*scope };
            check_expression(&scope, DefinitionText::Whole(&formula.source), &[], faults)
        }
    }?;
    let static_type = match &field.declaration.declared {
        None => checked.static_type().or_null(),
        Some(declared) => {
            // A number of any type may turn out to fit a field of another number type, and text or a list a frame.
            let (results, wanted) = (checked.static_type().types, declared.types());
            let if_wanted = |types, sources| if wanted.overlaps(types) { sources } else { TypeSet::NEVER };
            let convertible = wanted
                | if_wanted(TypeSet::NUMBER, TypeSet::NUMBER)
                | if_wanted(TypeSet::BYTES, TypeSet::STRING | TypeSet::LIST);
            if faults.count() == known_faults && results.is_surely(TypeSet::VALUE - convertible) {
                let (name, results) = (name::for_message(field.name()), scope.table.types.describe(results));
                let message = format!("{name} is declared as `{declared}`, but its formula gives {results}");
                faults.push(Diagnostic::new(ErrorKind::Type, message).at(checked.whole_place()));
            }
            wanted.into()
        }
    };
    Some(CheckedFormula { checked, static_type, has_faults: faults.count() > known_faults })
}

/// Checks the body of a script's function, and gives what its callers need to know of it.
pub(crate) fn check_function(
    scope: &Scope<'_>,
    name: &str,
    parameters: &[Cow<'_, str>],
    body: DefinitionText<'_, '_>,
    faults: &mut Faults,
) -> Option<(Signature, CheckedExpr)> {
    let body = check_expression(scope, body, parameters, faults)?;
    Some((Signature::of(name.into(), parameters, &body, scope), body))
}

/// Runs one of the checks in this file with a report of its own. Returns the result and the warnings, or an `Error`
/// with every fault.
pub(crate) fn with_own_report<T>(
    scope: &Scope<'_>,
    check: impl FnOnce(&mut Faults) -> Option<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let mut faults = Faults::default();
    let checked = check(&mut faults);
    let warnings = faults.finish().map_err(|error| with_hints(error, scope))?;
    Ok((checked.ok_or_else(|| Diagnostic::broken_invariant("a check failed and gave no reason"))?, warnings))
}
