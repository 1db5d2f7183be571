//! `grammar/fieldcalc.ebnf` cannot drift from the parser.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;

use fieldcalc::{ErrorKind, Registry, Script};

const GRAMMAR: &str = include_str!("../../grammar/fieldcalc.ebnf");
const LEXER: &str = include_str!("../../src/syntax/token.rs");

enum Form {
    Terminal(&'static str),
    InWords(&'static str),
    Rule(&'static str),
    Sequence(Vec<Form>),
    Either(Vec<Form>),
    /// Up to this many times.
    Repeated(Box<Form>, usize),
}

/// The symbols of the grammar file. Terminals and descriptions keep their marks.
fn symbols() -> impl Iterator<Item = &'static str> {
    let mut rest = GRAMMAR;
    let next = move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            '(' if rest.starts_with("(*") => rest.find("*)")? + 2,
            mark @ ('"' | '\'' | '?') => rest[1..].find(mark)? + 2,
            _ => rest.find(|c: char| !c.is_alphanumeric() && c != '_')?.max(1),
        };
        let symbol;
        (symbol, rest) = rest.split_at(length);
        Some(symbol)
    };
    std::iter::from_fn(next).filter(|symbol| !symbol.starts_with("(*"))
}

/// Reads alternatives, and the symbol that ends them.
fn alternatives(symbols: &mut Peekable<impl Iterator<Item = &'static str>>) -> Form {
    let (mut all, mut sequence) = (Vec::new(), Vec::new());
    loop {
        match symbols.next().unwrap() {
            "|" => all.push(Form::Sequence(std::mem::take(&mut sequence))),
            ";" | ")" | "]" | "}" => {
                return Form::Either(all.into_iter().chain([Form::Sequence(sequence)]).collect());
            }
            "(" => sequence.push(alternatives(symbols)),
            "[" => sequence.push(Form::Repeated(Box::new(alternatives(symbols)), 1)),
            "{" => sequence.push(Form::Repeated(Box::new(alternatives(symbols)), 3)),
            words if words.starts_with('?') => sequence.push(Form::InWords(words)),
            quoted if quoted.starts_with(['"', '\'']) => {
                sequence.push(Form::Terminal(&quoted[1..quoted.len() - 1]))
            }
            name => sequence.push(Form::Rule(name)),
        }
    }
}

fn rules() -> BTreeMap<&'static str, Form> {
    let (mut symbols, mut rules) = (symbols().peekable(), BTreeMap::new());
    while let Some(name) = symbols.next() {
        assert_eq!(symbols.next(), Some("="));
        rules.insert(name, alternatives(&mut symbols));
    }
    rules
}

struct Writer<'a> {
    rules: &'a BTreeMap<&'static str, Form>,
    seed: u64,
    /// The optional parts that the sentence may still take. Without any, each choice takes its first way.
    room: usize,
    text: String,
    used: BTreeSet<&'static str>,
}

impl Writer<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) as usize % count
    }

    fn space(&mut self, in_token: bool) {
        if !in_token && !self.text.ends_with(['\r', '\n']) {
            self.text.push(' ');
        }
    }

    fn write(&mut self, form: &Form, in_token: bool) {
        match form {
            Form::Terminal(text) => {
                self.space(in_token);
                self.used.insert(text);
                self.text += text;
            }
            Form::InWords(words) => {
                let samples: &[&str] = match *words {
                    _ if words.contains("identifier") => &["a", "_b", "温度", "in_", "é"],
                    _ if words.contains("closing quote") => &["x", " ", "#", "é", "("],
                    _ if words.contains("hexadecimal") => &["e9", "1F600", "0"],
                    _ if words.contains("rest of the line") => &["", " it's (open"],
                    _ if words.contains("line feed") => &["\n", "\r", "\r\n"],
                    _ if words.contains("optional power") => &["kW", "m/s^2", "°C", "kg/(m*s^2)"],
                    _ => panic!("no samples for {words}"),
                };
                let sample = samples[self.below(samples.len())];
                self.text += sample;
                if words.contains("identifier") {
                    self.text += &self.text.len().to_string();
                }
            }
            Form::Rule(name) => {
                self.space(in_token || !name.starts_with(char::is_uppercase));
                self.write(&self.rules[name], name.starts_with(char::is_uppercase));
            }
            Form::Sequence(parts) => parts.iter().for_each(|part| self.write(part, in_token)),
            Form::Either(ways) => {
                let way = if in_token || self.room > 0 { self.below(ways.len()) } else { 0 };
                self.room = self.room.saturating_sub(usize::from(way > 0 && !in_token));
                self.write(&ways[way], in_token);
            }
            Form::Repeated(part, most) => {
                for _ in 0..*most {
                    if self.below(if in_token { 2 } else { 5 }) == 0 && (in_token || self.room > 0) {
                        self.room = self.room.saturating_sub(usize::from(!in_token));
                        self.write(part, in_token);
                    }
                }
            }
        }
    }
}

/// Faults in what a well-formed script means, which a grammar cannot express.
fn is_beyond_grammar(message: &str) -> bool {
    ["is repeated", "two parameters", "a name cannot be empty"].iter().any(|words| message.contains(words))
}

#[test]
fn the_parser_takes_every_sentence_of_the_grammar() {
    let (rules, fields) = (rules(), Registry::new());
    let mut writer =
        Writer { rules: &rules, seed: 2307, room: 0, text: String::new(), used: BTreeSet::new() };
    for sentence in 0..9000 {
        (writer.room, writer.text) = (sentence % 40, String::new());
        writer.write(&rules[["script", "statement", "atom"][sentence % 3]], false);
        let Err(error) = fields.check(&Script::new(&*writer.text)) else { continue };
        let refusal = error
            .diagnostics()
            .iter()
            .find(|fault| fault.kind() == ErrorKind::Syntax && !is_beyond_grammar(fault.message()));
        assert!(refusal.is_none(), "{:?}: {refusal:?}", writer.text);
    }
    let terminals: BTreeSet<_> = symbols()
        .filter(|symbol| symbol.starts_with(['"', '\'']))
        .map(|quoted| &quoted[1..quoted.len() - 1])
        .collect();
    assert_eq!(terminals.difference(&writer.used).collect::<Vec<_>>(), [&""; 0], "no sentence had these");
}

#[test]
fn every_token_of_the_lexer_is_in_the_grammar() {
    let declaration = LEXER.split_once("enum Token {").unwrap().1.split_once("\n}").unwrap().0;
    let (rules, symbols) = (rules(), symbols().collect::<BTreeSet<_>>());
    let (mut has_pattern, mut count) = (false, 0);
    for line in declaration.lines().map(str::trim) {
        if let Some(spelling) = line.strip_prefix("#[token(").and_then(|rest| rest.strip_suffix("\")]")) {
            assert!(symbols.contains(&*format!("{spelling}\"")), "the grammar lacks {spelling}\"");
            count += 1;
        } else if line.starts_with("#[") {
            has_pattern = true;
        } else if let Some(variant) = line.strip_suffix(',').filter(|_| std::mem::take(&mut has_pattern)) {
            assert!(rules.contains_key(variant), "the grammar has no rule {variant}");
            count += 1;
        }
    }
    assert!(count > 50, "only {count} tokens were found in the lexer's source");
}
