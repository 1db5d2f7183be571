//! A config past a limit is refused by name, before the work or the memory is spent.

use fieldcalc::{Engine, ErrorKind, Export, Limits};

use super::*;

fn joined(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(",")
}

fn within(change: impl FnOnce(&mut Limits)) -> Loader {
    let mut limits = Limits::default();
    change(&mut limits);
    Loader::with_engine(Engine::new().set_limits(limits))
}

#[track_caller]
fn assert_limit<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("it should be refused");
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(words), "{error}");
}

#[test]
fn each_limit_is_named() {
    let mut limits = Limits::default();
    (limits.config_bytes, limits.config_values, limits.nesting) = (40, 6, 3);
    let mut engine = Engine::new();
    engine.set_limits(limits);
    let load = |input| Loader::with_engine(&engine).config(input).load();
    assert!(load(Input::text("", r#"{"a": [[1, 2, 3]]}"#)).is_ok());
    for (input, words) in [
        (Input::text("", r#"{"a": [[1, 2, 3, 4]]}"#), "6 values"),
        (Input::text("", r#"{"a": [[[]]]}"#), "limit of 3"),
        (Input::text("", &" ".repeat(41)), "40 bytes"),
        (Input::reader("endless", std::io::repeat(b' ')), "40 bytes"),
    ] {
        let error = load(input).err().unwrap();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_deepest_config_loads_and_exports_on_a_small_stack() {
    let run = || {
        let deep = r#"{"k":"#.repeat(123) + "1" + &"}".repeat(123);
        let fields = load(&format!(
            r#"[{{"Name": "A", "Val": {deep}, "x": {deep}}}, {{"Name": "B", "Type": "int", "Val": {deep}}}]"#
        ));
        for &format in FORMATS {
            let text = fields.export(&fieldcalc::Export::new().format(format)).unwrap().to_string();
            assert_eq!(value(&load(&text), "A"), value(&fields, "A"));
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_export_past_a_limit_is_refused() {
    let fields = load(&format!(r#"{{"A": {}{}}}"#, "[".repeat(127), "]".repeat(127)));
    assert!(fields.export(&fieldcalc::Export::new().compact(true)).is_ok());
    assert!(refusal(fields.export(&fieldcalc::Export::new())).contains("limit of 128"));
}

#[test]
fn an_export_loads_within_the_limits_that_let_it_be_written() {
    let config = r#"{"A": [[1, 2], {"k": [3, 4]}], "B": {"Val": 2, "Multiplier": 0.5, "note": [[5, 6], 7]}}"#;
    let changes: [fn(&mut Limits, usize); 3] = [
        |limits, most| limits.config_values = most,
        |limits, most| limits.nesting = most,
        |limits, most| limits.config_bytes = 20 * most,
    ];
    for (change, &format) in changes.iter().flat_map(|change| FORMATS.iter().map(move |it| (change, it))) {
        let mut refusals = 0;
        for loader in (1..60).map(|most| within(|limits| change(limits, most))) {
            let Ok(fields) = loader.clone().config(Input::text("config", config)).load() else { continue };
            match fields.export(&Export::new().format(format)) {
                Ok(export) => drop(loader.config(Input::text("export", export.text())).load().unwrap()),
                refused => {
                    assert_limit(refused, "the export would not load");
                    refusals += 1;
                }
            }
        }
        assert!((1..40).contains(&refusals), "{refusals} refusals");
    }
}

#[test]
fn an_export_takes_little_more_memory_than_its_text() {
    let fields = load(&HUNGRY[1](2000));
    for &format in FORMATS {
        let mut bytes = 0;
        let peak = allocation_counter::measure(|| {
            bytes = fields.export(&Export::new().format(format)).unwrap().text().len();
        });
        assert!(peak.bytes_max as usize <= 4 * bytes, "{} for {bytes}", peak.bytes_max);
    }
}

/// Each gives a config that takes more memory the higher the count is.
const HUNGRY: [fn(usize) -> String; 11] = [
    |count| format!("{{{}}}", joined(count, |n| format!(r#""f{n}": 1"#))),
    |count| {
        format!("[{}]", joined(count, |n| format!(r#"{{"Name": "f{n}", "Val": 1, "Multiplier": 0.{n}}}"#)))
    },
    |count| format!("{{{}}}", joined(count, |n| format!(r#""f{n}": {{"Type": "u8", "Val": -1}}"#))),
    |count| format!(r#"{{"a": [{}]}}"#, joined(count, |_| r#"{"k": "v"}"#.into())),
    |count| format!(r#"{{"a": {{{}}}}}"#, joined(3 * count, |n| format!(r#""k{n}": []"#))),
    |count| format!(r#"{{"a": 1, "b": {{"Expr": "{}a"}}}}"#, "a+".repeat(2 * count)),
    |count| {
        format!(r#"{{"f0": 1, {}}}"#, joined(count, |n| format!(r#""f{}": {{"Expr": "f{n}/0"}}"#, n + 1)))
    },
    |count| format!(r#"{{"a": {{"Path": "{}"}}}}"#, "a/".repeat(8 * count)),
    |count| format!(r#"[{{"Name": "a", {}}}]"#, joined(3 * count, |n| format!(r#""k{n}": 1"#))),
    |count| format!(r#"{{"Fields": [], {}}}"#, joined(2 * count, |n| format!(r#""k{n}": 1"#))),
    |count| format!("<c><a>{}</a></c>", "<i>1</i>".repeat(4 * count)),
];

#[test]
fn no_load_or_export_takes_more_memory_than_its_limit() {
    const LIMIT: usize = 2 << 20;
    let loader = within(|limits| limits.memory_bytes = LIMIT).lenient(true);
    for hungry in &HUNGRY[..HUNGRY.len() - usize::from(!cfg!(feature = "xml"))] {
        let is_loaded = |&count: &usize| {
            let (config, mut loaded) = (Input::text("config", &hungry(count)), None);
            let loader = loader.clone().config(config);
            let peak = allocation_counter::measure(|| {
                loaded = Some(loader.load().map(|fields| drop(fields.export(&Export::new()))));
            });
            assert!(
                peak.bytes_max as usize <= LIMIT * 5 / 4,
                "{} for {count} of {}",
                peak.bytes_max,
                hungry(1)
            );
            loaded
                .unwrap()
                .map_err(|error| assert_limit::<()>(Err(error), "memory is needed than the limit of 2 MiB"))
                .is_ok()
        };
        let loaded = (4..=30).map(|step| 20 * step * step).take_while(is_loaded).count();
        assert!((1..27).contains(&loaded), "{loaded} sizes of {}", hungry(1));
    }
}

#[test]
fn data_and_exports_count_against_the_memory_too() {
    let small = || within(|limits| limits.memory_bytes = 1 << 20);
    let fields = |count| Input::text("fields", &HUNGRY[0](count));
    assert_limit(small().data(fields(3000)).load(), "more memory");
    assert_limit(small().config(fields(1000)).config(fields(1000)).load(), "more memory");
    assert_limit(small().config(fields(1500)).load().unwrap().export(&Export::new()), "the export: ");

    let readers =
        Input::text("readers", &format!("{{{}}}", joined(100, |n| format!(r#""f{n}": {{"Path": "a"}}"#))));
    assert_limit(small().config(readers).data(Input::text("data", &HUNGRY[3](100))).load(), "more memory");
}

#[test]
fn derived_fields_share_a_total_of_steps() {
    let config =
        format!("{{{}}}", joined(20, |n| format!(r#""f{n}": {{"Expr": "len(format('{{:16000}}', 1))"}}"#)));
    let loader = within(|limits| (limits.steps, limits.total_steps) = (10_000, 20_000));
    let fields = loader.config(Input::text("config", &config)).load().unwrap();
    assert_eq!(show(&fields, "f0"), "16000 int");
    assert!(value(&fields, "f19").to_string().contains("limit of 20000 steps in all"));
}

#[test]
fn scaling_by_many_digits_costs_steps() {
    let config = format!(
        r#"{{"Short": {{"Val": 3, "Multiplier": 0.7}}, "Long": {{"Val": 3, "Multiplier": 0.{}}}}}"#,
        "7".repeat(900)
    );
    let fields = within(|limits| limits.steps = 1000).config(Input::text("config", &config)).load().unwrap();
    assert_eq!(show(&fields, "len(map([1, 2, 3], x => scaled(Short)))"), "3 int");
    assert_eq!(show(&fields, "scaled(Long)"), "2.3333333333333335 float");
    assert!(value(&fields, "map([1, 2, 3], x => scaled(Long))").to_string().contains("limit of 1000 steps"));
}

#[cfg(feature = "stream")]
#[test]
fn a_stream_counts_its_copies_of_the_fields() {
    let map = |count| {
        let loader = within(|limits| limits.memory_bytes = 1 << 20);
        let fields = loader.config(Input::text("fields", &HUNGRY[0](count))).load().unwrap();
        let (mapper, mut rows) = (fieldcalc::stream::Mapper::new(&fields, ["f1 + x"]), Vec::new());
        let records = std::io::Cursor::new("{\"f1\": 2, \"x\": 3}\n".repeat(100));
        mapper.run(records, &mut rows, |_| {}).map(|_| String::from_utf8(rows).unwrap())
    };
    for count in [10, 1000] {
        assert_eq!(map(count).unwrap(), "{\"f1 + x\":5}\n".repeat(100));
    }
    assert!(map(1500).unwrap_err().to_string().contains("a stream over these fields: more memory"));
}

#[test]
fn what_each_value_is_compared_with_is_bounded() {
    let with = |keys: String| loader(&format!(r#"{{"a": {{"Val": 1, {keys}}}}}"#)).load();
    let union = |count| with(format!(r#""Type": "{}""#, vec!["int"; count].join("|")));
    let markers = |count| with(format!(r#""Missing": [{}]"#, joined(count, |n| n.to_string())));
    assert!(union(64).is_ok() && markers(1000).is_ok());
    assert_limit(union(65), "64 members");
    assert_limit(markers(1001), "1000 values");
}

#[test]
fn a_misfit_in_the_deepest_list_type_is_found() {
    let mut fields = load(&format!(r#"{{"a": {{"Type": "{}int{}"}}}}"#, "list<".repeat(32), ">".repeat(32)));
    let results = fields.run(&format!("a = {}1.5{}", "[".repeat(32), "]".repeat(32))).unwrap();
    assert!(results[0].to_string().contains("does not fit"));
}

#[test]
#[cfg(feature = "xml")]
fn xml_namespaces_and_nesting_are_bounded_before_parsing() {
    let declaring =
        |from: usize, count| (from..from + count).map(|n| format!(" xmlns:p{n}='u'")).collect::<String>();
    let nested = |inner| loader(&format!("<c{}><a{}/></c>", declaring(0, 200), declaring(200, inner))).load();
    assert!(nested(56).is_ok());
    assert_limit(nested(57), "256 namespaces");
    assert_limit(loader(&"<a xmlns:p='u'>".repeat(100_000)).load(), "limit of 128");

    let siblings: String = (0..1000).map(|n| format!("<a{}>1</a>", declaring(n, 1))).collect();
    assert_eq!(show(&load(&format!("<c><all>{siblings}</all></c>")), "len(all.a)"), "1000 int");
}

#[test]
fn a_slip_is_found_among_many_fields() {
    let many = joined(3000, |n| format!(r#""Pump{n}_Flow": 1"#));
    let mut fields = load(&format!(r#"{{{many}, "Tank Level": 1}}"#));
    for slip in ["pump77_flow", "Pump77_Flwo", "Pump77Flow", "Pump77_Floww", "Pump77_Flaw"] {
        assert!(refusal(fields.eval(slip)).ends_with("(did you mean `Pump77_Flow`?)"), "{slip}");
    }
    assert!(refusal(fields.eval("1 + Tank Level")).contains(r#"`"Tank Level"`"#));
    fields.run("Latest = 1").unwrap();
    assert!(refusal(fields.eval("latst")).ends_with("(did you mean `Latest`?)"));
}
