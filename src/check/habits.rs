//! Adds help to a fault that comes from a habit of another language, as in `x is null` or `AVERAGE(a, b)`.
//!
//! The line is rewritten one habit at a time, and checked again after each. The hint shows the result only if the
//! checker accepts it.

use std::sync::Arc;

use super::Scope;
use crate::functions::series_functions;
use crate::report::{Diagnostic, Error, ErrorKind, Source};
use crate::syntax::{Habit, Line, Rewrite};
use crate::units::Writer;
use crate::value::{TypeSet, name};

/// A line of more bytes than this is not rewritten, which bounds the work for a fault.
const LONGEST_LINE: usize = 600;
/// A rewritten text of more bytes than this is not shown.
const LONGEST_SHOWN: usize = 160;
/// The most habits that are rewritten in one line.
const MAX_STEPS: usize = 24;

/// Checks a script, and gives the types of its last statement and its faults. `None` means that it is past a limit.
pub(super) type Recheck<'a> = &'a dyn Fn(&Arc<Source>) -> Option<(TypeSet, Option<Error>)>;

/// Adds help to each fault that a habit explains. Once a line has been rewritten whole, its further habits are dropped.
pub(super) fn with_habit_help(error: Error, scope: &Scope<'_>, recheck: Recheck<'_>) -> Error {
    let (translator, mut rewritten) = (Translator { scope, recheck }, Vec::new());
    error.filter_map_faults(|fault| {
        let is_candidate = matches!(fault.kind(), ErrorKind::Syntax | ErrorKind::Name | ErrorKind::Type);
        let Some(place) = fault.place().filter(|_| is_candidate).cloned() else { return Some(fault) };
        let Some((before, after)) = place.source.text().split_at_checked(place.span.start as usize) else {
            return Some(fault);
        };
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let rest = after.split(['\n', '\r']).next().unwrap_or_default();
        let (text, offset) = (&place.source.text()[start..before.len() + rest.len()], before.len() - start);
        let step =
            (text.len() <= LONGEST_LINE).then(|| translator.step(text, offset, fault.kind())).flatten();
        let Some(step) = step else {
            let help = (fault.kind() == ErrorKind::Name).then(|| translator.of_function(rest)).flatten();
            return Some(fault.with_help_if(help));
        };
        let line = (Arc::as_ptr(&place.source), start);
        if rewritten.contains(&line) {
            return None;
        }
        let whole = translator.whole(step.clone());
        rewritten.extend(whole.is_some().then_some(line));
        let help = whole.or_else(|| step.alone(&fault));
        Some(fault.with_help_if(help))
    })
}

/// The rewriting of one habit.
#[derive(Clone, Default)]
struct Step {
    /// The line after it, if the habit has a form here.
    line: Option<String>,
    /// The part of the line that is new, if it can be shown without the rest being checked.
    part: Option<String>,
    key: Option<String>,
    note: Option<&'static str>,
}

impl Step {
    /// The help for this step, if the line as a whole could not be put right.
    fn alone(self, fault: &Diagnostic) -> Option<String> {
        let is_said = |key: &String| fault.help().is_some_and(|help| help.contains(&format!("`{key}`")));
        if self.note.is_none() && self.key.as_ref().is_some_and(is_said) {
            return None;
        }
        let part = self.part.filter(|part| part.len() <= LONGEST_SHOWN);
        Some(worded(self.key.as_slice(), part.as_deref(), self.note.as_slice())).filter(|it| !it.is_empty())
    }
}

struct Translator<'a> {
    scope: &'a Scope<'a>,
    recheck: Recheck<'a>,
}

impl Translator<'_> {
    /// The help that shows the whole line in our form, if further steps after `first` lead to one without faults.
    fn whole(&self, first: Step) -> Option<String> {
        let (mut step, mut keys, mut notes) = (first, Vec::new(), Vec::new());
        for _ in 0..MAX_STEPS {
            keys.extend(step.key.filter(|key| !keys.contains(key)));
            notes.extend(step.note.filter(|note| !notes.contains(note)));
            let text = step.line.filter(|text| text.len() <= 2 * LONGEST_SHOWN)?;
            let faults = self.faults_in(&text)?;
            if let Some(next) = faults.iter().find_map(|&(offset, kind)| self.step(&text, offset, kind)) {
                step = next;
                continue;
            }
            // A name may be a column, or a parameter from another line. An unknown one has a report of its own.
            let line = Line::new(&text);
            let is_harmless = |&(offset, kind): &(usize, ErrorKind)| {
                kind == ErrorKind::Name
                    && (!line.is_call_at(offset) || self.is_function(line.word_at(offset)))
            };
            if faults.iter().any(|&(offset, _)| line.word_at(offset).starts_with('"')) {
                notes.push("double quotes make a name, and text takes single quotes");
            }
            let is_right = faults.iter().all(is_harmless) && text.trim().len() <= LONGEST_SHOWN;
            return is_right.then(|| worded(&keys, Some(text.trim()), &notes));
        }
        None
    }

    /// Rewrites the habit that has caused a fault of this `kind` at `offset`, if there is one.
    fn step(&self, text: &str, offset: usize, kind: ErrorKind) -> Option<Step> {
        let line = Line::new(text);
        let word = line.word_at(offset);
        let is_at_word = text.get(offset..)?.starts_with(word);
        let replaced = |bytes: std::ops::Range<usize>, with: &str| {
            let (before, after) = (&text[..bytes.start], &text[bytes.end..]);
            format!("{before}{with}{after}")
        };
        if kind == ErrorKind::Syntax {
            if let Some(line) = line.with_commas(offset) {
                let note = Some("arguments are separated by `,`, and a decimal mark is a point");
                return Some(Step { line: Some(line), note, ..Step::default() });
            }
            if let Some(part) = self.quantity(word).filter(|_| is_at_word) {
                let line = Some(replaced(offset..offset + word.len(), &part));
                return Some(Step { line, part: Some(part), ..Step::default() });
            }
        }
        let is_call = line.is_call_at(offset);
        let is_foreign = || kind != ErrorKind::Name || !self.is_own_name(word, is_call);
        let Some(rewrite) = Rewrite::all(&line, offset, kind).find(|it| self.is_meant(it, text, kind)) else {
            // Excel and SQL write any function in capitals.
            let small = word.to_ascii_lowercase();
            let is_capitals = kind == ErrorKind::Name && small != word && is_call && is_at_word;
            return (is_capitals && self.scope.library.get(&small).is_some() && is_foreign()).then(|| Step {
                line: Some(replaced(offset..offset + word.len(), &small)),
                key: Some(small),
                ..Step::default()
            });
        };
        // A row also fits our own form, whose fault is then a different one, as that of `count(x)` outside `group` is.
        let written = &text[rewrite.bytes.clone()];
        let is_ours = |ours: &String| ours == written || *ours == format!("({written})");
        if rewrite.ours.as_ref().is_some_and(is_ours) || !is_foreign() {
            return None;
        }
        let key = rewrite.habit.key().or(rewrite.function.filter(|name| self.is_function(name)));
        // An operator may have taken in words that are no operands of it, so it is shown only in a line that is right.
        let is_sure = rewrite.function.is_none()
            && !rewrite.habit.is_removal()
            && key.is_none_or(|key| name::is_bare(key) || key == "??");
        Some(Step {
            line: rewrite.ours.as_ref().map(|ours| replaced(rewrite.bytes.clone(), ours)),
            part: rewrite.ours.filter(|_| is_sure),
            key: key.map(str::to_owned),
            note: rewrite.habit.note(),
        })
    }

    /// Whether a habit that fits the text is what went wrong there.
    fn is_meant(&self, rewrite: &Rewrite<'_>, text: &str, kind: ErrorKind) -> bool {
        let written = &text[rewrite.bytes.clone()];
        let is_text = |operand: &&str| {
            (self.recheck)(&Source::new(None, *operand))
                .is_some_and(|(types, _)| types.is_surely(TypeSet::STRING))
        };
        // The fault of `upper(int(x))` is at `int`, although there is nothing wrong with that call.
        let is_faulty = || {
            self.faults_in(&format!("({written})")).is_some_and(|faults| faults.iter().any(|it| it.1 == kind))
        };
        rewrite.texts.iter().all(is_text) && (kind == ErrorKind::Name || is_faulty())
    }

    /// How to write `2h` or `1h30m`, unless the letters are a name that is meant to be multiplied.
    fn quantity(&self, word: &str) -> Option<String> {
        let (number, unit) = word.split_at(word.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        if !number.ends_with(|c: char| c.is_ascii_digit()) || self.scope.field(unit).is_some() {
            return None;
        }
        let is_unit = self.scope.units.parse(unit, Writer::Formula).is_ok_and(|it| it.text() == unit);
        let is_span =
            unit.contains(|c: char| c.is_ascii_digit()) && word.parse::<jiff::SignedDuration>().is_ok();
        match (is_span, is_unit) {
            (true, _) => Some(format!("duration('{word}')")),
            (_, true) => Some(format!("{number} {unit}")),
            _ => None,
        }
    }

    /// The help for a call at the start of `text` whose function is in the table, but with other arguments.
    fn of_function(&self, text: &str) -> Option<String> {
        let (function, _) = text.split_once('(')?;
        let function = Some(function.trim_end()).filter(|it| name::is_bare(it))?;
        let is_known =
            self.is_function(&function.to_ascii_lowercase()) || self.scope.field(function).is_some();
        let habit =
            Habit::of_function(function).filter(|_| !is_known && !self.is_own_name(function, true))?;
        let forms = habit.forms().map(|[theirs, ours]| format!("`{theirs}` is written `{ours}`"));
        Some(forms.into_iter().chain(habit.note().map(str::to_owned)).collect::<Vec<_>>().join("; "))
    }

    /// Whether `word` is a name or a function of the user's own, in another letter case.
    fn is_own_name(&self, word: &str, is_call: bool) -> bool {
        let is_it = |own: &str| own != word && own.eq_ignore_ascii_case(word);
        let is_own = |name: &str| self.scope.library.get(name).is_none_or(|it| it.is_from_host);
        match is_call {
            true => self.scope.function_names().any(|name| is_it(name) && is_own(name)),
            false => self.scope.fields_near(word).any(is_it),
        }
    }

    fn is_function(&self, name: &str) -> bool {
        self.scope.library.get(name).is_some() || series_functions().iter().any(|it| it.name() == name)
    }

    /// The offset and the kind of each fault in `text`.
    fn faults_in(&self, text: &str) -> Option<Vec<(usize, ErrorKind)>> {
        let (_, error) = (self.recheck)(&Source::new(None, text))?;
        let offset = |fault: &Diagnostic| fault.place().map_or(0, |place| place.span.start as usize);
        Some(error.iter().flat_map(Error::diagnostics).map(|fault| (offset(fault), fault.kind())).collect())
    }
}

/// Words a hint, as in "use `avg`, as in `avg(a, b)`".
fn worded(keys: &[String], text: Option<&str>, notes: &[&str]) -> String {
    let listed = keys.iter().map(|key| format!("`{key}`")).collect::<Vec<_>>().join(", ");
    let advice = match (keys, text) {
        ([], None) => None,
        (_, None) => Some(format!("use {listed}")),
        (_, Some(text)) if keys.iter().all(|key| key == text) => Some(format!("write `{text}`")),
        (_, Some(text)) => Some(format!("use {listed}, as in `{text}`")),
    };
    advice.iter().map(String::as_str).chain(notes.iter().copied()).collect::<Vec<_>>().join("; ")
}
