//! Each peer compiles once, and has only the changing input set before each evaluation.

use std::cell::Cell;
use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

use evalexpr::{DefaultNumericTypes, EvalexprError, EvalexprResult};
use fasteval::{Compiler, Evaler};

use crate::timing::Work;
use crate::workloads::{FLOATS, INTS, Workload, float_input, whole_input};

/// Runs over a range of inputs, and gives its answer for the last, a bool as 0 or 1.
pub struct Peer(Box<dyn FnMut(Range<usize>) -> f64>);

impl Peer {
    fn new(mut step: impl FnMut(usize) -> f64 + 'static) -> Peer {
        Peer(Box::new(move |inputs| inputs.fold(0.0, |_, index| black_box(step(index)))))
    }

    pub fn answer(&mut self, index: usize) -> f64 {
        (self.0)(index..index + 1)
    }

    pub fn into_work(mut self) -> Work<'static> {
        Box::new(move |count| _ = (self.0)(0..count))
    }
}

pub fn all(workload: Workload) -> [Peer; 5] {
    [
        with_fasteval(workload),
        with_safe_fasteval(workload),
        with_cel(workload),
        with_evalexpr(workload),
        with_rhai(workload),
    ]
}

fn is_whole(workload: Workload) -> bool {
    INTS.iter().any(|&(name, _)| name == workload.input)
}

pub fn input(workload: Workload, index: usize) -> f64 {
    if is_whole(workload) { whole_input(index) as f64 } else { float_input(index) }
}

/// With its "unsafe variables", which are read through pointers.
fn with_fasteval(workload: Workload) -> Peer {
    let mut slab = fasteval::Slab::new();
    let mut changing = None;
    for (name, value) in FLOATS.into_iter().chain(INTS.map(|(name, value)| (name, value as f64))) {
        let cell: &'static Cell<f64> = Box::leak(Box::new(Cell::new(value)));
        // SAFETY: the cell is never freed, and is not written while an evaluation reads it.
        unsafe { slab.ps.add_unsafe_var(name.to_owned(), &*cell.as_ptr()) };
        changing = changing.or((name == workload.input).then_some(cell));
    }
    let compiled = compiled_by_fasteval(workload, &mut slab);
    let (changing, divisor) =
        (changing.expect("the input is a variable"), if is_whole(workload) { 1.0 } else { 1.0 / 32.0 });
    Peer::new(move |index| {
        changing.set(whole_input(index) as f64 * divisor);
        compiled.eval(&slab, &mut fasteval::EmptyNamespace).expect("it evaluates")
    })
}

/// With a callback for its variables, the fastest way that needs no `unsafe`.
fn with_safe_fasteval(workload: Workload) -> Peer {
    let mut slab = fasteval::Slab::new();
    let compiled = compiled_by_fasteval(workload, &mut slab);
    let mut values: Vec<_> =
        FLOATS.into_iter().chain(INTS.map(|(name, value)| (name, value as f64))).collect();
    let at = values.iter().position(|&(name, _)| name == workload.input).expect("the input is a variable");
    let step = if is_whole(workload) { 1.0 } else { 1.0 / 32.0 };
    Peer::new(move |index| {
        values[at].1 = whole_input(index) as f64 * step;
        let position = |name: &str| {
            ["a", "b", "c", "d", "Alpha", "Gamma", "x", "y"].iter().position(|&known| known == name)
        };
        compiled
            .eval(&slab, &mut |name: &str, _: Vec<f64>| Some(values[position(name)?].1))
            .expect("it evaluates")
    })
}

/// It has only floats, and no `sqrt`.
fn compiled_by_fasteval(workload: Workload, slab: &mut fasteval::Slab) -> fasteval::Instruction {
    let source = workload.source.replace("sqrt(a*a + b*b)", "(a*a + b*b)^0.5");
    let parsed = fasteval::Parser::new().parse(&source, &mut slab.ps).expect("it parses");
    parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs)
}

fn with_cel(workload: Workload) -> Peer {
    let env = Arc::new(cel::Env::stdlib());
    let program = env.compile(workload.source).expect("it compiles");
    let mut context = cel::Context::with_env(env);
    context.add_function("sqrt", |x: f64| x.sqrt()).expect("the name is free");
    context.add_function("sin", |x: f64| x.sin()).expect("the name is free");
    FLOATS.into_iter().for_each(|(name, value)| context.add_variable_from_value(name, value));
    INTS.into_iter().for_each(|(name, value)| context.add_variable_from_value(name, value));
    let is_whole = is_whole(workload);
    Peer::new(move |index| {
        let input = if is_whole {
            cel::Value::Int(whole_input(index))
        } else {
            cel::Value::Float(float_input(index))
        };
        context.add_variable_from_value(workload.input, input);
        match program.execute(&context).expect("it evaluates") {
            cel::Value::Float(number) => number,
            cel::Value::Int(whole) => whole as f64,
            other => f64::from(other == cel::Value::Bool(true)),
        }
    })
}

/// A context of its own spares evalexpr the hashing and the allocation of a name.
struct Variables(Vec<(&'static str, evalexpr::Value)>);

impl evalexpr::Context for Variables {
    type NumericTypes = DefaultNumericTypes;

    fn get_value(&self, wanted: &str) -> Option<&evalexpr::Value> {
        self.0.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    fn call_function(&self, name: &str, argument: &evalexpr::Value) -> EvalexprResult<evalexpr::Value> {
        match name {
            "sqrt" => Ok(evalexpr::Value::Float(argument.as_float()?.sqrt())),
            "sin" => Ok(evalexpr::Value::Float(argument.as_float()?.sin())),
            _ => Err(EvalexprError::FunctionIdentifierNotFound(name.to_owned())),
        }
    }

    fn are_builtin_functions_disabled(&self) -> bool {
        true
    }

    fn set_builtin_functions_disabled(&mut self, _: bool) -> EvalexprResult<()> {
        Err(EvalexprError::BuiltinFunctionsCannotBeEnabled)
    }
}

fn with_evalexpr(workload: Workload) -> Peer {
    use evalexpr::Value::{Boolean, Float, Int};
    let tree = evalexpr::build_operator_tree::<DefaultNumericTypes>(workload.source).expect("it parses");
    let mut variables = Variables(FLOATS.map(|(name, value)| (name, Float(value))).into());
    variables.0.extend(INTS.map(|(name, value)| (name, Int(value))));
    let (at, is_whole) = (
        variables.0.iter().position(|&(name, _)| name == workload.input).expect("it is there"),
        is_whole(workload),
    );
    Peer::new(move |index| {
        variables.0[at].1 = if is_whole { Int(whole_input(index)) } else { Float(float_input(index)) };
        match tree.eval_with_context(&variables).expect("it evaluates") {
            Boolean(truth) => truth.into(),
            number => number.as_number().expect("a number"),
        }
    })
}

fn with_rhai(workload: Workload) -> Peer {
    let (engine, mut scope) = (rhai::Engine::new(), rhai::Scope::new());
    FLOATS.into_iter().for_each(|(name, value)| _ = scope.push(name, value));
    INTS.into_iter().for_each(|(name, value)| _ = scope.push(name, value));
    let (tree, is_whole) = (
        engine.compile_expression_with_scope(&scope, workload.source).expect("it compiles"),
        is_whole(workload),
    );
    Peer::new(move |index| {
        *scope.get_mut(workload.input).expect("it is there") =
            if is_whole { whole_input(index).into() } else { float_input(index).into() };
        let result: rhai::Dynamic = engine.eval_ast_with_scope(&mut scope, &tree).expect("it evaluates");
        result
            .as_float()
            .or_else(|_| result.as_int().map(|whole| whole as f64))
            .or_else(|_| result.as_bool().map(f64::from))
            .expect("a number or a bool")
    })
}
