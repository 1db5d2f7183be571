//! Records whose author is an email address, a 64-bit id, or an object with both. They load into one struct.

use fieldcalc::spec::{Choice, Spec, choice, leaf, list, tag};
use fieldcalc::{Error, Timestamp};

const RECORDS: &str = r#"{"records": {"record": [
  {"title": "By mail", "author": "ada@example.com", "created": "2024-03-01T12:00:00+02:00"},
  {"title": "By id",   "author": 18446744073709551615, "created": 1709287200},
  {"title": "By both", "author": {"id": 7, "email": "bo@example.com"}, "created": "2024-03-02"},
  {"title": "",        "author": null, "created": "2024-03-03 08:30:00Z"}
]}}"#;

#[derive(Debug, Default, PartialEq)]
struct Record {
    title: String,
    author: Option<Author>,
    created: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Author {
    id: Option<u64>,
    email: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    AlwaysObject,
    Shortest,
}

/// Every shape is read. The short ones are written only where `form` wants them, and they lose nothing.
fn author(form: Form) -> Choice<Author> {
    let is_short = form == Form::Shortest;
    let object = tag::<Author>().attribute("id", leaf().optional(), |it| &it.id, |it| &mut it.id).child(
        "email",
        leaf().omit_empty(),
        |it| &it.email,
        |it| &mut it.email,
    );
    choice()
        .or(
            leaf(),
            |id| Author { id: Some(id), ..Author::default() },
            move |it| it.id.filter(|_| is_short && it.email.is_empty()),
        )
        .or(
            leaf(),
            |email| Author { id: None, email },
            move |it| (is_short && it.id.is_none()).then(|| it.email.clone()),
        )
        .or(object, |author| author, |it| Some(it.clone()))
}

fn records(form: Form) -> impl Spec<Value = Vec<Record>> {
    let record = tag::<Record>()
        .child("title", leaf().omit_empty(), |it| &it.title, |it| &mut it.title)
        .child("author", author(form).optional(), |it| &it.author, |it| &mut it.author)
        .child("created", leaf(), |it| &it.created, |it| &mut it.created);
    list(record).at("records>record")
}

fn main() -> Result<(), Error> {
    let read = records(Form::Shortest).read_json(RECORDS)?;
    println!("{}", records(Form::Shortest).write_json(&read)?);
    println!("{}", records(Form::AlwaysObject).write_json(&read)?);
    println!("{}", records(Form::AlwaysObject).write_xml(&read)?);
    Ok(())
}

#[test]
fn every_form_and_format_gives_the_same_records() -> Result<(), Error> {
    let read = records(Form::Shortest).read_json(RECORDS)?;
    assert_eq!(read[1].author, Some(Author { id: Some(u64::MAX), email: String::new() }));
    let mut written = Vec::new();
    for spec in [Form::Shortest, Form::AlwaysObject].map(records) {
        let (json, xml) = (spec.write_json(&read)?, spec.write_xml(&read)?);
        assert_eq!(spec.read_json(&json)?, read);
        assert_eq!(spec.read_xml(&xml)?, read);
        written.extend([json, xml]);
    }
    insta::with_settings!({snapshot_path => "../tests/spec/snapshots"}, {
        insta::assert_snapshot!("authors", written.join("\n\n"));
    });
    main()
}
