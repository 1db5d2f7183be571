//! Defines a row of the dispatch table, which is one meaning of an operator.

use std::fmt;
use std::sync::Arc;

use crate::kernel::{Kernel, OpError};
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::{Op, UnaryOp};
use crate::value::{CustomTypes, Decimal, FromValue, IntoValue, StepBudget, Type, TypeSet, TypeTag, Value};

/// A binary or a prefix operator, which is the first part of a key of the table. In the key of a prefix operator, the
/// right type is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Binary(Op),
    Unary(UnaryOp),
}

impl Operator {
    pub const COUNT: usize = Op::COUNT + UnaryOp::BitNot as usize + 1;

    /// A number below `COUNT` that is different for each operator.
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

    /// The operation as an error message quotes it, with its operands, as in `3u - 5u`.
    pub fn cited_with(self, left: &Value, right: &Value) -> impl fmt::Display {
        let left = left.for_message();
        let needs_brackets = self == Operator::Binary(Op::Pow) && left.starts_with('-');
        self.display_with(if needs_brackets { format!("({left})") } else { left }, right.for_message())
    }

    /// Displays the operator with its operands, which may be values or types. A prefix operator ignores `right`.
    pub fn display_with(self, left: impl fmt::Display, right: impl fmt::Display) -> impl fmt::Display {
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

/// A test of two strings, in the form that the fast path calls. A row or a function may have one.
pub(crate) type TextTest = fn(&str, &str) -> bool;

/// Tells whether a comparison holds, given the order of its two operands.
pub(crate) type OrderTest = fn(Option<std::cmp::Ordering>) -> bool;

/// The quick form of an operator on decimals, which computes in 128 bits. It gives `None` if that is not enough.
pub(crate) type DecimalOp = fn(Decimal, Decimal) -> Option<Decimal>;

/// The function of a row that works on `Value`s. It takes the left and the right operand.
type RowFn = dyn Fn(&Value, &Value, &mut StepBudget<'_>) -> Result<Value, OpError> + Send + Sync;

/// One meaning of an operator. It applies to every left type in one set, paired with every right type in another.
#[derive(Clone)]
pub(crate) struct TableRow {
    pub operator: Operator,
    pub operands: [TypeSet; 2],
    pub results: TypeSet,
    /// Whether a host added the row. A host's closure may count its calls or read outside state, so it is never run
    /// ahead of time.
    pub is_from_host: bool,
    /// For a test of two strings: the same test in the form that the fast path calls.
    pub text_test: Option<TextTest>,
    /// For a comparison of two timestamps or two durations: the test that the fast path applies to their order.
    pub order_test: Option<OrderTest>,
    /// For arithmetic on decimals: its quick form, which a batch program tries first.
    pub on_decimals: Option<DecimalOp>,
    /// If this row is only a more exact version of what a promotion would give: the operand types that the promotion
    /// leads to. For example, `float ^ int` refines `float ^ float`.
    pub refines: Option<[TypeTag; 2]>,
    /// What one use of a `RowBody::General` costs, in steps of the work limit.
    steps: usize,
    body: RowBody,
}

/// The function that computes a row's result.
#[derive(Clone)]
enum RowBody {
    Kernel(&'static dyn Kernel),
    General(Arc<RowFn>),
}

impl TableRow {
    /// What one use of a row without a kernel costs, unless `costing` sets another figure.
    const DEFAULT_STEPS: usize = 4;

    /// A row on numbers or bools, which the fast path can run too.
    pub fn of_kernel(operator: impl Into<Operator>, kernel: &'static dyn Kernel) -> TableRow {
        TableRow::new(
            operator.into(),
            kernel.operands().map(TypeSet::of),
            kernel.results(),
            RowBody::Kernel(kernel),
        )
    }

    /// A row that works on `Value`s. It can cover several types at once, and spend steps by the size of its operands.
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
            on_decimals: None,
            refines: None,
            steps: TableRow::DEFAULT_STEPS,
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

    /// Sets what one use costs. A step is about the time of one float addition in the general evaluator.
    pub fn costing(self, steps: usize) -> TableRow {
        TableRow { steps, ..self }
    }

    /// Marks the row as a more exact version of the row for `operands`. If a host replaces that row, this one is
    /// removed, so that a promotion leads to the host's.
    pub fn refining(self, operands: [TypeTag; 2]) -> TableRow {
        TableRow { refines: Some(operands), ..self }
    }

    /// Marks the row as a host's. Its result may then be null too, because a host's closure may return `None`.
    pub fn by_host(self) -> TableRow {
        TableRow { is_from_host: true, results: self.results | TypeSet::NULL, ..self }
    }

    pub fn kernel(&self) -> Option<&'static dyn Kernel> {
        if let RowBody::Kernel(kernel) = self.body { Some(kernel) } else { None }
    }

    /// The expected type of the result, if there is one.
    pub fn expected(&self) -> Option<TypeTag> {
        self.kernel().map(Kernel::expected).or(self.results.only())
    }

    /// Applies the row to operands of its own types. Any promotion must have been done already.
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
    /// The set of types for a Rust type in a closure's signature. `named` is its `FromValue::TYPE` or
    /// `IntoValue::TYPE`, where `None` means any value. This fails for a custom type that has not been added.
    pub fn set_of(&self, named: Option<Type>) -> Result<TypeSet, Diagnostic> {
        let Some(named) = named else { return Ok(TypeSet::VALUE) };
        self.tag_of_type(named).map(TypeSet::of).ok_or_else(|| {
            Diagnostic::new(ErrorKind::Name, format!("the engine has no type `{named}`"))
                .with_help("call `add_type` first")
        })
    }
}
