//! The function `matches`, which runs a regular expression and spends steps by the pattern's size.

mod cost;

use std::fmt::Display;
use std::sync::{Arc, OnceLock};

use regex::{Regex, RegexBuilder};
use regex_syntax::ast;
use regex_syntax::hir::translate::Translator;

use super::{Arguments, Function, FunctionBody, Implementation};
use crate::kernel::OpError;
use crate::report::{Diagnostic, ErrorKind, FatalResult, abridged};
use crate::value::{StepBudget, TypeSet as T, Value};

/// How deep the groups of a pattern may nest. Compiling a pattern recurses, so there has to be a bound.
const MAX_NESTING: u32 = 48;
/// The largest size of a compiled pattern. It is generous because each repeat of a Unicode class such as `\w` takes
/// about 50 KiB, and `[\w.-]{1,255}` is an ordinary pattern.
const MAX_COMPILED_MIB: usize = 32;

pub(super) fn function() -> Function {
    Function::new("matches(s, pattern)", &[T::STRING; 2], T::BOOL)
        .doc(
            "Whether a regular expression, in the syntax of Rust's `regex`, matches anywhere in `s`.",
            "matches('pump-12', '^pump-[0-9]+$')",
            "true bool",
        )
        .with_body(FunctionBody::PerCall(caching_implementation))
}

/// Makes the implementation for one call in the source. It caches the first pattern that it sees, so a constant pattern
/// is compiled, or refused, only once.
fn caching_implementation() -> Implementation {
    let first = OnceLock::<(String, PatternResult)>::new();
    Arc::new(move |arguments| {
        let text = arguments.text(1);
        let fresh;
        let compiled = match first.get() {
            Some((known, compiled)) if known == text => compiled,
            _ => {
                fresh = Pattern::compile(text, arguments.budget)?;
                first.get_or_init(|| (text.to_owned(), fresh.clone()));
                &fresh
            }
        };
        compiled.as_ref().map_err(Diagnostic::clone)?.search(arguments)
    })
}

/// A pattern, or what is wrong with it.
type PatternResult = Result<Pattern, Diagnostic>;

/// A compiled regular expression.
#[derive(Clone)]
struct Pattern {
    regex: Regex,
    /// How many positions in the pattern a search may have to track at once. A search costs more the more there are.
    positions: usize,
}

impl Pattern {
    /// Compiles a pattern in three stages. The steps for each stage are estimated from the output of the one before,
    /// and spent before the stage runs. The outer `Err` means that the steps ran out.
    fn compile(text: &str, budget: &mut StepBudget<'_>) -> FatalResult<PatternResult> {
        let refused = |kind, why: &dyn Display| {
            Err(Diagnostic::new(kind, format!("the pattern '{}' {why}", abridged(text))))
        };
        let invalid = |why: &dyn Display| refused(ErrorKind::Invalid, &format_args!("is not valid: {why}"));
        budget.spend(cost::of_parsing(text))?;
        let written = match ast::parse::ParserBuilder::new().nest_limit(MAX_NESTING).build().parse(text) {
            Ok(written) => written,
            Err(error) if matches!(error.kind(), ast::ErrorKind::NestLimitExceeded(_)) => {
                return Ok(refused(
                    ErrorKind::Limit,
                    &format_args!("nests deeper than the limit of {MAX_NESTING}"),
                ));
            }
            Err(error) => return Ok(invalid(error.kind())),
        };
        budget.spend(cost::of_classes(&written))?;
        let (positions, steps) = match Translator::new().translate(text, &written) {
            Ok(tree) => cost::of_compiling(&tree),
            Err(error) => return Ok(invalid(error.kind())),
        };
        budget.spend(steps)?;
        Ok(match RegexBuilder::new(text).nest_limit(MAX_NESTING).size_limit(MAX_COMPILED_MIB << 20).build() {
            Ok(regex) => Ok(Pattern { regex, positions }),
            Err(_) => refused(
                ErrorKind::Limit,
                &format_args!("compiles to more than the limit of {MAX_COMPILED_MIB} MiB"),
            ),
        })
    }

    fn search(&self, arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
        let text = arguments.text(0);
        arguments.budget.spend(text.len().saturating_mul(1 + self.positions / 4))?;
        Ok(self.regex.is_match(text).into())
    }
}
