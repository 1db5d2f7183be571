//! One row of the dispatch table.

use std::fmt;
use std::sync::Arc;

use crate::kernel::{Kernel, OpError};
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::{Op, UnaryOp};
use crate::value::{CustomTypes, FromValue, IntoValue, StepBudget, Type, TypeSet, TypeTag, Value};

/// The first part of a row's key. A prefix operator has null for its right type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Binary(Op),
    Unary(UnaryOp),
}

impl Operator {
    pub const COUNT: usize = Op::COUNT + UnaryOp::BitNot as usize + 1;

    #[inline]
    pub fn index(self) -> usize {
        match self {
            Operator::Binary(op) => op as usize,
            Operator::Unary(op) => Op::COUNT + op as usize,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Binary(op) => op.symbol(),
            Operator::Unary(op) => op.symbol(),
        }
    }

    /// The operator applied to two values, as a message quotes it.
    pub fn on(self, left: &Value, right: &Value) -> impl fmt::Display {
        let left = left.cited();
        let needs_brackets = self == Operator::Binary(Op::Pow) && left.starts_with('-');
        self.between(if needs_brackets { format!("({left})") } else { left }, right.cited())
    }

    /// The operator applied to two things that can be shown, values or types.
    pub fn between(self, left: impl fmt::Display, right: impl fmt::Display) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Operator::Binary(op) => write!(f, "{left} {op} {right}"),
            Operator::Unary(UnaryOp::Not) => write!(f, "not {left}"),
            Operator::Unary(op) => write!(f, "{op}({left})"),
        })
    }
}

impl From<Op> for Operator {
    fn from(op: Op) -> Operator {
        Operator::Binary(op)
    }
}

impl From<UnaryOp> for Operator {
    fn from(op: UnaryOp) -> Operator {
        Operator::Unary(op)
    }
}

/// The form of a row or function on two strings that the compiled path calls.
pub(crate) type TextTest = fn(&str, &str) -> bool;

pub(crate) type OrderTest = fn(Option<std::cmp::Ordering>) -> bool;

type RowFn = dyn Fn(&Value, &Value, &mut StepBudget<'_>) -> Result<Value, OpError> + Send + Sync;

/// The meaning of an operator for each left type in one set and each right type in another.
#[derive(Clone)]
pub(crate) struct TableRow {
    pub operator: Operator,
    pub operands: [TypeSet; 2],
    pub results: TypeSet,
    /// A host's row may count its calls or read the world, so it is never run ahead of time.
    pub is_from_host: bool,
    pub text_test: Option<TextTest>,
    /// For a comparison of two times or two durations: whether it holds for their order.
    pub order_test: Option<OrderTest>,
    /// The operand types that a promotion would lead to, if this row only does their work more exactly.
    pub refines: Option<[TypeTag; 2]>,
    steps: usize,
    body: RowBody,
}

#[derive(Clone)]
enum RowBody {
    Kernel(&'static dyn Kernel),
    General(Arc<RowFn>),
}

impl TableRow {
    /// What a row that is no kernel costs, unless it says otherwise.
    const USUAL_STEPS: usize = 4;

    /// A row on numbers or bools, which the compiled path can run too.
    pub fn of_kernel(operator: impl Into<Operator>, kernel: &'static dyn Kernel) -> TableRow {
        TableRow::new(
            operator.into(),
            kernel.operands().map(TypeSet::of),
            kernel.results(),
            RowBody::Kernel(kernel),
        )
    }

    /// A row on values, for several types at once or for work that must be paid for by size.
    pub fn general(
        operator: impl Into<Operator>,
        operands: [TypeSet; 2],
        results: TypeSet,
        run: impl Fn(&Value, &Value, &mut StepBudget<'_>) -> Result<Value, OpError> + Send + Sync + 'static,
    ) -> TableRow {
        TableRow::new(operator.into(), operands, results, RowBody::General(Arc::new(run)))
    }

    fn new(operator: Operator, mut operands: [TypeSet; 2], results: TypeSet, body: RowBody) -> TableRow {
        if let Operator::Unary(_) = operator {
            operands[1] = TypeSet::NULL;
        }
        TableRow {
            operator,
            operands,
            results,
            is_from_host: false,
            text_test: None,
            order_test: None,
            refines: None,
            steps: TableRow::USUAL_STEPS,
            body,
        }
    }

    /// A row whose types are those of a closure's signature.
    pub fn typed<L: FromValue, R: FromValue, O: IntoValue>(
        operator: impl Into<Operator>,
        types: &CustomTypes,
        run: impl Fn(L, R) -> Result<O, OpError> + Send + Sync + 'static,
    ) -> Result<TableRow, Diagnostic> {
        let operands = [types.set_of(L::TYPE)?, types.set_of(R::TYPE)?];
        Ok(TableRow::general(operator, operands, types.set_of(O::TYPE)?, move |left, right, _| {
            match (L::from_value(left), R::from_value(right)) {
                (Ok(left), Ok(right)) => run(left, right).map(O::into_value),
                (Err(misfit), _) | (_, Err(misfit)) => Ok(misfit.into()),
            }
        }))
    }

    /// Sets what one use costs, in steps of about the time of a float addition on the general path.
    pub fn costing(self, steps: usize) -> TableRow {
        TableRow { steps, ..self }
    }

    /// Says that the row stands in for a promotion to `operands`, so that it gives way when a host replaces their row.
    pub fn refining(self, operands: [TypeTag; 2]) -> TableRow {
        TableRow { refines: Some(operands), ..self }
    }

    /// Marks the row as a host's, whose closure may also return `None`.
    pub fn by_host(self) -> TableRow {
        TableRow { is_from_host: true, results: self.results | TypeSet::NULL, ..self }
    }

    pub fn kernel(&self) -> Option<&'static dyn Kernel> {
        if let RowBody::Kernel(kernel) = self.body { Some(kernel) } else { None }
    }

    /// The type that a result nearly always has.
    pub fn expected(&self) -> Option<TypeTag> {
        self.kernel().map(Kernel::expected).or(self.results.only())
    }

    #[inline]
    pub fn run(&self, left: &Value, right: &Value, budget: &mut StepBudget<'_>) -> Result<Value, OpError> {
        match &self.body {
            RowBody::Kernel(kernel) => kernel.on_values(left, right),
            RowBody::General(run) => {
                budget.spend(self.steps)?;
                let result = run(left, right, budget)?;
                budget.limits.check_value(&result)?;
                Ok(result)
            }
        }
    }
}

impl CustomTypes {
    /// The types that a Rust type in a closure's signature stands for.
    pub fn set_of(&self, named: Option<Type>) -> Result<TypeSet, Diagnostic> {
        let Some(named) = named else { return Ok(TypeSet::VALUE) };
        self.tag_of_type(named).map(TypeSet::of).ok_or_else(|| {
            Diagnostic::new(ErrorKind::Name, format!("the engine has no type `{named}`"))
                .with_help("call `add_type` first")
        })
    }
}
