//! Explains a result as a tree of the values, promotions, scaling and table rows behind it.
//!
//! A checked expression and a registry go in, and lines of text come out. It runs formulas again to trace them, but
//! never a host's code, and it changes no value.

mod draw;
mod fields;
mod nodes;

use std::collections::HashSet;
use std::fmt;
use std::rc::Rc;

use crate::check::CheckedExpr;
use crate::definitions::HostCode;
use crate::eval::trace;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Error, abridged};
use crate::schema::View;
use crate::syntax::{NodeId, Token, tokens};
use crate::units::Unit;
use crate::value::{StepBudget, Value, Zone};

/// A result, and an explanation of how it was computed. It displays as a tree that is safe to write to a terminal.
///
/// The tree is for people: its wording may change in any release.
///
/// ```
/// use fieldcalc::{Field, Registry};
///
/// let mut fields = Registry::new();
/// fields.add(Field::new("Volts", 2307).with_multiplier(0.1))?;
/// let why = fields.why("scaled(Volts) * 2")?;
/// assert_eq!(why.to_string(), "\
/// scaled(Volts) * 2 = 461.4 float  [int → float; float * float]
/// └─ scaled(Volts) = 230.7 float  [raw 2307 × 0.1]");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Why {
    value: Value,
    unit: Option<Unit>,
    lines: Vec<String>,
}

impl Why {
    /// The result, which may be an error.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The unit of the result, if it has one.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_ref().map(Unit::text)
    }

    /// Keeps the tree but replaces the result, as when a value was computed and then could not be assigned.
    pub(crate) fn with_value(self, value: Value) -> Why {
        Why { value, ..self }
    }

    /// An explanation that shows only `value`. It is for an error that did not come from evaluating an expression.
    pub(crate) fn without_tree(value: Value) -> Why {
        Why { lines: vec![value.to_string()], value, unit: None }
    }
}

impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines.join("\n"))
    }
}

impl Registry {
    /// Evaluates an expression once, and explains the result through derived fields, down to the config's lines.
    ///
    /// A field that is used twice is expanded once, and a huge tree is cut with a count. A formula that calls a
    /// host's function is not run again: it shows only the fields that it reads.
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Amps": 0, "Ohms": {"Expr": "230 / Amps"}}"#)?;
    /// let why = fields.why("Ohms + 1")?;
    /// assert!(why.value().is_error());
    /// assert!(why.to_string().contains("Amps = 0 int"));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails where [`eval`](Registry::eval) does: for bad syntax, an unknown name, a type error that is certain to
    /// occur, or text that exceeds a limit.
    pub fn why(&self, source: &str) -> Result<Why, Error> {
        Ok(self.explain(&self.check_source(source)?.0, &mut StepBudget::new(self.engine().limits())))
    }

    /// Evaluates and explains a checked expression. `budget` pays for the expression itself, and the formulas that are
    /// run again share a separate budget.
    pub(crate) fn explain(&self, checked: &CheckedExpr, budget: &mut StepBudget<'_>) -> Why {
        let limits = self.engine().limits();
        let values = trace(checked, &self.environment(), budget);
        let root = Rc::new(TracedExpr { checked, values }).line(checked.root);
        let value = root.value.clone().unwrap_or_default();
        let mut explainer = Explainer {
            registry: self,
            host_code: HostCode::of(&self.definitions),
            budget: StepBudget::new(limits),
            shown: HashSet::new(),
            expanded: HashSet::new(),
            lines: Vec::new(),
            is_cut: false,
        };
        explainer.draw(root);
        explainer.count_hidden_fields(&checked.reads);
        Why { value, unit: checked.unit().cloned(), lines: explainer.lines }
    }
}

/// An expression, and the value that each of its nodes had.
struct TracedExpr<'a> {
    checked: &'a CheckedExpr,
    values: Vec<Option<Value>>,
}

/// One line of the tree.
struct WhyLine<'a> {
    text: String,
    /// The value of the subject. It is `None` for a node that did not run, and for a remark.
    value: Option<Value>,
    unit: Option<&'a Unit>,
    subject: Subject<'a>,
}

/// What a line of the tree is about.
enum Subject<'a> {
    Node(Rc<TracedExpr<'a>>, NodeId),
    Field(FieldIndex, View),
    /// Nothing: the line is only its text, as in `… 3 more`.
    Remark,
}

impl WhyLine<'_> {
    fn remark(text: String) -> Self {
        WhyLine { text, value: None, unit: None, subject: Subject::Remark }
    }

    fn is_error(&self) -> bool {
        self.value.as_ref().is_some_and(Value::is_error)
    }

    /// Formats the line as `text = value type`. A long value is shortened, except at the root of a tree.
    fn heading(&self, is_root: bool, zone: &Zone) -> String {
        let outcome = match &self.value {
            None if matches!(self.subject, Subject::Remark) => return self.text.clone(),
            None => return format!("{}  (not evaluated)", self.text),
            Some(Value::Error(error)) => format!("error[{}]", error.kind()),
            Some(Value::Null) => "null".to_owned(),
            Some(value) if let Some(unit) = self.unit.filter(|unit| !unit.is_one()) => {
                let number =
                    if is_root { value.plain().to_string() } else { value.for_message().to_string() };
                format!("{number} {unit} {}", value.type_of())
            }
            Some(value) if is_root || matches!(value, Value::Timestamp(_)) => value.in_zone(zone).to_string(),
            Some(value) => format!("{} {}", value.for_message(), value.type_of()),
        };
        format!("{} = {outcome}", self.text)
    }
}

/// How a value came about, and the values that it came from.
#[derive(Default)]
struct Explanation<'a> {
    /// The remarks in square brackets after the line, such as `int → float`.
    notes: Vec<String>,
    /// The lines under it: one for each operand, formula or factor.
    parts: Vec<WhyLine<'a>>,
}

impl Explanation<'_> {
    fn note(note: &str) -> Self {
        Explanation { notes: vec![note.to_owned()], parts: Vec::new() }
    }
}

/// The state of one explanation while its tree is being written.
struct Explainer<'a> {
    registry: &'a Registry,
    /// Tells which formulas call a host's code, and so must not be run again.
    host_code: HostCode<'a>,
    /// The steps that all the formulas which are run again may spend together.
    budget: StepBudget<'a>,
    /// The fields that have a line in the tree.
    shown: HashSet<FieldIndex>,
    /// The fields that have been explained already, each with whether that was for its scaled value.
    expanded: HashSet<(FieldIndex, bool)>,
    lines: Vec<String>,
    /// Whether anything was left out to keep the tree short.
    is_cut: bool,
}

/// Puts source text on one line without its comments, and shortens it to fit a line of the tree.
fn one_line(text: &str) -> String {
    abridged(fmt::from_fn(|f| {
        let mut end = None;
        let is_code = |(token, _): &(_, _)| !matches!(token, Token::Comment | Token::LineEnd);
        tokens(text).filter(is_code).try_for_each(|(_, span)| {
            let is_apart = end.replace(span.end).is_some_and(|end| end < span.start);
            write!(f, "{}{}", if is_apart { " " } else { "" }, &text[span.range()])
        })
    }))
}
