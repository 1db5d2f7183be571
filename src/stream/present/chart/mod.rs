//! Draws the numeric columns against the first one, as SVG.
//!
//! This file sorts the cells of each row into curves. `curve` thins those, `axis` places the ticks, `layout` lays the
//! picture out, `panel` draws each part of it, and `svg` writes its elements.

mod axis;
mod curve;
mod layout;
mod panel;
mod svg;

use std::collections::HashSet;

use curve::Curve;
use indexmap::{IndexMap, IndexSet};
use layout::{Across, Picture};
use panel::Series;

use crate::report::{Diagnostic, ErrorKind, listed};
use crate::series::Period;
use crate::stream::json::{KeyTree, Scanner};
use crate::stream::program::RecordProgram;
use crate::stream::token::{Token, TokenKind};
use crate::value::Limit;
use crate::value::name::for_message;
use crate::value::time::{DateConventions, Pass, TimeRules};

/// No one can tell more lines apart, or read more panels.
const MAX_KEYS: usize = 50;
const MAX_COLUMNS: usize = 24;

pub struct Chart<'p> {
    program: &'p RecordProgram,
    scanner: Scanner,
    every: Option<Period>,
    /// The name of the column that runs across, once it is known. One group without a key has none.
    across_name: Option<String>,
    across: Option<Across>,
    /// The columns whose values tell the curves apart.
    key_columns: Vec<&'p str>,
    keys: IndexSet<String>,
    /// The curves of each other column, by key, and how many of its cells were not numbers.
    columns: IndexMap<String, (Vec<Curve>, u64)>,
    /// The label and the key of each bar, and the number of rows that had those of an earlier one.
    bars: HashSet<(usize, usize)>,
    overlapping: u64,
    label_bytes: usize,
    /// The rows that have no place on the axis, and those whose key came too late to get a line.
    unplaced: u64,
    beyond_keys: u64,
}

impl<'p> Chart<'p> {
    pub fn new(program: &'p RecordProgram) -> Chart<'p> {
        let groups =
            program.series.as_ref().and_then(|plan| Some((plan.by.len(), plan.groups.as_ref()?.every)));
        let key_columns = match groups {
            Some((keys, every)) => {
                let leading = program.columns.iter().take(keys + usize::from(every.is_some()));
                leading.skip(1).map(|column| &*column.heading).collect()
            }
            None => program.series.iter().flat_map(|plan| &plan.per_names).map(|name| &**name).collect(),
        };
        Chart {
            program,
            scanner: Scanner::new(KeyTree::new(), program.limits().nesting + 1, true),
            every: groups.and_then(|(_, every)| every),
            across_name: matches!(groups, Some((0, None))).then(String::new),
            across: matches!(groups, Some((_, None))).then(|| Across::Labels(IndexSet::new())),
            key_columns,
            keys: IndexSet::new(),
            columns: IndexMap::new(),
            bars: HashSet::new(),
            overlapping: 0,
            label_bytes: 0,
            unplaced: 0,
            beyond_keys: 0,
        }
    }

    /// Takes rows of JSON Lines.
    pub fn push(&mut self, rows: &str) -> Result<(), Diagnostic> {
        let (mut tokens, mut members) = (Vec::new(), Vec::new());
        for row in rows.lines() {
            tokens.clear();
            members.clear();
            if self.scanner.scan(row, 0..row.len(), &mut tokens).is_ok() {
                members
                    .extend(self.scanner.members.iter().flatten().map(|member| (member.key, member.value)));
            }
            self.push_row(row, &members);
        }
        self.program
            .limits()
            .check(Limit::MemoryBytes, self.label_bytes)
            .map_err(|fault| fault.about("to hold the labels of the chart"))
    }

    fn push_row(&mut self, row: &str, members: &[(Token, Token)]) {
        let cell = |name: &str| {
            members.iter().find(|(key, _)| key.text(row) == name).map(|&(_, value)| value).unwrap_or_default()
        };
        if self.across_name.is_none() {
            self.across_name = members.first().map(|(key, _)| key.text(row).into_owned());
        }
        let Some(x) = self.position(cell(self.across_name.as_deref().unwrap_or_default()), row) else {
            return self.unplaced += 1;
        };
        let is_key = |name: &&&str| Some(**name) != self.across_name.as_deref();
        let key: Vec<_> = self.key_columns.iter().filter(is_key).map(|name| label(cell(name), row)).collect();
        let key = match self.keys.get_index_of(&key.join(", ")) {
            None if self.keys.len() == MAX_KEYS => return self.beyond_keys += 1,
            known => known.unwrap_or_else(|| self.keys.insert_full(key.join(", ")).0),
        };
        if let Some(Across::Labels(_)) = self.across {
            self.overlapping += u64::from(!self.bars.insert((x as usize, key)));
            self.label_bytes += 40;
        }
        for &(name, value) in members {
            let name = name.text(row);
            if Some(&*name) == self.across_name.as_deref() || self.key_columns.contains(&&*name) {
                continue;
            }
            if !self.columns.contains_key(&*name) && self.columns.len() <= 10 * MAX_COLUMNS {
                self.columns.insert(name.to_string(), Default::default());
            }
            let Some((curves, not_numbers)) = self.columns.get_mut(&*name) else { continue };
            let y = number(value, row);
            *not_numbers += u64::from(y.is_none() && value.kind != TokenKind::Null);
            curves.resize_with(curves.len().max(key + 1), Curve::default);
            curves[key].push(x, y);
        }
    }

    /// Where a row stands on the axis. The first cell decides whether that holds times, numbers or labels.
    fn position(&mut self, cell: Token, row: &str) -> Option<f64> {
        let time = || {
            let rules = TimeRules {
                pass: Some(Pass::Earlier),
                ..self.program.time_settings().rules(None, DateConventions::default())
            };
            let text = Some(cell).filter(|cell| cell.is_text())?.text(row);
            let written = rules.written(&text).ok().filter(|_| crate::stream::cell::spells_date(&text))?;
            Some(rules.instant(written, &text).ok()?.as_duration().as_secs_f64())
        };
        let across = match &mut self.across {
            Some(across) => across,
            None if matches!(cell.kind, TokenKind::Null | TokenKind::Absent) => return None,
            None if cell.kind == TokenKind::Number => self.across.insert(Across::Numbers),
            None if time().is_some() => self.across.insert(Across::Times(self.every)),
            None => self.across.insert(Across::Labels(IndexSet::new())),
        };
        match across {
            Across::Times(_) => time(),
            Across::Numbers => number(cell, row),
            Across::Labels(labels) => {
                let (position, is_new) = labels.insert_full(label(cell, row));
                self.label_bytes += if is_new { 100 + cell.range().len() } else { 0 };
                Some(position as f64)
            }
        }
    }

    /// Returns the picture, and warnings about what it leaves out.
    pub fn finish(self) -> (String, Vec<Diagnostic>) {
        let (mut columns, mut left_out, mut undrawn) = (Vec::new(), Vec::new(), Vec::new());
        for (name, (curves, not_numbers)) in self.columns {
            let curves = curves.into_iter().zip(&self.keys).enumerate();
            let series = curves.map(|(color, (curve, key))| Series {
                name: key.clone(),
                color,
                points: curve.into_points(),
            });
            let series: Vec<Series> =
                series.filter(|it| it.points.iter().any(|point| point.y.is_some())).collect();
            if series.is_empty() || columns.len() == MAX_COLUMNS {
                undrawn.push(for_message(&name));
                continue;
            }
            left_out
                .extend((not_numbers > 0).then(|| {
                    format!("cells of {} that are not numbers ({not_numbers})", for_message(&name))
                }));
            columns.push((name, series));
        }
        let across_name = self.across_name.unwrap_or_default();
        left_out.extend(undrawn.first().map(|_| {
            let more = undrawn.get(8).map(|_| "more".to_owned());
            format!(
                "{}, since it draws only numbers, in up to {MAX_COLUMNS} columns",
                listed(undrawn.iter().take(8).chain(&more), "and")
            )
        }));
        left_out.extend((self.unplaced > 0).then(|| {
            format!(
                "rows whose {} has no place on the axis ({}); `--time` reads a column as times",
                for_message(&across_name),
                self.unplaced
            )
        }));
        left_out.extend(
            (self.beyond_keys > 0)
                .then(|| format!("the rows of all but the first {MAX_KEYS} keys ({})", self.beyond_keys)),
        );
        left_out.extend((self.overlapping > 0).then(|| {
            format!(
                "bars behind others of the same label ({}); `fieldcalc group` sums such rows up",
                self.overlapping
            )
        }));
        let picture = Picture {
            across: self.across.unwrap_or(Across::Numbers),
            has_keys: self.keys.iter().any(|key| !key.is_empty()),
            zone: self.program.time_settings().zone(),
            across_name,
            columns,
        };
        let warning = |what| Diagnostic::warning(ErrorKind::Invalid, format!("the chart leaves out {what}"));
        (picture.draw(), left_out.into_iter().map(warning).collect())
    }
}

fn number(cell: Token, row: &str) -> Option<f64> {
    let number = (cell.kind == TokenKind::Number).then(|| cell.written(row).parse().ok())?;
    number.filter(|number: &f64| number.is_finite())
}

fn label(cell: Token, row: &str) -> String {
    if cell.kind == TokenKind::Null { "(none)".to_owned() } else { cell.text(row).into_owned() }
}
