//! Checks a call: that the function exists, and that it can take these arguments.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Bound, Checker, Meaning, Signature};
use crate::functions::{Function, FunctionBody, SeriesKind, SpecialForm, series_functions};
use crate::ops::promote_if_exact;
use crate::report::{Diagnostic, ErrorKind, abridged, nearest};
use crate::syntax::{NodeId, SyntaxKind};
use crate::value::{TypeSet, TypeTag};

impl<'a> Checker<'a, '_> {
    /// The function of the library, or of a stream, that the call at `id` means.
    pub(super) fn function_of(&self, id: NodeId, name: &str) -> Option<&'a Arc<Function>> {
        match self.scope.bound(id) {
            Some(Bound::Function(function)) => Some(function),
            _ => self.scope.library.get(name),
        }
    }

    pub(super) fn call(&mut self, id: NodeId, name: &str, arguments: &[NodeId]) -> NodeId {
        if let Some((index, signature)) = self.scope.script_function(name) {
            return self.script_function(id, index, signature, arguments);
        }
        let Some(function) = self.function_of(id, name) else {
            let start = self.parsed.tree[id].focus.start as usize;
            self.report((start..start + name.len()).into(), |checker| checker.unknown_function(name));
            return self.placeholder(id);
        };
        let lambda = function.lambda_position();
        if !self.check_arity_and_lambda(id, function.usage(), function.arity(), lambda, arguments) {
            return self.placeholder(id);
        }
        match function.body {
            FunctionBody::Special(SpecialForm::If) => self.choice(id, Meaning::Conditional, arguments),
            FunctionBody::Special(SpecialForm::Try) => self.choice(id, Meaning::Try, arguments),
            FunctionBody::Special(SpecialForm::Operator(op)) => self.operator(id, op.into(), arguments),
            _ => self.function(id, function, arguments),
        }
    }

    fn function(&mut self, id: NodeId, function: &Arc<Function>, arguments: &[NodeId]) -> NodeId {
        let faults = self.faults.count();
        let mut taken: SmallVec<[TypeSet; 4]> = SmallVec::new();
        for (index, &argument) in arguments.iter().enumerate() {
            taken.push(self.static_type(argument).types & function.parameter(index));
            if self.is_never(argument, function.parameter(index)) {
                self.report(self.typed[argument].span, |checker| {
                    function.mismatch(index, &checker.described(argument), checker.scope.table)
                });
            }
        }
        if self.faults.count() > faults {
            return self.placeholder(id);
        }
        let types = function.results(&taken);
        // The expected type of the result is the type that it has when each argument has its expected type.
        let expected: Option<SmallVec<[TypeSet; 4]>> =
            arguments.iter().map(|&argument| self.static_type(argument).expected.map(TypeSet::of)).collect();
        let expected = types.only().or_else(|| (function.results(&expected?) & types).only());
        let types = if function.picks_argument { types | self.unpromotable(arguments, types) } else { types };
        self.add(
            id,
            Meaning::Call(Arc::clone(function)),
            crate::schema::StaticType::new(types, expected),
            arguments,
        )
    }

    /// The types of those `arguments` that a promotion to one of `results` might round. Such an argument keeps its
    /// type.
    fn unpromotable(&self, arguments: &[NodeId], results: TypeSet) -> TypeSet {
        let (to, at_risk) = match results.has(TypeTag::FLOAT) {
            true => (TypeTag::FLOAT, TypeSet::WHOLE),
            false => (TypeTag::DECIMAL, TypeSet::FLOAT),
        };
        let is_safe = |argument: NodeId| {
            matches!(&self.typed[argument].kind.meaning,
        Meaning::Constant(number) if promote_if_exact(number.clone(), to).tag() == to)
        };
        arguments.iter().filter(|&&it| !is_safe(it)).map(|&it| self.static_type(it).types & at_risk).collect()
    }

    fn script_function(
        &mut self,
        id: NodeId,
        index: usize,
        signature: &Signature,
        arguments: &[NodeId],
    ) -> NodeId {
        self.check_arity_and_lambda(
            id,
            &signature.name,
            (signature.parameters.len(), Some(signature.parameters.len())),
            None,
            arguments,
        );
        self.check_depth(id, signature.depth);
        if self.called.insert(Arc::clone(&signature.name)) {
            self.reads.extend_from_slice(&signature.reads);
        }
        self.reads_unscaled = self.reads_unscaled.or(signature.reads_unscaled);
        self.add(id, Meaning::ScriptFunction(index, None), signature.static_type, arguments)
    }

    /// Checks that the call has as many arguments as the function takes, with a lambda only where it takes one. Returns
    /// `false` if it reported a fault.
    fn check_arity_and_lambda(
        &mut self,
        id: NodeId,
        usage: &str,
        (fewest, most): (usize, Option<usize>),
        lambda_position: Option<usize>,
        arguments: &[NodeId],
    ) -> bool {
        let is_lambda = |argument: NodeId| matches!(self.typed[argument].kind.meaning, Meaning::Lambda);
        let misplaced = arguments
            .iter()
            .enumerate()
            .find(|&(index, &argument)| is_lambda(argument) != (lambda_position == Some(index)));
        let has_other_parameters = |&position: &usize| {
            let written = self.parsed.tree.children(id).get(position).map(|&it| &self.parsed.tree[it].kind);
            matches!(written, Some(SyntaxKind::Lambda(parameters)) if parameters.len() != position)
        };
        let wanted_lambda = match lambda_position {
            Some(1) => "takes `x => …` as its second argument",
            _ => "takes `(total, x) => …` as its third argument",
        };
        let (kind, span, complaint) = match misplaced {
            Some((_, &lambda)) if is_lambda(lambda) && lambda_position == Some(2) => {
                (ErrorKind::Syntax, self.typed[lambda].span, wanted_lambda.to_owned())
            }
            Some((_, &lambda)) if is_lambda(lambda) => {
                (ErrorKind::Syntax, self.typed[lambda].span, "takes no `=>` here".to_owned())
            }
            _ if arguments.len() < fewest || most.is_some_and(|most| arguments.len() > most) => {
                let wanted = match most {
                    Some(1) if fewest == 1 => "1 argument".to_owned(),
                    Some(most) if most == fewest => format!("{most} arguments"),
                    Some(most) if most == fewest + 1 => format!("{fewest} or {most} arguments"),
                    Some(most) => format!("{fewest} to {most} arguments"),
                    None => format!("{fewest} or more arguments"),
                };
                (
                    ErrorKind::Type,
                    self.parsed.tree[id].focus,
                    format!("takes {wanted}, not {}", arguments.len()),
                )
            }
            Some((_, &value)) => (ErrorKind::Type, self.typed[value].span, wanted_lambda.to_owned()),
            None => match lambda_position.filter(has_other_parameters) {
                Some(position) => {
                    (ErrorKind::Type, self.typed[arguments[position]].span, wanted_lambda.to_owned())
                }
                None => return true,
            },
        };
        self.report(span, |_| Diagnostic::new(kind, format!("`{}` {complaint}", abridged(usage))));
        false
    }

    fn unknown_function(&self, name: &str) -> Diagnostic {
        let of_series = series_functions().iter().find(|it| it.name().eq_ignore_ascii_case(name));
        let is_in_stream = self.scope.bound.is_some();
        let in_stream = series_functions().iter().map(|it| it.name()).filter(|_| is_in_stream);
        let help = match nearest(name, self.scope.function_names().chain(in_stream)) {
            Some(meant) if meant != name && meant.eq_ignore_ascii_case(name) => {
                Some(format!("did you mean `{meant}`?"))
            }
            _ if let Some(function) = of_series => Some(where_it_works(function)),
            _ if name == "matches" => Some("`matches` needs the feature `regex`".to_owned()),
            _ if name == "cells" => {
                Some("`cells` works only in the columns and `--where` of `map` and `group`".to_owned())
            }
            _ if self.scope.field(name).is_some() => {
                Some(format!("to multiply the field, write `{} * (…)`", abridged(name)))
            }
            Some(meant) => Some(format!("did you mean `{meant}`?")),
            None if !self.parsed.parameters.is_empty() => {
                Some("a function can call only what is defined before it".to_owned())
            }
            None => None,
        };
        Diagnostic::new(ErrorKind::Name, format!("unknown function `{}`", abridged(name))).with_help_if(help)
    }
}

/// The help for a function of several records that is called where there are none.
fn where_it_works(function: &Function) -> String {
    let name = function.name();
    let of_list = match name {
        "count" => "; the items of a list are counted with `len`",
        "first" => "; the first item of a list is `xs[0]`",
        "last" => "; the last item of a list is `xs[-1]`",
        _ => "",
    };
    match function.series_kind() {
        Some(SeriesKind::LookBack(_)) => format!(
            "`{name}` looks back at earlier records, so it works only in the columns and `--where` of `map` and `group`"
        ),
        _ => format!(
            "`{name}` sums records up, so it works only in the columns of `group`, outside other aggregates{of_list}"
        ),
    }
}
