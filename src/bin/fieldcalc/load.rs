//! Parses the options that say which fields to load, and loads them.

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use fieldcalc::{Diagnostic, Error, Input, Limits, Loader, Registry};

use crate::console::{CommandResult, Console};
use crate::time::TimeArgs;

const STDIN_READ_TWICE: &str = "only one file can come from standard input";

/// The options as clap reads them, before each layout is paired with its config.
#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Fields")]
struct LoadArgs {
    /// A config, JSON or XML; `-` is standard input. Later ones override earlier ones
    #[arg(short, long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// How the config before this option holds its fields
    #[arg(long, value_name = "FILE")]
    layout: Vec<PathBuf>,
    /// A JSON or XML document with raw values for the fields
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// The part of the data to read, as in models/1
    #[arg(long, value_name = "PATH", requires = "data")]
    data_path: Option<String>,
    /// A field that the data lacks has no reading, and does not keep its `Val`, unless it is `Constant`
    #[arg(long, requires = "data")]
    strict_data: bool,
    /// A raw value for one field. It is read as a `Val` is, never as code
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    set: Vec<(String, String)>,
    /// A name means its scaled value
    #[arg(long, overrides_with = "raw")]
    scaled: bool,
    /// A name means its raw value
    #[arg(long, overrides_with = "scaled")]
    raw: bool,
    /// Fields carry their `Unit`s, which are checked and converted. A name then means its scaled value
    #[arg(long)]
    units: bool,
    /// Load a bad field as an error value, so that the others work
    #[arg(long)]
    lenient: bool,
    /// The memory that loading or exporting may take [default: 1750]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<usize>,
    /// The steps of one evaluation, and of a whole script [default: 50000000 and 200000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<usize>,
    #[command(flatten)]
    time: TimeArgs,
}

impl LoadArgs {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(mebibytes) = self.max_memory {
            limits.memory_bytes = mebibytes.saturating_mul(1 << 20);
        }
        if let Some(steps) = self.max_steps {
            (limits.steps, limits.total_steps) = (steps, steps);
        }
        limits
    }
}

/// Splits the `NAME=VALUE` of a `--set`. A name in double quotes may hold `=`.
fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once("\"="));
    let (name, value) = quoted.or_else(|| text.split_once('=')).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// The parsed options for loading, from which a command gets its fields.
#[derive(Clone)]
pub struct Load {
    loader: Loader,
    /// The loader's options, without its inputs.
    options: Loader,
    files: Vec<PathBuf>,
    reads_stdin: bool,
    pub is_lenient: bool,
    /// Whether `--now` has fixed the time, so that it does not move on with each entry of the REPL.
    pub is_now_fixed: bool,
    pub has_units_option: bool,
    /// `--zone` and `--dates` with their values, if they were given.
    pub time_options: Vec<(&'static str, String)>,
}

impl Load {
    /// Reads the files, anew on each call.
    pub fn registry(&self) -> Result<Registry, Error> {
        self.loader.load()
    }

    /// Loads the fields for the rest of the process, and shows the warnings.
    ///
    /// The registry is leaked on purpose: to free a million fields at the end would take a quarter as long as to load
    /// them.
    pub fn load_and_leak(&self, console: &mut Console) -> CommandResult<&'static mut Registry> {
        let fields = Box::leak(Box::new(self.registry()?));
        console.zone = fields.engine().zone().clone();
        console.warn(fields.warnings()).map(|()| fields)
    }

    /// A `Load` for another config. It keeps the options, but not `--data` and `--set`, which were meant for the old
    /// configs.
    pub fn of_config(&self, path: &Path) -> Load {
        let loader = self.options.clone().config(Input::file(path));
        Load { loader, files: vec![path.to_owned()], reads_stdin: false, ..self.clone() }
    }

    /// The paths of the configs and of the data.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Fails if more than one of these files and `others` is `-`. The second to read standard input would find it
    /// empty, and would wrongly succeed.
    pub fn check_stdin_read_once(&self, others: &[PathBuf]) -> Result<(), Diagnostic> {
        match usize::from(self.reads_stdin) + others.iter().filter(|path| path.as_path() == "-").count() {
            0 | 1 => Ok(()),
            _ => Err(Diagnostic::new(fieldcalc::ErrorKind::Invalid, STDIN_READ_TWICE)),
        }
    }

    /// Whether standard input is taken, by a `-` in place of a file.
    pub fn reads_stdin(&self) -> bool {
        self.reads_stdin
    }
}

/// A file, or standard input for `-`.
pub fn input(path: &Path) -> Input {
    if path == "-" { Input::reader("<stdin>", std::io::stdin()) } else { Input::file(path) }
}

impl Args for Load {
    fn augment_args(command: Command) -> Command {
        LoadArgs::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        LoadArgs::augment_args_for_update(command)
    }
}

impl FromArgMatches for Load {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Load, clap::Error> {
        let flags = LoadArgs::from_arg_matches(matches)?;
        let files = flags.config.iter().chain(&flags.layout).chain(&flags.data);
        let from_stdin = files.filter(|path| path.as_path() == "-").count();
        if from_stdin > 1 {
            return Err(usage_error(STDIN_READ_TWICE));
        }
        let mut options = Loader::with_engine(
            flags.time.engine().map_err(|cause| usage_error(&cause))?.set_limits(flags.limits()),
        )
        .lenient(flags.lenient);
        if flags.units {
            options = options.units(true);
        }
        if flags.scaled || flags.raw {
            options = options.scaled(flags.scaled);
        }
        let mut loader = options.clone();
        for (config, layout) in flags.config.iter().zip(layouts(&flags, matches)?) {
            loader = match layout {
                Some(layout) => loader.config_with_layout(input(config), input(layout)),
                None => loader.config(input(config)),
            };
        }
        if let Some(data) = &flags.data {
            loader = loader.data(input(data)).strict_data(flags.strict_data);
        }
        if let Some(path) = &flags.data_path {
            loader = loader.data_path(path);
        }
        let loader = flags.set.iter().fold(loader, |loader, (name, text)| loader.set(name, text));
        let files = flags.config.into_iter().chain(flags.data).collect();
        Ok(Load {
            loader,
            options,
            files,
            reads_stdin: from_stdin > 0,
            is_lenient: flags.lenient,
            has_units_option: flags.units,
            time_options: flags.time.given(),
            is_now_fixed: flags.time.now.is_some(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Load::from_arg_matches(matches).map(|load| *self = load)
    }
}

/// The layout of each config: the one that follows it on the command line.
fn layouts<'a>(flags: &'a LoadArgs, matches: &ArgMatches) -> Result<Vec<Option<&'a PathBuf>>, clap::Error> {
    let positions = |id| matches.indices_of(id).into_iter().flatten();
    let mut layouts = vec![None; flags.config.len()];
    for (position, layout) in positions("layout").zip(&flags.layout) {
        let before = positions("config").filter(|&config| config < position).count();
        match before.checked_sub(1).map(|config| layouts[config].replace(layout)) {
            Some(None) => {}
            Some(Some(_)) => return Err(usage_error("a config can have only one --layout")),
            None => return Err(usage_error("--layout belongs to the -c before it, and there is none")),
        }
    }
    Ok(layouts)
}

fn usage_error(message: &str) -> clap::Error {
    clap::Error::raw(ErrorKind::ArgumentConflict, format!("{message}\n"))
}

pub fn open_file(path: &Path) -> Result<File, Diagnostic> {
    File::open(path).map_err(|error| {
        Diagnostic::new(fieldcalc::ErrorKind::Invalid, format!("cannot read {}: {error}", path.display()))
    })
}
