//! The declaration of a function.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Arguments;
use crate::kernel::{Kernel, OpError};
use crate::ops::{Promotion, Table, TextTest};
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::Op;
use crate::value::{StepBudget, TypeSet, TypeTag, Value};

/// A function that expressions can call, as help and completion show it.
pub struct Function {
    pub(crate) name: Cow<'static, str>,
    usage: Cow<'static, str>,
    group: &'static str,
    about: &'static str,
    example: Option<(&'static str, &'static str)>,
    parameters: SmallVec<[TypeSet; 3]>,
    required: usize,
    is_variadic: bool,
    results: ResultTypes,
    steps: usize,
    /// The result may be one of the arguments as it is, where promoting that would round it.
    pub(crate) picks_argument: bool,
    /// Its body applies operators of the dispatch table, and so may reach a host's.
    pub(crate) applies_operators: bool,
    pub(crate) is_pure: bool,
    pub(crate) is_from_host: bool,
    /// Bodies for particular number types. They come before `body`, on both paths.
    kernels: SmallVec<[&'static dyn Kernel; 3]>,
    pub(crate) mixing: MixedNumbers,
    pub(crate) text_test: Option<TextTest>,
    pub(crate) body: FunctionBody,
}

enum ResultTypes {
    Always(TypeSet),
    From(fn(&[TypeSet]) -> TypeSet),
}

/// What happens to numbers for which there is no kernel as they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MixedNumbers {
    /// They go to the body.
    Never,
    /// They all become floats.
    AsFloats,
    /// Beside a float, a whole number becomes one if that does not round it. Otherwise they go to the body.
    IfExact,
    /// The same, and more than two numbers go through the kernel pair by pair.
    Pairwise,
}

pub(crate) type Implementation = Arc<dyn Fn(Arguments<'_, '_>) -> Result<Value, OpError> + Send + Sync>;

pub(crate) type ListImplementation = fn(&[Value], &mut dyn Lambda<'_>) -> Result<Value, OpError>;

pub(crate) enum FunctionBody {
    /// Takes values, none of them an error.
    Values(Implementation),
    /// The same, made anew for each call in the source, so that it can remember something.
    #[cfg(feature = "regex")]
    PerCall(fn() -> Implementation),
    /// Takes the items of a list, and a lambda.
    Each(ListImplementation),
    /// Is shown errors too.
    Inspect(fn(&Value) -> Value),
    /// Needs more than values, so the checker turns it into a node of its own.
    Special(SpecialForm),
}

impl FunctionBody {
    /// What one call in the source runs, if the function takes plain values.
    pub fn for_one_call(&self) -> Option<Implementation> {
        match self {
            FunctionBody::Values(run) => Some(Arc::clone(run)),
            #[cfg(feature = "regex")]
            FunctionBody::PerCall(make) => Some(make()),
            FunctionBody::Each(_) | FunctionBody::Inspect(_) | FunctionBody::Special(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum SpecialForm {
    If,
    Try,
    Operator(Op),
    Field(FieldProperty),
}

#[derive(Clone, Copy)]
pub(crate) enum FieldProperty {
    Raw,
    Scaled,
    Multiplier,
    Unit,
}

/// The `x => …` of a call. Where the call has none, it gives each item back.
pub(crate) trait Lambda<'l> {
    /// `Err` is a limit, which ends the evaluation.
    fn call(&mut self, item: &Value) -> Result<Value, OpError>;
    fn budget(&mut self) -> &mut StepBudget<'l>;
}

impl Function {
    /// The name, as in `round`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How it is called, as in `round(x[, places])`.
    pub fn usage(&self) -> &str {
        &self.usage
    }

    /// The heading that it is listed under, as in `rounding`.
    pub fn group(&self) -> &str {
        self.group
    }

    /// What it does. It is empty for a host's function.
    pub fn about(&self) -> &str {
        self.about
    }

    /// An expression that calls it, and its result as the command line shows it.
    pub fn example(&self) -> Option<(&str, &str)> {
        self.example
    }
}

/// Declaring.
impl Function {
    /// What a body costs, unless it says otherwise.
    const USUAL_STEPS: usize = 10;

    pub(crate) fn new(usage: &'static str, parameters: &[TypeSet], results: TypeSet) -> Function {
        let unfit: Implementation =
            Arc::new(|_| Err(OpError::described(ErrorKind::Type, "the function does not take these types")));
        Function {
            name: usage.split_once('(').map_or(usage, |(name, _)| name).into(),
            usage: usage.into(),
            group: "host",
            about: "",
            example: None,
            parameters: parameters.into(),
            required: parameters.len(),
            is_variadic: false,
            results: ResultTypes::Always(results),
            steps: Function::USUAL_STEPS,
            picks_argument: false,
            applies_operators: false,
            is_pure: true,
            is_from_host: false,
            kernels: SmallVec::new(),
            mixing: MixedNumbers::Never,
            text_test: None,
            body: FunctionBody::Values(unfit),
        }
    }

    pub(crate) fn by_host(name: String, usage: String, parameters: &[TypeSet], results: TypeSet) -> Function {
        Function {
            name: name.into(),
            usage: usage.into(),
            is_from_host: true,
            ..Function::new("", parameters, results)
        }
    }

    pub(super) fn doc(self, about: &'static str, example: &'static str, result: &'static str) -> Function {
        Function { about, example: Some((example, result)), ..self }
    }

    pub(super) fn in_group(self, group: &'static str) -> Function {
        Function { group, ..self }
    }

    /// The last parameter may be left out.
    pub(super) fn optional_last(self) -> Function {
        Function { required: self.parameters.len() - 1, ..self }
    }

    /// The last parameter may be given again and again.
    pub(super) fn variadic(self) -> Function {
        Function { is_variadic: true, ..self }
    }

    /// Narrows the types of the result by those of the arguments.
    pub(super) fn giving(self, results: fn(&[TypeSet]) -> TypeSet) -> Function {
        Function { results: ResultTypes::From(results), ..self }
    }

    /// The result has the type of the first argument.
    pub(super) fn keeping_type(self) -> Function {
        self.giving(|arguments| arguments[0])
    }

    /// The result may be an argument in its own type, whatever the types of the others.
    pub(super) fn picking_argument(self) -> Function {
        Function { picks_argument: true, ..self }
    }

    pub(super) fn applying_operators(self) -> Function {
        Function { applies_operators: true, ..self }
    }

    pub(super) fn costing(self, steps: usize) -> Function {
        Function { steps, ..self }
    }

    pub(super) fn with_kernels(self, mixing: MixedNumbers, kernels: &[&'static dyn Kernel]) -> Function {
        Function { kernels: kernels.into(), mixing, ..self }
    }

    pub(super) fn with_body(self, body: FunctionBody) -> Function {
        Function { body, ..self }
    }

    pub(crate) fn running(
        self,
        run: impl Fn(Arguments<'_, '_>) -> Result<Value, OpError> + Send + Sync + 'static,
    ) -> Function {
        self.with_body(FunctionBody::Values(Arc::new(run)))
    }
}

/// Checking and calling.
impl Function {
    /// The types that the argument at `index` may have.
    pub(crate) fn parameter(&self, index: usize) -> TypeSet {
        self.parameters.get(index).or(self.parameters.last()).copied().unwrap_or_default()
    }

    /// The fewest arguments, and the most.
    pub(crate) fn arity(&self) -> (usize, Option<usize>) {
        (self.required, (!self.is_variadic).then_some(self.parameters.len()))
    }

    /// The types of the result, for arguments of types that the function takes.
    pub(crate) fn results(&self, arguments: &[TypeSet]) -> TypeSet {
        match self.results {
            ResultTypes::Always(results) => results,
            ResultTypes::From(results) => results(arguments),
        }
    }

    /// The kernel for one or two operands of exactly these types. The second of one operand is null.
    pub(crate) fn kernel(&self, operands: [TypeTag; 2]) -> Option<&'static dyn Kernel> {
        self.kernels.iter().copied().find(|kernel| kernel.operands() == operands)
    }

    /// Gives the kernel that an argument of some type passes through before the function's own kernel, if any.
    pub(crate) fn conversion(&self, is_beside_float: bool) -> fn(TypeTag) -> Option<&'static dyn Kernel> {
        match self.mixing {
            MixedNumbers::AsFloats => Promotion::to_float,
            MixedNumbers::IfExact | MixedNumbers::Pairwise if is_beside_float => Promotion::to_float_if_exact,
            _ => |_| None,
        }
    }

    /// The error for an argument, described in words, of a type that the function does not take.
    pub(crate) fn mismatch(&self, index: usize, found: &str, table: &Table) -> Diagnostic {
        let which =
            if self.arity().1 == Some(1) { String::new() } else { format!(" as argument {}", index + 1) };
        let wanted = table.types.describe(self.parameter(index));
        Diagnostic::new(ErrorKind::Type, format!("`{}` takes {wanted}{which}, not {found}", self.name))
    }

    /// Calls `run`, or a kernel in its place, with arguments of types that the function takes.
    pub(crate) fn call(
        &self,
        run: &Implementation,
        values: &[Value],
        table: &Table,
        budget: &mut StepBudget<'_>,
    ) -> Result<Value, OpError> {
        if let [first, second] = [values.first(), values.get(1)].map(|value| value.unwrap_or(&Value::Null))
            && values.len() <= 2
            && let Some(kernel) = self.kernel([first.tag(), second.tag()])
        {
            budget.spend(2)?;
            return kernel.on_values(first, second);
        }
        budget.spend(self.steps.saturating_mul(values.len().max(1)))?;
        if self.mixing == MixedNumbers::AsFloats && values.iter().any(|value| value.tag() != TypeTag::FLOAT) {
            let floats: SmallVec<[Value; 2]> =
                values.iter().map(|value| value.to_nearest_float().into()).collect();
            return self.call(run, &floats, table, budget);
        }
        let result = run(Arguments { values, table, budget })?;
        budget.limits.check_value(&result)?;
        Ok(result)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Function").field(&self.usage).finish()
    }
}
