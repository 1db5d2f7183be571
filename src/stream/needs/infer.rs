//! Passes needs down an expression, from each operator and function to its operands.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::dates::{DateLiteral, Revision, TextOrder, is_iso_start, may_be_date, may_be_range};
use super::join::without_padding;
use super::kind::{OperandKind, gives_a_reading_back, is_extreme, is_total};
use super::{Need, NoReading, TimeNeed};
use crate::check::{CheckedExpr, Meaning};
use crate::functions::Function;
use crate::kernel::FieldIndex;
use crate::ops::Operator;
use crate::syntax::{NodeId, Op};
use crate::value::time::{TimeFormat, TimeSettings};
use crate::value::{TypeSet, Value};

/// The state of finding the need of each node in one expression.
pub struct Inference<'a> {
    pub checked: &'a CheckedExpr,
    pub kinds: &'a [OperandKind],
    /// The text that a node has in every record, if it is a literal or a field that was set.
    pub fixed_text: &'a dyn Fn(NodeId) -> Option<Value>,
    /// The need of each parameter of each of a script's functions.
    pub parameters: &'a [Vec<Need>],
    pub time: &'a TimeSettings,
    pub needs: Vec<Need>,
    /// The changes to the expression that go with these needs.
    pub revisions: Vec<(NodeId, Revision)>,
}

impl Inference<'_> {
    /// Fills `needs` and `revisions`. `of_result` is the need of the whole expression.
    pub fn run(&mut self, of_result: Need) {
        let tree = &self.checked.tree;
        self.needs = vec![Need::AsItLooks; tree.len()];
        self.needs[self.checked.root.index()] = of_result;
        // A parent stands after its children, so going backwards finds its own need ready.
        for id in tree.ids().rev() {
            let children = tree.children(id);
            match &tree[id].kind.meaning {
                Meaning::Operator(Operator::Binary(op)) => self.binary(id, *op, children),
                Meaning::Operator(Operator::Unary(_)) => self.set(children, &Need::Number),
                Meaning::Chain(links) => {
                    self.comparisons(id, &links.iter().map(|&(op, _)| op).collect::<Vec<_>>(), children)
                }
                Meaning::IsNull(_) => self.set(children, &Need::Optional),
                meaning @ (Meaning::Conditional | Meaning::Coalesce | Meaning::Try) => {
                    self.choice(id, &children[children.len() - 2..], matches!(meaning, Meaning::Coalesce))
                }
                Meaning::Call(function) if function.series_kind().is_some() => {
                    self.series_call(id, function, children)
                }
                Meaning::Call(function) => self.call(id, function, children),
                Meaning::ScriptFunction(index, _) => {
                    let needs = self.parameters[*index].iter().cloned();
                    children.iter().zip(needs).for_each(|(child, need)| self.needs[child.index()] = need);
                }
                Meaning::Index => self.index(children),
                _ => {}
            }
        }
    }

    fn set(&mut self, nodes: &[NodeId], need: &Need) {
        nodes.iter().for_each(|node| self.needs[node.index()] = need.clone());
    }

    fn kind(&self, node: NodeId) -> OperandKind {
        self.kinds[node.index()]
    }

    /// The first definite kind among `nodes`.
    fn definite(&self, nodes: &[NodeId]) -> Option<OperandKind> {
        nodes.iter().map(|&node| self.kind(node)).find(|kind| kind.is_definite())
    }

    /// `nodes`, with the items of each list literal in its place.
    fn with_items(&self, nodes: &[NodeId]) -> SmallVec<[NodeId; 4]> {
        let tree = &self.checked.tree;
        let items = |&node: &NodeId| match tree[node].kind.meaning {
            Meaning::List => SmallVec::<[NodeId; 4]>::from(tree.children(node)),
            _ => smallvec![node],
        };
        nodes.iter().flat_map(items).collect()
    }

    /// The fields whose cells `nodes` may give.
    fn cells_in(&self, nodes: &[NodeId]) -> Arc<[FieldIndex]> {
        let (mut waiting, mut cells) = (nodes.to_vec(), Vec::new());
        while let Some(node) = waiting.pop() {
            let children = self.checked.tree.children(node);
            match self.checked.tree[node].kind.meaning {
                _ if !matches!(self.kind(node), OperandKind::Cell | OperandKind::CellsWithPlus) => {}
                Meaning::Field(field, _) => cells.push(field),
                _ => waiting.extend(&children[children.len().saturating_sub(2)..]),
            }
        }
        cells.sort_unstable();
        cells.dedup();
        cells.into()
    }

    fn binary(&mut self, id: NodeId, op: Op, operands: &[NodeId]) {
        let need = match (op, self.definite(operands)) {
            (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, _) => {
                return self.comparisons(id, &[op], operands);
            }
            (Op::In, _) => return self.search(operands[0], operands[1]),
            (Op::Add, Some(OperandKind::Text)) => Need::TEXT,
            (Op::Add | Op::Sub, Some(OperandKind::Number)) => Need::Number,
            (Op::Add, Some(OperandKind::Time)) => Need::Duration,
            (Op::Add | Op::Sub, Some(OperandKind::Duration)) | (Op::Sub, Some(OperandKind::Time)) => {
                Need::TIME
            }
            (Op::Add, _) => match &self.needs[id.index()] {
                outer @ (Need::Number | Need::Added(_)) => outer.clone(),
                Need::Measured => Need::Number,
                _ if self.kind(id) == OperandKind::CellsWithPlus => Need::Added(self.cells_in(operands)),
                _ if operands.iter().any(|&operand| self.kind(operand) == OperandKind::Quantity) => {
                    Need::Number
                }
                _ => Need::Optional,
            },
            (Op::Sub, _) => self.ordered(operands),
            _ => Need::Number,
        };
        self.set(operands, &need);
    }

    /// The need of cells that are ordered against each other, or subtracted.
    fn ordered(&self, operands: &[NodeId]) -> Need {
        Need::Ordered(self.cells_in(operands))
    }

    fn comparison(&mut self, operands: &[NodeId], is_order: bool) {
        let is_open =
            |&node: &NodeId| matches!(self.kind(node), OperandKind::Unknown | OperandKind::CellsWithPlus);
        if operands.iter().any(|&node| self.kind(node) == OperandKind::Time) {
            let instant = |&node: &NodeId| {
                Some((node, DateLiteral::of((self.fixed_text)(node)?.as_str()?, self.time)?.instant))
            };
            let dates: Vec<_> = operands.iter().filter_map(instant).collect();
            self.revisions.extend(dates.into_iter().map(|(node, instant)| (node, Revision::Time(instant))));
            let need = Need::Time(TimeNeed { is_clock_only: false, may_be_text: !is_order });
            return self.set(operands, &need);
        }
        let need = match self.definite(operands) {
            Some(OperandKind::Text) => self.beside_text(operands, is_order),
            Some(OperandKind::Duration) => Need::Duration,
            Some(_) => Need::Number,
            None if operands.iter().any(|&node| self.kind(node) == OperandKind::Quantity) => {
                self.ordered(operands)
            }
            None if !is_order => Need::AsItLooks,
            None if operands.iter().any(is_open) => Need::Optional,
            None => self.ordered(operands),
        };
        self.set(operands, &need);
    }

    /// The need of cells that are compared with text. If all that text spells dates, it is replaced by their times.
    fn beside_text(&mut self, operands: &[NodeId], is_order: bool) -> Need {
        // A parameter of a script's function may be given any text, so only a field is known to be a cell here.
        let (cells, others): (Vec<NodeId>, Vec<NodeId>) = operands
            .iter()
            .partition(|&&node| !self.cells_in(&[node]).is_empty() && self.kind(node) == OperandKind::Cell);
        let texts: Vec<Option<Value>> = others.iter().map(|&node| (self.fixed_text)(node)).collect();
        let date = |text: &Option<Value>| {
            DateLiteral::of(text.as_ref()?.as_str().filter(|text| !may_be_range(text))?, self.time)
        };
        let Some(dates) = texts.iter().map(date).collect::<Option<Vec<_>>>().filter(|_| !cells.is_empty())
        else {
            let has_empty = texts.iter().flatten().any(|text| text.as_str() == Some(""));
            return if has_empty { Need::Text(NoReading::Never) } else { Need::TEXT };
        };
        let is_clock_only = dates.iter().all(|date| date.takes_offset_of_cell);
        let time =
            |date: &DateLiteral| Revision::Time(if is_clock_only { date.clock_as_utc } else { date.instant });
        self.revisions.extend(others.into_iter().zip(dates.iter().map(time)));
        Need::Time(TimeNeed { is_clock_only, may_be_text: !is_order })
    }

    /// Handles one comparison or a chain of them. If a cell is ordered against text that may turn out to be a date, the
    /// choice between text and time is left to each record.
    fn comparisons(&mut self, id: NodeId, ops: &[Op], operands: &[NodeId]) {
        let is_order = |op: &Op| !matches!(op, Op::Eq | Op::Ne);
        let revisions_before = self.revisions.len();
        self.comparison(operands, ops.iter().any(is_order));
        let link = |(&op, pair): (&Op, &[NodeId])| TextOrder { op, cell: self.cell_beside_date(pair) };
        let links: Vec<TextOrder> = ops.iter().zip(operands.windows(2)).map(link).collect();
        let are_texts =
            operands.iter().all(|&node| matches!(self.kind(node), OperandKind::Text | OperandKind::Cell));
        let is_range = |&node: &NodeId| {
            (self.fixed_text)(node).is_some_and(|text| text.as_str().is_some_and(may_be_range))
        };
        if self.revisions.len() == revisions_before
            && are_texts
            && (ops.iter().all(is_order) || operands.iter().any(is_range))
            && links.iter().any(|link| link.cell.is_some())
        {
            self.revisions.push((id, Revision::OrderByText(links)));
        }
    }

    /// Of two `operands`, the one that is a cell or made from cells while the other is text that may be a date. Returns
    /// its side and its field.
    fn cell_beside_date(&self, operands: &[NodeId]) -> Option<(usize, Option<FieldIndex>)> {
        let is_cell = |side: &usize| self.kind(operands[*side]) == OperandKind::Cell;
        let is_date_beside = |side: &usize| {
            let (meaning, other) =
                (&self.checked.tree[operands[*side]].kind.meaning, (self.fixed_text)(operands[1 - side]));
            match (meaning, other.as_ref().and_then(Value::as_str)) {
                (_, None) => is_cell(side),
                (_, Some(text)) if !may_be_date(text) => false,
                (Meaning::Operator(_), _) => true,
                // `date(t)` is in ISO 8601, which can be ordered as text against more of the same.
                (Meaning::Call(_), Some(text)) => !is_iso_start(text),
                _ => is_cell(side),
            }
        };
        let is_text = |node: NodeId| self.kind(node) == OperandKind::Text;
        let is_beside_text =
            |side: &usize| is_text(operands[1 - side]) && (is_cell(side) || is_text(operands[*side]));
        let side = (0..2).filter(is_beside_text).find(is_date_beside)?;
        Some((side, self.cells_in(&operands[side..=side]).first().copied()))
    }

    /// Handles `item in whole`.
    fn search(&mut self, item: NodeId, whole: NodeId) {
        let types = self.checked.tree[whole].kind.static_type.types;
        match self.checked.tree[whole].kind.meaning {
            Meaning::List => {
                let operands = self.with_items(&[item, whole]);
                let first = self.definite(&operands);
                // In a list of several kinds, a cell finds the item that it looks like.
                if operands
                    .iter()
                    .all(|&node| !self.kind(node).is_definite() || Some(self.kind(node)) == first)
                {
                    self.comparison(&operands, false);
                }
            }
            _ if self.kind(whole) == OperandKind::Cell => self.set(&[whole], &Need::TEXT),
            _ if types.is_surely(TypeSet::STRING | TypeSet::RECORD) => self.set(&[item], &Need::TEXT),
            _ => {}
        }
    }

    /// Handles `?:`, `??` and `try`, whose result is one of `outcomes`.
    fn choice(&mut self, id: NodeId, outcomes: &[NodeId], has_default: bool) {
        let may_be_text = |&node: &NodeId| {
            self.kind(node) == OperandKind::Nothing
                || self.checked.tree[node].kind.static_type.types.overlaps(TypeSet::STRING)
        };
        let outer = &self.needs[id.index()];
        let is_open =
            matches!(outer, Need::AsItLooks | Need::Optional | Need::Ordered(_) | Need::Passed { .. });
        let need = match (outer, self.definite(outcomes)) {
            (_, Some(OperandKind::Number)) if is_open => Need::Number,
            (_, Some(OperandKind::Time)) if is_open => Need::TIME,
            (Need::Passed { .. }, _) if !outcomes.iter().all(may_be_text) => Need::Optional,
            (Need::AsItLooks, _) if id == self.checked.root => Need::Optional,
            (outer, _) => outer.clone(),
        };
        self.set(outcomes, &need);
        if has_default {
            self.set(&outcomes[..1], &need.with_default());
        }
    }

    fn index(&mut self, operands: &[NodeId]) {
        let types = self.checked.tree[operands[0]].kind.static_type.types;
        self.set(&operands[..1], &Need::TEXT);
        match () {
            _ if types.is_surely(TypeSet::RECORD) => self.set(&operands[1..], &Need::TEXT),
            _ if types.is_surely(TypeSet::LIST | TypeSet::STRING | TypeSet::BYTES) => {
                self.set(&operands[1..], &Need::Number)
            }
            _ => {}
        }
    }

    fn call(&mut self, id: NodeId, function: &Function, arguments: &[NodeId]) {
        for (index, &argument) in arguments.iter().enumerate() {
            self.needs[argument.index()] = of_parameter(function.parameter(index));
            if let Meaning::List = self.checked.tree[argument].kind.meaning {
                self.set(self.checked.tree.children(argument), &Need::Optional);
            }
        }
        let first = &arguments[..arguments.len().min(1)];
        match function.name() {
            _ if function.is_from_host => {}
            _ if function.unit_conversion.is_some() => self.set(arguments, &Need::Number),
            _ if is_total(function) => self.set(&self.with_items(arguments), &Need::Number),
            _ if is_extreme(function) => {
                let items = self.with_items(arguments);
                match self.definite(&items) {
                    Some(OperandKind::Text) => self.set(&items, &Need::TEXT),
                    _ => self.comparison(&items, true),
                }
            }
            // These read text themselves, so `float(Whole + Fraction)` goes on joining its two texts.
            "int" | "uint" | "float" | "decimal" if self.kind(arguments[0]) == OperandKind::CellsWithPlus => {
            }
            "int" | "uint" | "float" => self.set(first, &Need::Number),
            "interpolate" => self.set(&self.with_items(&self.with_items(arguments)), &Need::Number),
            "reduce" => self.set(&arguments[1..2], &Need::Optional),
            "decimal" => self.set(first, &Need::Decimal),
            "bool" => self.set(first, &Need::Optional),
            "join" if matches!(self.checked.tree[arguments[0]].kind.meaning, Meaning::List) => {
                self.set(&self.with_items(first), &Need::Text(NoReading::AsOptional));
                self.revisions.extend(without_padding(function).map(|it| (id, Revision::Call(it.into()))));
            }
            "string" | "bytes" => self.set(first, &Need::TEXT),
            "duration" => self.set(first, &Need::Duration),
            "timestamp" => self.set(first, &self.of_timestamp(arguments.get(1).copied())),
            "contains" if self.kind(arguments[0]) != OperandKind::Cell => {
                self.search(arguments[1], arguments[0])
            }
            _ => {}
        }
    }

    /// Handles a look-back function or an aggregate.
    fn series_call(&mut self, id: NodeId, function: &Function, arguments: &[NodeId]) {
        let need = match function.parameter(0) {
            _ if gives_a_reading_back(function) => self.needs[id.index()].with_default(),
            TypeSet::ANY => Need::Optional,
            types if types.overlaps(TypeSet::TIMESTAMP) => Need::Measured,
            _ => Need::Number,
        };
        self.set(&arguments[..arguments.len().min(1)], &need);
    }

    /// The need of the first argument of `timestamp`, whose second one is `format`.
    fn of_timestamp(&self, format: Option<NodeId>) -> Need {
        let Some(format) = format else { return Need::TIME };
        match (self.fixed_text)(format).and_then(|text| TimeFormat::parse(text.as_str()?).ok()) {
            Some(format) if format.is_numeric() => Need::Decimal,
            _ => Need::Text(NoReading::IfMarker),
        }
    }
}

/// What a parameter that takes `types` needs of a cell.
fn of_parameter(types: TypeSet) -> Need {
    match (types.overlaps(TypeSet::STRING), types.overlaps(TypeSet::NUMBER)) {
        (true, true) => Need::AsItLooks,
        (true, false) => Need::TEXT,
        (false, true) => Need::Number,
        _ if types.overlaps(TypeSet::TIMESTAMP) => Need::TIME,
        _ if types.overlaps(TypeSet::DURATION) => Need::Duration,
        _ => Need::AsItLooks,
    }
}
