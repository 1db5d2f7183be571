//! `matches`: regular expressions, paid for by their size.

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

/// Compiling recurses, so groups nest no deeper.
const DEEPEST: u32 = 48;
/// Each repeat of a Unicode class such as `\w` takes about 50 KiB, and `[\w.-]{1,255}` is an ordinary pattern.
const MOST_MIB: usize = 32;

pub(super) fn function() -> Function {
    Function::new("matches(s, pattern)", &[T::STRING; 2], T::BOOL)
        .doc(
            "Whether a regular expression, in the syntax of Rust's `regex`, matches anywhere in `s`.",
            "matches('pump-12', '^pump-[0-9]+$')",
            "true bool",
        )
        .with_body(FunctionBody::PerCall(remembering))
}

/// Keeps the first pattern that a call in the source sees, so that a constant one is compiled, or refused, once.
fn remembering() -> Implementation {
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

#[derive(Clone)]
struct Pattern {
    regex: Regex,
    /// The places that a search may have to follow at once.
    positions: usize,
}

impl Pattern {
    /// Each stage is paid for before it runs, by what the one before has found.
    fn compile(text: &str, budget: &mut StepBudget<'_>) -> FatalResult<PatternResult> {
        let refused = |kind, why: &dyn Display| {
            Err(Diagnostic::new(kind, format!("the pattern '{}' {why}", abridged(text))))
        };
        let invalid = |why: &dyn Display| refused(ErrorKind::Invalid, &format_args!("is not valid: {why}"));
        budget.spend(cost::of_parsing(text))?;
        let written = match ast::parse::ParserBuilder::new().nest_limit(DEEPEST).build().parse(text) {
            Ok(written) => written,
            Err(error) if matches!(error.kind(), ast::ErrorKind::NestLimitExceeded(_)) => {
                return Ok(refused(
                    ErrorKind::Limit,
                    &format_args!("nests deeper than the limit of {DEEPEST}"),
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
        Ok(match RegexBuilder::new(text).nest_limit(DEEPEST).size_limit(MOST_MIB << 20).build() {
            Ok(regex) => Ok(Pattern { regex, positions }),
            Err(_) => {
                refused(ErrorKind::Limit, &format_args!("compiles to more than the limit of {MOST_MIB} MiB"))
            }
        })
    }

    fn search(&self, arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
        let text = arguments.text(0);
        arguments.budget.spend(text.len().saturating_mul(1 + self.positions / 4))?;
        Ok(self.regex.is_match(text).into())
    }
}
