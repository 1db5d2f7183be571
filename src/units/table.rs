//! Reads `table.txt` when a unit is first needed, and finds the words of a unit in it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use super::dimension::Dimension;
use super::money::currency;
use super::parse::{LetterCase, Lookup, parse};
use super::rotation::Rotation;
use super::symbol::{Prefix, Prefixes, Scale, Symbol, Term};
use super::unit::Unit;
use crate::report::{Diagnostic, ErrorKind, abridged, listed, nearest};
use crate::value::{Exact, Ratio};

#[derive(Default)]
pub(super) struct UnitTable {
    entries: Vec<Entry>,
    /// For each spelling, the position of its entry.
    positions: HashMap<&'static str, usize>,
    /// For each word that is refused, the help.
    refused: HashMap<&'static str, &'static str>,
}

struct Entry {
    spellings: Vec<&'static str>,
    prefixes: Prefixes,
    /// One symbol, or the factors of a product such as `Wh`.
    terms: Vec<Term>,
}

impl UnitTable {
    pub fn get() -> &'static UnitTable {
        static TABLE: LazyLock<UnitTable> = LazyLock::new(|| {
            let mut table = UnitTable::default();
            for line in
                include_str!("table.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
            {
                let is_read = table.add_line(line).is_some();
                debug_assert!(is_read, "this line of table.txt cannot be read: {line}");
            }
            table
        });
        &TABLE
    }

    fn add_line(&mut self, line: &'static str) -> Option<()> {
        let [spellings, prefixes, definition] = line.splitn(3, '|').map(str::trim).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let spellings: Vec<&str> = spellings.split(' ').collect();
        let lookup = |word: &str, _| self.find(word, LetterCase::Exact);
        let (rotation, definition) = match definition.split_once(' ')? {
            ("turns", rest) => (Rotation::TURN, rest),
            ("cycles", rest) => (Rotation::CYCLE, rest),
            _ => (Rotation::default(), definition),
        };
        let symbol = |dimension, size, scale| {
            vec![(Arc::new(Symbol { name: spellings[0].to_owned(), dimension, size, scale, rotation }), 1)]
        };
        let terms = match definition.split_once(' ')? {
            ("refused", help) => {
                self.refused.extend(spellings.into_iter().map(|word| (word, help)));
                return Some(());
            }
            ("base", name) => symbol(Dimension::base(name), 1.into(), Scale::Plain),
            ("product", text) => parse(text, &lookup).ok()?.terms().to_vec(),
            ("point", text) => {
                let (step, zero) = text.split_once(" at ")?;
                let (step, zero) = (lookup(step, LetterCase::Exact).ok()?.1.pop()?.0, fraction(zero)?);
                symbol(step.dimension.clone(), step.size.clone(), Scale::Point { step, zero })
            }
            _ => {
                let (size, unit) = multiple(definition, &lookup).ok()?;
                let scale = if spellings[0].starts_with("delta_") { Scale::Difference } else { Scale::Plain };
                symbol(unit.dimension().clone(), size, scale)
            }
        };
        let prefixes = match prefixes {
            "SI" => Prefixes::Si,
            "large" => Prefixes::Large,
            "data" => Prefixes::Data,
            _ => Prefixes::None,
        };
        self.positions.extend(spellings.iter().map(|&spelling| (spelling, self.entries.len())));
        self.entries.push(Entry { spellings, prefixes, terms });
        Some(())
    }

    /// Whether `word` is a spelling of its own, and not only a prefix with one.
    pub fn has(&self, word: &str) -> bool {
        self.positions.contains_key(word) || currency(word) == Some(word)
    }

    /// Finds one word of a unit. Returns it as it should be spelled, and its terms. A word that the table refuses gives a
    /// fault of the kind `Invalid`. One that is unknown, or has several readings, gives a fault of the kind `Name`.
    pub fn find(&self, word: &str, case: LetterCase) -> Result<(String, Vec<Term>), Diagnostic> {
        if let Some(help) = self.refused.get(word) {
            return Err(Diagnostic::new(ErrorKind::Invalid, format!("`{word}` is not taken for a unit"))
                .with_help(*help));
        }
        let exact = (case != LetterCase::Distrusted).then(|| self.exact(word)).flatten();
        match exact {
            Some(terms) => Ok((word.to_owned(), terms)),
            None if case == LetterCase::Exact => Err(Diagnostic::new(ErrorKind::Name, "unknown unit")),
            None => self.in_any_case(word),
        }
    }

    fn exact(&self, word: &str) -> Option<Vec<Term>> {
        let entry = |spelling: &str| Some(&self.entries[*self.positions.get(spelling)?]);
        let with_prefix = |(at, _): (usize, char)| {
            let entry = entry(&word[at..]).filter(|entry| entry.takes_prefix(&word[at..]))?;
            Some(entry.terms_with(&entry.prefixes.all().find(|prefix| prefix.spelling == &word[..at])?))
        };
        let money = || currency(word).filter(|&code| code == word || !word.is_ascii()).map(money_terms);
        entry(word)
            .map(|entry| entry.terms.clone())
            .or_else(money)
            .or_else(|| word.char_indices().skip(1).take(2).find_map(with_prefix))
    }

    /// Finds a word without regard to its letter case, if that leaves one reading.
    fn in_any_case(&self, word: &str) -> Result<(String, Vec<Term>), Diagnostic> {
        let lower = word.to_lowercase();
        // Each reading is a spelling, its terms, and whether anyone is likely to write it.
        let mut readings: Vec<(String, Vec<Term>, bool)> =
            Vec::from_iter(currency(word).map(|code| (code.to_owned(), money_terms(code), true)));
        for (entry, spelling) in
            self.entries.iter().flat_map(|entry| entry.spellings.iter().map(move |it| (entry, *it)))
        {
            let Some(start) = lower.strip_suffix(&spelling.to_lowercase()) else { continue };
            readings.extend(start.is_empty().then(|| (spelling.to_owned(), entry.terms.clone(), true)));
            for prefix in entry
                .prefixes
                .all()
                .filter(|it| entry.takes_prefix(spelling) && it.spelling.to_lowercase() == start)
            {
                readings.push((
                    format!("{}{spelling}", prefix.spelling),
                    entry.terms_with(&prefix),
                    prefix.is_everyday(),
                ));
            }
        }
        let is_same = |one: &[Term], other: &[Term]| {
            one.iter().map(|it| &it.0.name).eq(other.iter().map(|it| &it.0.name))
        };
        readings.dedup_by(|later, earlier| is_same(&later.1, &earlier.1));
        match &readings[..] {
            [(spelling, terms, true)] => Ok((spelling.clone(), terms.clone())),
            [] | [_] => Err(self.unknown(word)),
            _ => {
                let all = listed(readings.iter().map(|(spelling, ..)| format!("`{spelling}`")), "or");
                let fault = Diagnostic::new(
                    ErrorKind::Name,
                    format!("`{}` has more than one reading as a unit", abridged(word)),
                );
                Err(fault.with_help(format!("write {all}, whichever is meant")))
            }
        }
    }

    fn unknown(&self, word: &str) -> Diagnostic {
        let known = self.everyday_words();
        let help = match nearest(word, known.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`? If not, add it under `ExtraUnits`"),
            None => format!(
                "if it is a unit of its own, add `\"ExtraUnits\": {{\"{}\": null}}` beside `Fields`",
                abridged(word)
            ),
        };
        Diagnostic::new(ErrorKind::Name, format!("unknown unit `{}`", abridged(word))).with_help(help)
    }

    /// The spellings, and the first of each unit with the prefixes that are most used.
    pub fn everyday_words(&self) -> Vec<String> {
        let mut words = vec!["EUR".to_owned(), "USD".to_owned()];
        for entry in &self.entries {
            let prefixes =
                entry.prefixes.all().filter(|prefix| ["k", "M", "G", "m"].contains(&prefix.spelling));
            words.extend(
                entry
                    .spellings
                    .iter()
                    .map(|&it| it.to_owned())
                    .chain(prefixes.map(|it| format!("{}{}", it.spelling, entry.spellings[0]))),
            );
        }
        words
    }

    /// The symbol with this spelling, or the same with a prefix, that is as large as `unit`.
    pub fn symbol_like(&self, spelling: &str, unit: &Unit) -> Option<Arc<Symbol>> {
        let entry = &self.entries[*self.positions.get(spelling)?];
        let symbol = Some(&entry.terms[0].0).filter(|symbol| symbol.dimension == *unit.dimension())?;
        let prefixed =
            entry.prefixes.all().filter(|it| it.is_everyday() && !matches!(it.spelling, "c" | "h"));
        let mut all = std::iter::once(Arc::clone(symbol)).chain(prefixed.map(|prefix| prefix.before(symbol)));
        all.find(|symbol| symbol.size.compare(unit.size()).is_eq())
    }

    /// The unit that the base dimension `name` is measured in.
    pub fn base_symbol(&self, name: &str) -> Option<Arc<Symbol>> {
        let symbols = self.entries.iter().map(|entry| &entry.terms[0].0);
        match name {
            "mass" => self.exact("kg")?.pop().map(|(symbol, _)| symbol),
            _ => symbols.into_iter().find(|symbol| symbol.dimension.as_base() == Some(name)).cloned(),
        }
    }
}

impl Entry {
    /// A prefix goes with a short spelling, as in `kW`, and not with a word, as in `kwatt`.
    fn takes_prefix(&self, spelling: &str) -> bool {
        spelling.chars().count() <= self.spellings[0].chars().count()
    }

    fn terms_with(&self, prefix: &Prefix) -> Vec<Term> {
        let mut terms = self.terms.clone();
        terms[0].0 = prefix.before(&terms[0].0);
        terms
    }
}

fn money_terms(code: &str) -> Vec<Term> {
    vec![(
        Arc::new(Symbol {
            name: code.to_owned(),
            dimension: Dimension::base(code),
            size: 1.into(),
            scale: Scale::Plain,
            rotation: Rotation::default(),
        }),
        1,
    )]
}

/// Reads a definition such as `42 gal` or `5/9 K`. Returns its size in base units, and the unit that it is given in.
pub(super) fn multiple(text: &str, lookup: Lookup<'_>) -> Result<(Ratio, Unit), Diagnostic> {
    let (first, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), "1"));
    let (count, unit) = match fraction(first) {
        Some(count) => (count, parse(rest, lookup)?),
        None => (1.into(), parse(text, lookup)?),
    };
    if !count.compare(&0.into()).is_gt() {
        return Err(Diagnostic::new(ErrorKind::Invalid, "the size of a unit must be above zero"));
    }
    Ok(((count * unit.size().clone()).reduced(), unit))
}

fn fraction(text: &str) -> Option<Ratio> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    Ratio::from(&Exact::parse(top).ok()?).checked_div(Ratio::from(&Exact::parse(bottom).ok()?))
}
