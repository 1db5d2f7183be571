//! Defines `Function`: how a function is declared, how its arguments are checked, and how it is called.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Arguments, ConversionUse, SeriesKind, UnitRule};
use crate::kernel::{Conversion, Kernel, OpError, WordConversion};
use crate::ops::{Promotion, Table, TextTest};
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::Op;
use crate::value::time::TimeContext;
use crate::value::{StepBudget, TypeSet, TypeTag, Value};

/// A function that expressions can call, as help and completion show it.
///
/// [`Engine::functions`](crate::Engine::functions) lists them all.
///
/// ```
/// let engine = fieldcalc::Engine::new();
/// let round = engine.functions().find(|function| function.name() == "round").unwrap();
/// assert_eq!((round.usage(), round.group()), ("round(x[, places])", "rounding"));
/// assert_eq!(round.example(), Some(("round(2.675, 2)", "2.68 float")));
/// ```
pub struct Function {
    pub(crate) name: Cow<'static, str>,
    usage: Cow<'static, str>,
    group: &'static str,
    about: &'static str,
    example: Option<(&'static str, &'static str)>,
    /// The types that each parameter takes.
    parameters: SmallVec<[TypeSet; 3]>,
    /// How many arguments a call must have at least.
    required: usize,
    is_variadic: bool,
    results: ResultTypes,
    /// What a call of the body costs for each argument, in steps of the work limit.
    steps: usize,
    /// Whether the result may be one of the arguments in its own type. `max` keeps the type of an argument if promoting
    /// it would round it.
    pub(crate) picks_argument: bool,
    /// Whether the body applies operators through the dispatch table, and so may reach a host's row.
    pub(crate) applies_operators: bool,
    /// Whether the result depends on the arguments alone, so that a call with constants can be made ahead of time.
    pub(crate) is_pure: bool,
    pub(crate) is_from_host: bool,
    /// Kernels for particular number types. Both the fast path and the general evaluator prefer them to `body`.
    kernels: SmallVec<[&'static dyn Kernel; 3]>,
    /// What to do with numbers whose types match none of the kernels.
    pub(crate) mixed_numbers: MixedNumbers,
    /// For a test of two strings: the same test in the form that the fast path calls.
    pub(crate) text_test: Option<TextTest>,
    pub(crate) units: UnitRule,
    /// For a function that the checker has made to convert or compare units: the same in the form that the fast path uses.
    pub(crate) unit_conversion: Option<(Arc<Conversion>, ConversionUse)>,
    /// For a function that the checker has made: what `:why` says of it.
    pub(crate) note: Option<String>,
    pub(crate) body: FunctionBody,
}

/// The types of a function's result: either fixed, or computed from the types of the arguments.
enum ResultTypes {
    Always(TypeSet),
    From(fn(&[TypeSet]) -> TypeSet),
}

/// How a function treats number arguments whose types match none of its kernels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MixedNumbers {
    /// The numbers are not converted, and go to the body.
    Never,
    /// Every number is converted to a float.
    AsFloats,
    /// If another argument is a float, the fast path converts a whole number to a float too, unless that might round
    /// it. In every other case the numbers go to the body.
    IfExact,
    /// Like `IfExact`. In addition, the fast path takes more than two numbers through the kernel pair by pair.
    Pairwise,
}

/// The code of a function that takes plain values.
pub(crate) type Implementation = Arc<dyn Fn(Arguments<'_, '_>) -> Result<Value, OpError> + Send + Sync>;

/// The code of a function that takes the items of a list and a lambda, as `map` does. Between them stands the start of
/// `reduce`, which is null for the others.
pub(crate) type ListImplementation = fn(&[Value], &Value, &mut dyn Lambda<'_>) -> Result<Value, OpError>;

/// What a function runs when no kernel fits its arguments.
pub(crate) enum FunctionBody {
    /// Takes values, none of which is an error.
    Values(Implementation),
    /// Like `Values`, but each call in the source gets an implementation of its own. That lets `matches` keep its
    /// compiled pattern.
    #[cfg(feature = "regex")]
    PerCall(fn() -> Implementation),
    /// Takes the items of a list, and a lambda.
    Each(ListImplementation),
    /// Takes one value, which may be an error, as `is_error` does.
    Inspect(fn(&Value) -> Value),
    /// Needs more than values, so the checker turns it into a node of its own.
    Special(SpecialForm),
}

impl FunctionBody {
    /// The implementation for one call in the source, or `None` if the function does not take plain values.
    pub fn for_one_call(&self) -> Option<Implementation> {
        match self {
            FunctionBody::Values(run) => Some(Arc::clone(run)),
            #[cfg(feature = "regex")]
            FunctionBody::PerCall(make) => Some(make()),
            FunctionBody::Each(_) | FunctionBody::Inspect(_) | FunctionBody::Special(_) => None,
        }
    }
}

/// A function that the checker replaces with another kind of node.
#[derive(Clone, Copy)]
pub(crate) enum SpecialForm {
    If,
    Try,
    /// Another spelling of an operator, as `pow(x, y)` is of `x ^ y`.
    Operator(Op),
    /// A function whose argument is a field rather than a value, such as `raw(F)`.
    Field(FieldProperty),
    /// A function of several records, which a stream cuts out of its formula.
    Series(SeriesKind),
}

/// What `raw(F)`, `scaled(F)`, `multiplier(F)` or `unit(F)` asks about its field.
#[derive(Clone, Copy)]
pub(crate) enum FieldProperty {
    Raw,
    Scaled,
    Multiplier,
    Unit,
}

/// The `x => …` argument of a call. If the call leaves it out, the lambda returns each item unchanged.
pub(crate) trait Lambda<'l> {
    /// Runs the lambda on `arguments`. An ordinary error comes back as a value. `Err` means that a limit was reached, which
    /// ends the evaluation.
    fn call(&mut self, arguments: &[&Value]) -> Result<Value, OpError>;
    fn budget(&mut self) -> &mut StepBudget<'l>;
}

impl Function {
    /// The name, as in `round`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How the function is called, as in `round(x[, places])`.
    pub fn usage(&self) -> &str {
        &self.usage
    }

    /// The heading that the function is listed under, as in `rounding`.
    pub fn group(&self) -> &str {
        self.group
    }

    /// What the function does. The text is empty for a host's function.
    pub fn about(&self) -> &str {
        self.about
    }

    /// An expression that calls the function, and its result as the command line shows it. A host's function has no
    /// example.
    pub fn example(&self) -> Option<(&str, &str)> {
        self.example
    }
}

// The methods that declare a function.
impl Function {
    /// What a call of the body costs for each argument, unless `costing` sets another figure.
    const DEFAULT_STEPS: usize = 10;
    /// The usage of the one built-in function whose result changes by itself.
    pub(crate) const NOW: &str = "now()";

    /// Starts a declaration. The name is the part of `usage` before the bracket.
    pub(crate) fn new(usage: &'static str, parameters: &[TypeSet], results: TypeSet) -> Function {
        let no_body: Implementation =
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
            steps: Function::DEFAULT_STEPS,
            picks_argument: false,
            applies_operators: false,
            is_pure: true,
            is_from_host: false,
            kernels: SmallVec::new(),
            mixed_numbers: MixedNumbers::Never,
            text_test: None,
            units: UnitRule::Plain,
            unit_conversion: None,
            note: None,
            body: FunctionBody::Values(no_body),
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

    /// Starts the declaration of a function that no formula names, and that the checker puts in.
    pub(super) fn by_checker(
        name: &'static str,
        note: String,
        parameters: &[TypeSet],
        results: TypeSet,
    ) -> Function {
        Function { note: Some(note), ..Function::new(name, parameters, results) }
    }

    pub(super) fn with_units(self, units: UnitRule) -> Function {
        Function { units, ..self }
    }

    pub(super) fn with_conversion(self, conversion: Arc<Conversion>, usage: ConversionUse) -> Function {
        Function { unit_conversion: Some((conversion, usage)), ..self }
    }

    /// Sets the help text, an example, and the example's result. The example runs as a test.
    pub(super) fn doc(self, about: &'static str, example: &'static str, result: &'static str) -> Function {
        Function { about, example: Some((example, result)), ..self }
    }

    pub(super) fn in_group(self, group: &'static str) -> Function {
        Function { group, ..self }
    }

    /// Lets a call leave out the last parameter.
    pub(super) fn optional_last(self) -> Function {
        Function { required: self.parameters.len() - 1, ..self }
    }

    /// Lets a call leave out every parameter but the first.
    pub(super) fn optional_rest(self) -> Function {
        Function { required: 1, ..self }
    }

    /// Declares that a call with constants must not be made ahead of time.
    pub(crate) fn impure(self) -> Function {
        Function { is_pure: false, ..self }
    }

    /// Lets a call repeat the last parameter any number of times.
    pub(super) fn variadic(self) -> Function {
        Function { is_variadic: true, ..self }
    }

    /// Computes the types of the result from the types of the arguments, in place of the fixed set that `new` was
    /// given.
    pub(super) fn with_result_types(self, results: fn(&[TypeSet]) -> TypeSet) -> Function {
        Function { results: ResultTypes::From(results), ..self }
    }

    /// Declares that the result has the type of the first argument.
    pub(super) fn keeping_type(self) -> Function {
        self.with_result_types(|arguments| arguments[0])
    }

    /// Declares that the result may be an argument in its own type, whatever the types of the others.
    pub(super) fn picking_argument(self) -> Function {
        Function { picks_argument: true, ..self }
    }

    pub(super) fn applying_operators(self) -> Function {
        Function { applies_operators: true, ..self }
    }

    /// Sets the steps that a call of the body costs for each argument.
    pub(super) fn costing(self, steps: usize) -> Function {
        Function { steps, ..self }
    }

    pub(super) fn with_kernels(self, mixing: MixedNumbers, kernels: &[&'static dyn Kernel]) -> Function {
        Function { kernels: kernels.into(), mixed_numbers: mixing, ..self }
    }

    pub(super) fn with_body(self, body: FunctionBody) -> Function {
        Function { body, ..self }
    }

    /// Sets the body to a closure that takes plain values.
    pub(crate) fn running(
        self,
        run: impl Fn(Arguments<'_, '_>) -> Result<Value, OpError> + Send + Sync + 'static,
    ) -> Function {
        self.with_body(FunctionBody::Values(Arc::new(run)))
    }
}

// The methods that the checker and the evaluators use.
impl Function {
    /// Which function of several records this is, if it is one.
    pub(crate) fn series_kind(&self) -> Option<SeriesKind> {
        if let FunctionBody::Special(SpecialForm::Series(kind)) = self.body { Some(kind) } else { None }
    }

    /// The index of the lambda among the arguments, if the function takes one. The lambda has one parameter for each
    /// argument before it.
    pub(crate) fn lambda_position(&self) -> Option<usize> {
        matches!(self.body, FunctionBody::Each(_)).then(|| self.parameters.len() - 1)
    }

    /// The types that the argument at `index` may have.
    pub(crate) fn parameter(&self, index: usize) -> TypeSet {
        self.parameters.get(index).or(self.parameters.last()).copied().unwrap_or_default()
    }

    /// The fewest and the most arguments that a call may have. The most is `None` for a variadic function.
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

    /// The kernel for operands of exactly these types. For a call with one argument, the second type is null.
    pub(crate) fn kernel(&self, operands: [TypeTag; 2]) -> Option<&'static dyn Kernel> {
        self.kernels.iter().copied().find(|kernel| kernel.operands() == operands)
    }

    /// Whether the function is a conversion that the checker has put in. Such a function gives null for null.
    pub(crate) fn is_implied_conversion(&self) -> bool {
        self.note.is_some() && self.parameters.len() == 1
    }

    /// What a function that converts or compares units does to words of these types. Of two, it converts the second.
    pub(crate) fn word_conversion(&self, operands: &[TypeTag]) -> Option<WordConversion> {
        match (self.unit_conversion.as_ref()?, operands) {
            ((conversion, ConversionUse::Converts), &[from]) => conversion.for_words(from),
            ((conversion, ConversionUse::Compares(holds)), &[other, from]) => {
                conversion.comparing_words(other, from, *holds)
            }
            _ => None,
        }
    }

    /// How arguments are converted before they reach a kernel. The returned function gives the conversion for an
    /// argument's type, or `None` if it stays as it is. `is_beside_float` says whether any argument is a float.
    pub(crate) fn conversion(&self, is_beside_float: bool) -> fn(TypeTag) -> Option<&'static dyn Kernel> {
        match self.mixed_numbers {
            MixedNumbers::AsFloats => Promotion::to_float,
            MixedNumbers::IfExact | MixedNumbers::Pairwise if is_beside_float => Promotion::to_float_if_exact,
            _ => |_| None,
        }
    }

    /// The error for an argument of a type that the function does not take. `found` describes it, as in "a string".
    pub(crate) fn mismatch(&self, index: usize, found: &str, table: &Table) -> Diagnostic {
        let which =
            if self.arity().1 == Some(1) { String::new() } else { format!(" as argument {}", index + 1) };
        let wanted = table.types.describe(self.parameter(index));
        Diagnostic::new(ErrorKind::Type, format!("`{}` takes {wanted}{which}, not {found}", self.name))
    }

    /// Calls the kernel that fits `values`, or else `run`. The values must have types that the function takes.
    pub(crate) fn call(
        &self,
        run: &Implementation,
        values: &[Value],
        table: &Table,
        time: TimeContext<'_>,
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
        if self.mixed_numbers == MixedNumbers::AsFloats
            && values.iter().any(|value| value.tag() != TypeTag::FLOAT)
        {
            let floats: SmallVec<[Value; 2]> =
                values.iter().map(|value| value.to_nearest_float().into()).collect();
            return self.call(run, &floats, table, time, budget);
        }
        let result = run(Arguments { values, table, time, budget })?;
        budget.limits.check_value(&result)?;
        Ok(result)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Function").field(&self.usage).finish()
    }
}
