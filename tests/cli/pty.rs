//! The binary on a pseudo-terminal, and the screen that a person would see.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

use crate::Folder;

const ROWS: NonZeroU16 = NonZeroU16::new(100).unwrap();
const COLUMNS: NonZeroU16 = NonZeroU16::new(80).unwrap();
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
}

impl Terminal {
    /// Starts the binary, with its history in `home`.
    pub fn start(home: &Folder, arguments: &[&str]) -> Terminal {
        Terminal::start_with(home, arguments, &[])
    }

    pub fn start_with(home: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let (pty, far_end) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(ROWS.get(), COLUMNS.get())).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_fieldcalc")).current_dir(env!("CARGO_MANIFEST_DIR"));
        let command = command.args(arguments).env_clear().env("TERM", "xterm").env("HOME", home.path(""));
        let child = command.envs(variables.iter().copied()).spawn(far_end).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let reader = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        Terminal { pty, child, output, emulator: vt100::Parser::new(ROWS, COLUMNS, 0) }
    }

    /// Starts the REPL, and waits for its prompt.
    pub fn repl(home: &Folder, arguments: &[&str]) -> Terminal {
        let mut terminal = Terminal::start(home, arguments);
        terminal.press("", "\n>");
        terminal
    }

    /// Makes the terminal narrower for the program. The screen stays wide, so a line that is too long shows as one.
    pub fn narrow(&self, columns: u16) {
        self.pty.resize(pty_process::Size::new(ROWS.get(), columns)).unwrap();
    }

    /// Presses keys, and waits until the text on the screen ends in `ending`.
    #[track_caller]
    pub fn press(&mut self, keys: &str, ending: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        while !self.text().ends_with(ending) {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.emulator.process(&bytes),
                Err(_) => panic!("the screen does not end in {ending:?}:\n{}", self.text()),
            }
        }
    }

    /// Types an entry, and waits for its answer and the next prompt.
    #[track_caller]
    pub fn enter(&mut self, entry: &str, answer: &str) {
        self.press(&format!("{entry}\r"), &format!("{answer}\n>"));
    }

    /// Presses keys, and waits for the exit status.
    pub fn finish(&mut self, keys: &str) -> i32 {
        if !keys.is_empty() {
            (&*self.pty).write_all(keys.as_bytes()).unwrap();
        }
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.emulator.process(&bytes),
                Err(mpsc::RecvTimeoutError::Timeout) => panic!("it does not end:\n{}", self.text()),
                Err(_) => return self.child.wait().unwrap().code().unwrap(),
            }
        }
    }

    pub fn text(&self) -> String {
        let contents = self.emulator.screen().contents();
        contents.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    /// The colour at a column of the cursor's row.
    pub fn color_at(&self, column: u16) -> vt100::Color {
        let screen = self.emulator.screen();
        screen.cell(screen.cursor_position().0, column).unwrap().fgcolor()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
